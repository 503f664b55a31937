// An M/M/1 queue beside its formula. LP 0 sends customers, and LP 1 serves them in turn.
// Shows: how to check a model against theory, and that two LPs have little to do in parallel.
// Try: raise `arrivals` to 0.98, and see how much longer the run must be to match the formula.

export const parameters = {
  arrivals: 0.7, // Customers per unit of time
  services: 1, // Customers that the server can serve per unit of time
};
export const lps = 2;
export const links = [[0, 1]];
export const endTime = 100_000;

export function start(lp) {
  if (lp.id === 0) lp.schedule(lp.exponential(1 / parameters.arrivals), "create");
  return { queue: [], served: 0, stays: 0 };
}

export function handle(server, event, lp) {
  const { queue } = server;
  if (event === "create") {
    lp.send(1, 0, "arrive");
    lp.schedule(lp.exponential(1 / parameters.arrivals), "create");
    return;
  }
  if (event === "arrive") {
    queue.push(lp.now);
  } else {
    const stay = lp.now - queue.shift();
    lp.observe("stay", stay);
    server.stays += stay;
    server.served++;
  }
  lp.level("customers", queue.length);
  const startsService = event === "arrive" ? queue.length === 1 : queue.length > 0;
  if (startsService) lp.schedule(lp.exponential(1 / parameters.services), "leave");
}

export function results([, server]) {
  const spare = parameters.services - parameters.arrivals;
  return {
    mean_stay: server.stays / server.served,
    formula: spare > 0 ? 1 / spare : "none: the queue grows for ever",
  };
}
