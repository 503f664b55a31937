// A setup as a file that the command runs. What only the lab needs is under `$lab`, which it ignores.
import type { Protocol } from "../engine";
import { download } from "../ui/download";
import type { Outcome, ViewState } from "./events";
import { mainScenario, type Setup } from "./setup";

export const RESULTS_VERSION = 1;

export interface LabPart extends Partial<ViewState> {
  /** The protocols that come before the scenario's own. */
  compared_with?: Protocol[];
}

function save(name: string, content: object, { protocols }: Setup, state?: ViewState): void {
  const $lab: LabPart = { compared_with: protocols.slice(0, -1), ...state };
  download(name, `${JSON.stringify({ ...content, $lab }, null, 2)}\n`);
}

export function saveScenario(setup: Setup): void {
  save("scenario.json", mainScenario(setup), setup);
}

/** An experiment that the command lacks has no `definition`, and is saved as its scenario. */
export function saveExperiment(setup: Setup, state: ViewState, definition?: object): void {
  save(`${state.topic}.json`, definition ?? mainScenario(setup), setup, state);
}

export function saveResults(outcome: Outcome): void {
  const { setup, results, errors, steered, baseline, times, crowded, compact } = outcome;
  const figures = { results, errors, steered, baseline, times, crowded, compact, setup };
  download("results.json", `${JSON.stringify({ version: RESULTS_VERSION, ...figures })}\n`);
}
