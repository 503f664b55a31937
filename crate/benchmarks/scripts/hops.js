// PHOLD as a user would write it: it counts its events, and they carry their hops.
export const lps = 1024;
export const lookahead = 0.1;

export function start(lp) {
  for (let event = 0; event < 16; event++) lp.schedule(lookahead + lp.exponential(1), { hops: 0 });
  return { events: 0 };
}

export function handle(state, event, lp) {
  state.events++;
  const to = lp.chance(0.25) ? lp.below(lp.lps) : lp.id;
  lp.send(to, lookahead + lp.exponential(1), { hops: event.hops + 1 });
}
