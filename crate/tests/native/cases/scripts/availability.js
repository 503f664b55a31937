// A pump that cannot be repaired. What share of a mission of 1,000 hours is it up?
export const lps = 1;
export const endTime = 1000;
export function start(lp) {
  lp.level("up", 1);
  lp.schedule(lp.exponential(100), "fail");
  return {};
}
export function handle(_pump, _event, lp) {
  lp.level("up", 0);
}
