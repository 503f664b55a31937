// Sends {} or 0, by whether news has come. Run with protocol.cancellation=lazy or protocol.lazy_rollback=true.
export const lps = 12;
export const endTime = 60;
export function start(lp) {
  lp.schedule(1, "tick");
  return { news: 0, first: 0 };
}
export function handle(s, e, lp) {
  if (e === "tick") {
    lp.send((lp.id + 5) % lps, 1, s.news % 2 ? {} : 0);
    if ((lp.now + lp.id) % 3 === 0) lp.send((lp.id + 7) % lps, 0.25, "news");
    lp.schedule(1, "tick");
  } else if (e === "news") s.news++;
  else if (typeof e === "object") s.first++;
}
export const results = (all) => ({ objects: all.reduce((sum, s) => sum + s.first, 0) });
