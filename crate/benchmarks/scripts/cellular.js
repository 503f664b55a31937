// The twin of ../src/cellular.rs.
export const parameters = { calls: 40 };
export const lookahead = 0.01;

export function start(lp) {
  for (let number = 0; number < parameters.calls; number++)
    lp.schedule(lp.uniform(), { kind: "enter", id: lp.id * parameters.calls + number, units: 0 });
  return new Map();
}

export function handle(calls, { kind, id, units }, lp) {
  if (kind === "enter") {
    calls.set(id, { since: lp.now, units });
  } else if (lp.chance(0.3)) {
    const call = calls.get(id);
    calls.delete(id);
    const next = lp.neighbours[lp.below(lp.neighbours.length)];
    return lp.send(next, lookahead, { kind: "enter", id, units: call.units });
  } else {
    calls.get(id).units++;
  }
  lp.schedule(lp.exponential(1), { kind: "bill", id });
}
