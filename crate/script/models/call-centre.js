// A call centre with three shifts a day, where members are answered first.
// Shows: a capacity that changes, priorities, and arrivals whose rate follows the clock.
// Try: move an agent from one shift to another, and watch the share that hangs up in each.

export const parameters = {
  night: 2, // Agents from 0:00 to 8:00
  day: 9, // Agents from 8:00 to 16:00
  evening: 6, // Agents from 16:00 to 24:00
  talk: 4, // The mean minutes of a call
  patience: 3, // The mean minutes before a caller hangs up
  members: 0.2, // The share of callers who go first
};
export const lps = 1;
export const endTime = 30 * 24 * 60;

const SHIFT = 8 * 60;
const SHIFTS = [
  { name: "night", callsPerMinute: 0.3 },
  { name: "day", callsPerMinute: 2 },
  { name: "evening", callsPerMinute: 1.2 },
];
const BUSIEST = Math.max(...SHIFTS.map((shift) => shift.callsPerMinute));
const shiftAt = (time) => SHIFTS[Math.floor(time / SHIFT) % SHIFTS.length];

function* caller(lp, agents) {
  const { name } = shiftAt(lp.now);
  const request = agents.request({ priority: lp.chance(parameters.members) ? 0 : 1 });
  const first = yield lp.anyOf(request, lp.timeout(lp.exponential(parameters.patience)));
  lp.observe(`hung up, ${name}`, first === request ? 0 : 1);
  if (first === request) yield lp.timeout(lp.exponential(parameters.talk));
  request.release();
}

// Calls are drawn at the highest rate and thinned, which is exact across a change of rate.
function* calls(lp, agents) {
  for (;;) {
    yield lp.timeout(lp.exponential(1 / BUSIEST));
    if (lp.chance(shiftAt(lp.now).callsPerMinute / BUSIEST)) lp.process(caller(lp, agents));
  }
}

// An agent whose shift ends finishes the call first.
function* roster(lp, agents) {
  for (;;) {
    agents.capacity = parameters[shiftAt(lp.now).name];
    yield lp.timeout(SHIFT);
  }
}

export function start(lp) {
  const agents = lp.resource("agents");
  lp.process(roster(lp, agents));
  lp.process(calls(lp, agents));
}
