// An epidemic on the chosen topology. Each node is a town whose people fall ill, infect others at
// home or in a neighbouring town, and recover for good. The run ends when nobody is ill.
// Shows: a model that drains, work that moves across the network, and a curve as result.
// Try: compare a ring, a torus and a scale-free topology, or lower `contacts` below 1.

export const parameters = {
  people: 500, // People in each town
  contacts: 2.5, // People that one case meets while ill, on average
  illness: 7, // The mean days of an illness
  away: 0.05, // The share of contacts that are in a neighbouring town
};
export const lookahead = 0.25;
export const endTime = Infinity;

export function start(lp) {
  if (lp.id === 0) for (let n = 0; n < 10; n++) lp.schedule(0, "contact");
  return { susceptible: parameters.people, ill: 0, casesByWeek: [] };
}

export function handle(town, event, lp) {
  if (event === "recover") {
    town.ill--;
  } else if (lp.chance(town.susceptible / parameters.people)) {
    if (town.susceptible === parameters.people) lp.observe("day of first case", lp.now);
    town.susceptible--;
    town.ill++;
    const week = Math.floor(lp.now / 7);
    town.casesByWeek[week] = (town.casesByWeek[week] ?? 0) + 1;
    fallIll(lp);
  }
  lp.level("ill", town.ill);
}

function fallIll(lp) {
  const days = lp.exponential(parameters.illness);
  const gap = () => lp.exponential(parameters.illness / parameters.contacts);
  for (let day = gap(); day < days; day += gap()) {
    const travels = lp.neighbours.length > 0 && lp.chance(parameters.away);
    if (travels) lp.send(lp.neighbours[lp.below(lp.neighbours.length)], day + lookahead, "contact");
    else lp.schedule(day, "contact");
  }
  lp.schedule(days, "recover");
}

export function results(towns) {
  const sum = (count) => towns.reduce((total, town) => total + count(town), 0);
  const weeks = towns.reduce((most, town) => Math.max(most, town.casesByWeek.length), 0);
  return {
    share_infected: 1 - sum((town) => town.susceptible) / (towns.length * parameters.people),
    cases_by_week: Array.from({ length: weeks }, (_, w) => sum((town) => town.casesByWeek[w] ?? 0)),
  };
}
