// Scripts that only the benchmark runs.

/** A source and a server with a store between them. SimPy's twin is in simpy_models.py. */
export const MM1 = `export const lps = 1;
function* source(lp, queue) {
  for (;;) {
    yield lp.timeout(lp.exponential(1 / 0.9));
    yield queue.put(lp.now);
  }
}
function* server(lp, queue) {
  for (;;) {
    const came = yield queue.get();
    yield lp.timeout(lp.exponential(1));
    lp.state.stays += lp.now - came;
  }
}
export function start(lp) {
  const queue = lp.store("queue");
  lp.process(source(lp, queue));
  lp.process(server(lp, queue));
  return { stays: 0 };
}`;

/** So many processes wait, for a resource or each for a timeout, and there is about one event in a unit of time.
 * @param {number} count @param {"resource" | "timeout"} what */
export const crowd = (count, what) => `export const lps = 1;
function* member(lp, desk) {
  for (;;) {
    ${
      what === "timeout"
        ? `yield lp.timeout(lp.exponential(${count}));`
        : "const request = desk.request(); yield request; yield lp.timeout(lp.exponential(1)); request.release();"
    }
  }
}
export function start(lp) {
  const desk = lp.resource("desk");
  for (let i = 0; i < ${count}; i++) lp.process(member(lp, desk));
}`;
