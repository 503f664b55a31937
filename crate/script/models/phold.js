// PHOLD (Fujimoto, 1990), the usual benchmark: each event sends one other, to its own LP or to a
// random one. It draws the same numbers as the built-in model.
// Shows: the least that a model needs, and what a script costs beside Rust.
// Try: give each event 0.00001 seconds of `work`, and see the gain from a second processor.

export const parameters = {
  lps: 1024, // Logical processes
  population: 16, // Events per LP at the start
  remote: 0.25, // The chance that an event's target is drawn from all LPs
  lookahead: 0.1, // The least delay of an event, whose mean delay is 1
  work: 0, // Seconds of computing in each event
};
export const { lps, lookahead } = parameters;
export const endTime = 50;

export function start(lp) {
  for (let n = 0; n < parameters.population; n++) {
    lp.schedule(lookahead + lp.exponential(1 - lookahead), "hop");
  }
  return {};
}

export function handle(_state, event, lp) {
  const to = lp.chance(parameters.remote) ? lp.below(lps) : lp.id;
  lp.send(to, lookahead + lp.exponential(1 - lookahead), event);
  if (parameters.work > 0) lp.work(parameters.work);
}
