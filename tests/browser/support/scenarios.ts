import type { Scenario } from "../../../www/src/engine";

/** Over in a moment, with rollbacks, and the same on every machine. */
export const SMALL = {
  seed: 3,
  end_time: 40,
  model: { kind: "phold", lps: 16, population: 2, remote: 0.9 },
  platform: { kind: "virtual", processors: 4 },
} satisfies Scenario;

/** Runs until it is stopped. */
export const ENDLESS = {
  end_time: 1e9,
  model: { kind: "phold", lps: 64 },
  platform: { kind: "threads", processors: 2 },
} satisfies Scenario;

export const THREADED = { ...SMALL, platform: ENDLESS.platform } satisfies Scenario;
