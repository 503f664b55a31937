// The Elastic Time Algorithm: wait in proportion to the lead over the predecessors.
export const parameters = {
  scale: 1e-4, // Seconds of wait for each unit of logical time in the lead
};

export const delay = (now) => parameters.scale * Math.max(now.next - now.minimumFutureTime, 0);
