export const lps = 1;
export const endTime = 1;
export const parameters = { release: "1.9" };

export function start(_lp) {
  return {};
}

export function handle(_state, _event, _lp) {}

export const results = () => ({ release: `v${parameters.release}` });
