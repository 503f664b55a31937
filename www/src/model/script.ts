// The script of a setup, as the editor changes it.
import type { Outline } from "../engine";
import { type ScriptModel, scriptOf, valuesThatStand } from "../setup/script";
import type { Setup } from "../setup/setup";

export const UNNAMED = "model.js";

export const EMPTY: ScriptModel = {
  kind: "script",
  file: UNNAMED,
  text: `export const lps = 2;
export const endTime = 100;

// Runs once for each LP: schedule its first events, and return its state.
export function start(lp) {
  lp.schedule(lp.exponential(1), { kind: "tick" });
  return { ticks: 0 };
}

// Runs for each event: change the state, and send or schedule further events.
export function handle(state, event, lp) {
  state.ticks++;
  lp.schedule(lp.exponential(1), { kind: "tick" });
}

// Makes the results from the last state of each LP.
export const results = (states) => ({ ticks: states.map((state) => state.ticks) });
`,
};

/** Drops what the form holds and an edit has outdated. */
export function withoutOutdated(setup: Setup, before: Outline, after: Outline): Setup {
  const model = scriptOf(setup.scenario);
  if (!model) return setup;
  const parameters = valuesThatStand(model.parameters, before, after);
  let { scenario } = setup;
  if (parameters) scenario = { ...scenario, model: { ...model, parameters } };
  if (scenario.end_time != null && before.end_time !== after.end_time)
    scenario = { ...scenario, end_time: undefined };
  return scenario === setup.scenario ? setup : { ...setup, scenario };
}
