// A port: tankers wait for a berth, a tug and the tide, and pump into a tank that trains empty.
// Shows: several resources at once, a container, a signal, and `yield*` for a shared step.
// Try: add a berth, and see the wait move to the tank.

export const parameters = {
  berths: 2,
  tugs: 1,
  gap: 14, // The mean hours between two tankers
  tank: 120, // The tank's size, in thousands of tonnes
  train: 3.5, // What a train takes each hour
};
export const lps = 1;
export const endTime = 24 * 365;

const TIDE = 12.4;
const PUMPED_EACH_HOUR = 4;

function* tide(lp) {
  for (;;) {
    yield lp.timeout(TIDE / 3);
    lp.state.deepWater.succeed();
    yield lp.timeout((2 * TIDE) / 3);
    lp.state.deepWater = lp.signal();
  }
}

function* tow(lp) {
  const tug = lp.state.tugs.request();
  yield tug;
  yield lp.state.deepWater;
  yield lp.timeout(1);
  tug.release();
}

function* tanker(lp, cargo) {
  const [came, berth] = [lp.now, lp.state.berths.request()];
  yield berth;
  yield* tow(lp);
  for (let left = cargo; left > 0; left -= PUMPED_EACH_HOUR) {
    yield lp.allOf(lp.state.tank.put(Math.min(left, PUMPED_EACH_HOUR)), lp.timeout(1));
  }
  yield* tow(lp);
  berth.release();
  lp.observe("hours in port", lp.now - came);
}

function* tankers(lp) {
  for (;;) {
    yield lp.timeout(lp.exponential(parameters.gap));
    lp.process(tanker(lp, 20 + lp.below(41)));
  }
}

function* trains(lp) {
  for (;;) yield lp.allOf(lp.state.tank.get(parameters.train), lp.timeout(1));
}

export function start(lp) {
  for (const activity of [tide, tankers, trains]) lp.process(activity(lp));
  return {
    berths: lp.resource("berths", { capacity: parameters.berths }),
    tugs: lp.resource("tugs", { capacity: parameters.tugs }),
    tank: lp.container("tank", { capacity: parameters.tank }),
    deepWater: lp.signal(),
  };
}
