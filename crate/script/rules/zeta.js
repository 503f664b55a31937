// ZETA: wait by the lead over GVT, as a share of the largest lead so far.
export const parameters = {
  longest: 3e-4, // Seconds of wait at the largest lead
};

export const start = () => ({ largest: 0 });

export function delay(now, memory) {
  const lead = now.clock - now.gvt;
  memory.largest = Math.max(memory.largest, lead);
  return lead > 0 ? (parameters.longest * lead) / memory.largest : 0;
}
