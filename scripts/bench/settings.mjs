// Parts of scenarios that the benchmark's cases share.
export const SEQUENTIAL = { kind: "sequential" };
export const TWO = { kind: "threads", processors: 2 };
export const torus = (/** @type {number} */ side) => ({ kind: "torus", rows: side, columns: side });
