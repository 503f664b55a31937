// The torus of Pasquini and Rego: N² / 2 customers each visit N² of N × N servers.
// Shows: customers as processes that move, like PARASOL's threads, with no lookahead at all.
// Try: compare Time Warp with Flow-controlled and Warp token on a cluster.

export const parameters = {
  side: 8, // N
  service: 1, // The mean time of a service
};
const { side } = parameters;
export const lps = side * side;
export const endTime = Infinity;

const at = (row, column) => ((row + side) % side) * side + ((column + side) % side);
export const links = Array.from({ length: lps }, (_, from) => {
  const [row, column] = [Math.floor(from / side), from % side];
  const around = [
    at(row - 1, column),
    at(row + 1, column),
    at(row, column - 1),
    at(row, column + 1),
  ];
  return around.map((to) => [from, to]);
}).flat();

function* customer(lp) {
  for (let visits = 0; visits < lps; visits++) {
    const request = lp.state.server.request();
    yield request;
    yield lp.timeout(lp.exponential(parameters.service));
    request.release();
    yield lp.move(lp.neighbours[lp.below(lp.neighbours.length)], 0);
  }
  lp.observe("time of the tour", lp.now);
}

export function start(lp) {
  if (lp.id % 2 === 0) lp.process(customer(lp));
  return { server: lp.resource("server") };
}
