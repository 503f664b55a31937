export const lps = 1;
export const endTime = 1000;
export function start(lp) {
  lp.schedule(0.5, "sale");
  return { n: 0 };
}
export function handle(shop, _event, lp) {
  lp.observe(`product ${shop.n++ % 100}`, 1);
  if (lp.now > 500) lp.observe("late sale", 1);
  lp.schedule(1, "sale");
}
