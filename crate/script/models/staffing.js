// A walk-in clinic whose arrivals follow the hour of the day. Times are in minutes.
// Shows: a table for your own data, arrivals at changing rates, and a stream for each purpose.
// Try: drop a spreadsheet of arrivals on it, and choose the fewest doctors who keep the waits short.

export const parameters = {
  doctors: 4,
  growth: 1, // The arrivals, as a multiple of those in the table
};
export const tables = {
  // The patients in an hour, from that hour of the day on.
  arrivals: [
    { hour: 0, patients: 2 },
    { hour: 8, patients: 9 },
    { hour: 18, patients: 4 },
  ],
};
export const lps = 1;

const DAY = 24 * 60;
export const endTime = 28 * DAY;

const times = tables.arrivals.map((row) => 60 * row.hour);
const rates = tables.arrivals.map((row) => (parameters.growth * row.patients) / 60);

function* patient(lp) {
  // Drawn on arrival, so that each patient is the same however many doctors there are.
  const consultation = lp.stream("consultations").lognormal(20, 10);
  const request = lp.state.doctors.request();
  yield request;
  yield lp.timeout(consultation);
  request.release();
}

function* arrivals(lp) {
  for (;;) {
    yield lp.timeout(lp.stream("arrivals").interarrival(times, rates, DAY));
    lp.process(patient(lp));
  }
}

export function start(lp) {
  lp.process(arrivals(lp));
  return { doctors: lp.resource("doctors", { capacity: parameters.doctors }) };
}
