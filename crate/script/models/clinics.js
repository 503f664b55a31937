// A network of clinics. A patient who waits too long, or is referred, travels to a neighbour.
// Shows: processes that move between LPs, so that several cores can share the model.
// Try: compare protocols, then set `travel` to 0 and compare again.

export const parameters = {
  doctors: 3, // At each clinic
  gap: 8, // The mean minutes between two new patients at a clinic
  consultation: 15, // The mean minutes with a doctor
  patience: 30, // The mean minutes that a patient will wait
  referred: 0.25, // The share who are sent on after a consultation
  travel: 20, // The minutes between two clinics, which is also the lookahead
};
export const lookahead = parameters.travel;
export const endTime = 2000;

const MOST_VISITS = 4;

// Gives whether the patient is done.
function* visit(lp) {
  const request = lp.state.doctors.request();
  try {
    const first = yield lp.anyOf(request, lp.timeout(lp.exponential(parameters.patience)));
    if (first !== request) return false;
    yield lp.timeout(lp.exponential(parameters.consultation));
    return !lp.chance(parameters.referred);
  } finally {
    request.release();
  }
}

function* patient(lp) {
  const came = lp.now;
  for (let visits = 1; !(yield* visit(lp)) && visits < MOST_VISITS; visits++) {
    if (lp.neighbours.length === 0) break;
    yield lp.move(lp.neighbours[lp.below(lp.neighbours.length)], parameters.travel);
  }
  lp.observe("minutes in all", lp.now - came);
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
