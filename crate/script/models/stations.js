// A closed network of queues: jobs wait, are served, and travel to a random neighbour.
// Shows: a state, two kinds of event, and both kinds of statistic.
// Try: set `travel` to 0 and compare Chandy-Misra with Time Warp, or choose a star as topology.

export const parameters = {
  jobs: 4, // Jobs at each station at the start
  service: 1, // The mean time of a service
  travel: 0.1, // The time between two stations, which is also the lookahead
};
export const lookahead = parameters.travel;
export const endTime = 1000;

export function start(lp) {
  for (let job = 0; job < parameters.jobs; job++) lp.schedule(0, { kind: "arrive" });
  return { queue: [], served: 0 };
}

export function handle(station, event, lp) {
  if (event.kind === "arrive") {
    station.queue.push(lp.now);
  } else {
    lp.observe("stay", lp.now - station.queue.shift());
    lp.send(lp.neighbours[lp.below(lp.neighbours.length)], parameters.travel, { kind: "arrive" });
    station.served++;
  }
  const jobs = station.queue.length;
  lp.level("jobs", jobs);
  const startsService = event.kind === "arrive" ? jobs === 1 : jobs > 0;
  if (startsService) lp.schedule(lp.exponential(parameters.service), { kind: "leave" });
}

export const results = (stations) => ({
  served: stations.reduce((sum, station) => sum + station.served, 0),
});
