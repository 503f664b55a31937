import type { Progress, Report, Scenario } from "../../pkg/schema";

export type {
  Anova,
  Cell,
  Chart,
  Column,
  Counters,
  Effect,
  Estimate,
  ExperimentPreset,
  Layout,
  Measurement,
  Platform,
  Progress,
  Protocol,
  Sample,
  Scenario,
  StudyGroup,
  SweepPoint,
  Table,
  TableSource,
  TimeUse,
  Topology,
} from "../../pkg/schema";

/** One entry of a trace, in Trace Event Format. Times are in microseconds. */
export interface TraceEvent {
  name: string;
  cat?: string;
  ph: string;
  pid: number;
  tid?: number;
  ts?: number;
  dur?: number;
  args: Record<string, unknown>;
}

export interface Trace {
  traceEvents: TraceEvent[];
  otherData: { truncated: boolean };
}

/** What `run` resolves with. */
export interface Result extends Omit<Report, "scenario"> {
  /** The scenario as it really ran, with defaults filled in. */
  scenario: Scenario;
  /** Present if the run was asked for one. */
  trace?: Trace;
}

export interface RunOptions {
  /** Called about twenty times a second. */
  onProgress?: (progress: Progress) => void;
  /** Stops the run, which then resolves with what it has committed and `ended: "cancelled"`.
   * One that has not had its turn, or does not answer within a second, rejects with the signal's reason. */
  signal?: AbortSignal;
  /** Records what each processor did. A number is the most entries to keep. */
  trace?: boolean | number;
  /** The URL of an engine that was built from your own crate, or in Node its path. */
  engine?: string;
}

/** A run under way. */
export interface Running extends Promise<Result> {
  /** Holds the scaling factor s at this many seconds per unit of error potential, or frees it. */
  setScale(scale: number | null): void;
}

export interface Preset {
  name: string;
  /** What it is called in the lab. */
  title: string;
  /** The paper that it comes from, or "General". */
  group: string;
  description: string;
  scenario: Scenario;
}

export interface ScriptMistake {
  message: string;
  place: [line: number, column: number] | null;
}

export interface ScriptParameter {
  name: string;
  /** Null if it is not finite. */
  default: number | boolean | string | null;
  help: string;
}

/** What a script says of itself, before it runs. */
export interface Outline {
  error: ScriptMistake | null;
  /** Null if it does not load. */
  parameters: ScriptParameter[] | null;
  /** Those that a scenario may give, with the columns that they need. */
  tables: { name: string; columns: string[]; rows: Record<string, unknown>[] }[];
  needs_topology: boolean;
  /** For a scenario that has none. Null if the run goes on until no event is left. */
  end_time: number | null;
  notes: string[];
}

export interface Graph {
  names: string[];
  arcs: { from: number; to: number; probability: number | null; latency: number | null }[];
  /** Empty if no node has one. */
  service_means: (number | null)[];
  /** Empty if all nodes have one server. */
  servers: number[];
  /** Whether its times came with units, which makes logical time seconds. */
  is_in_seconds: boolean;
  notes: string[];
  positions: [x: number, y: number][] | null;
}

/** The part of JSON Schema that the engine's schema uses. */
export interface Schema {
  $defs?: Record<string, Schema>;
  $ref?: string;
  type?: string | string[];
  title?: string;
  description?: string;
  default?: unknown;
  const?: unknown;
  enum?: unknown[];
  oneOf?: Schema[];
  anyOf?: Schema[];
  properties?: Record<string, Schema>;
  additionalProperties?: Schema;
  required?: string[];
  items?: Schema;
  minimum?: number;
  maximum?: number;
  "x-unit"?: string;
  "x-advanced"?: boolean;
}
