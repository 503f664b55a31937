export const lps = 1;
export const endTime = Infinity;

export function start(lp) {
  lp.schedule(1.7e9, "tick");
  return { ticks: 0, elapsed: 0 };
}

export function handle(state, _event, lp) {
  state.elapsed = lp.now - 1.7e9;
  if (state.ticks++ < 1000) lp.schedule(1e-7, "tick");
}

export const results = ([state]) => state;
