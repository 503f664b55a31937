// Busy from 0 to 1, when the last event happens. The time-out is withdrawn, so the mean of "busy" is 1.
export const lps = 1;
export const endTime = Infinity;

export function start(lp) {
  lp.level("busy", 1);
  lp.schedule(1, "done");
  return { timeout: lp.schedule(1000, "timeout") };
}

export function handle(state, _event, lp) {
  lp.withdraw(state.timeout);
  lp.level("busy", 0);
}
