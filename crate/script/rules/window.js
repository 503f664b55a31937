// A moving window: execute nothing too far beyond GVT.
export const parameters = {
  width: 1, // In logical time
};

export const delay = (now) => (now.next - now.gvt > parameters.width ? Infinity : 0);
