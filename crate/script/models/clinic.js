// A clinic: patients arrive, wait for a doctor, and give up if that takes too long.
// Shows: processes, a resource with its own statistics, and a race between two waits.
// Try: find the fewest doctors with whom under 5 % give up, by a sweep of `doctors`.

export const parameters = {
  doctors: 2,
  gap: 10, // The mean minutes between two arrivals
  consultation: 15, // The mean minutes with a doctor
  patience: 30, // The mean minutes that a patient will wait
};
export const lps = 1;
export const endTime = 100_000;

function* patient(lp) {
  const request = lp.state.doctors.request();
  try {
    const first = yield lp.anyOf(request, lp.timeout(lp.exponential(parameters.patience)));
    lp.observe("gave up", first === request ? 0 : 1);
    if (first === request) yield lp.timeout(lp.exponential(parameters.consultation));
  } finally {
    request.release();
  }
}

function* arrivals(lp) {
  for (;;) {
    yield lp.timeout(lp.exponential(parameters.gap));
    lp.process(patient(lp));
  }
}

export function start(lp) {
  lp.process(arrivals(lp));
  return { doctors: lp.resource("doctors", { capacity: parameters.doctors }) };
}
