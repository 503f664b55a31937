// The package's entry: everything here is public.
import { run as runInTurn } from "./engine/run";
import { fullEngine, keepWorkers } from "./engine/shared";
import type { Running, RunOptions, Scenario } from "./engine/types";
import "./widget/widget";

export type {
  Container,
  Lp,
  Process,
  Request,
  Resource,
  Signal,
  Store,
  Stream,
  Ticket,
  Transfer,
  Wait,
} from "./code/lp";
export type {
  Anova,
  AnovaOptions,
  ExperimentOptions,
  Findings,
  Fitted,
  Measurement,
  Preset,
  Progress,
  Question,
  Result,
  Running,
  RunOptions,
  Scenario,
  TableSource,
  Trace,
} from "./engine/index";
export {
  advise,
  anova,
  calibrate,
  choose,
  ElasticError,
  estimate,
  fit,
  open,
  openTable,
  presets,
  shutDown,
  study,
  sweep,
} from "./engine/index";
export type { ElasticLab, ElasticLabAttributes } from "./widget/widget";

/**
 * Runs a scenario, or the preset of that name, off the main thread. Runs take turns.
 * Bad input rejects with an `ElasticError` that names the field.
 */
export function run(scenario: Scenario | string, options?: RunOptions): Running {
  fullEngine();
  keepWorkers(true);
  return runInTurn(scenario, options);
}
