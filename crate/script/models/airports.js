// Planes fly between airports that have one runway each, and circle until it is free.
// Shows: links with their own lookahead, events that carry data, and a table as result.
// Try: add planes until the hub, where every second flight goes, is saturated.

export const parameters = {
  planes: 12, // Planes at each airport at the start
  landing: 3, // Minutes for which a landing takes the runway
  ground: 45, // The mean minutes between landing and take-off
};

// Names, and positions in minutes of flight. The first is the hub.
const AIRPORTS = [
  { name: "Frankfurt", x: 0, y: 0 },
  { name: "London", x: -50, y: 15 },
  { name: "Madrid", x: -85, y: -80 },
  { name: "Rome", x: 25, y: -70 },
  { name: "Warsaw", x: 70, y: 20 },
  { name: "Oslo", x: 15, y: 85 },
];
const flight = (a, b) =>
  20 + Math.hypot(AIRPORTS[a].x - AIRPORTS[b].x, AIRPORTS[a].y - AIRPORTS[b].y);
const ids = [...AIRPORTS.keys()];

export const lps = AIRPORTS.length;
export const links = ids.flatMap((a) =>
  ids.filter((b) => b !== a).map((b) => [a, b, flight(a, b)]),
);
export const endTime = 60 * 24 * 60;

export function start(lp) {
  for (let n = 0; n < parameters.planes; n++) {
    lp.schedule(lp.exponential(parameters.ground), { kind: "depart", plane: `${lp.id}-${n}` });
  }
  return { freeAt: 0, landings: 0, circling: 0 };
}

export function handle(airport, { kind, plane }, lp) {
  if (kind === "depart") {
    const anywhere = lp.neighbours[lp.below(lp.neighbours.length)];
    const to = lp.id !== 0 && lp.chance(0.5) ? 0 : anywhere;
    lp.send(to, flight(lp.id, to), { kind: "arrive", plane });
    return;
  }
  const wait = Math.max(airport.freeAt - lp.now, 0);
  airport.freeAt = lp.now + wait + parameters.landing;
  airport.landings++;
  airport.circling += wait;
  lp.observe("circling", wait);
  if (wait > 20)
    lp.log(`Plane ${plane} circles ${AIRPORTS[lp.id].name} for ${wait.toFixed(0)} min`);
  const turnaround = wait + parameters.landing + lp.exponential(parameters.ground);
  lp.schedule(turnaround, { kind: "depart", plane });
}

export const results = (airports) => ({
  airports: airports.map(({ landings, circling }, id) => ({
    name: AIRPORTS[id].name,
    landings,
    mean_circling: circling / landings,
  })),
});
