import type {
  Anova,
  Experiment,
  ExperimentPreset,
  Measurement,
  Summary,
  Table,
} from "../../pkg/schema";
import { FULL } from "./build";
import { Engine } from "./engine";
import { ElasticError } from "./error";
import { toJson } from "./json";
import { fullEngine } from "./shared";
import { inTurn } from "./turns";

/** Each has a wasm memory of its own. */
const MAX_RUNNERS = 8;
const PROGRESS_INTERVAL_MS = 300;
const LAST_SUMMARY_MS = 20_000;

type Kind = Experiment["kind"];
/** An experiment of one kind, without its `kind`. */
export type Question<K extends Kind> = Omit<Extract<Experiment, { kind: K }>, "kind">;
export type SummaryOf<K extends Kind> = Extract<Summary, { kind: K }> & {
  /** The findings as the lab shows them. */
  tables: Table[];
};

/** What an experiment resolves with. `finished` is below `planned` if it was stopped. */
export type Findings<K extends Kind> = SummaryOf<K> & {
  /** Every finished run. Pass them as `earlier` to resume. */
  measurements: Measurement[];
  /** One row per run. */
  csv: string;
};

export interface ExperimentOptions<K extends Kind> {
  /** Called a few times a second with the conclusions so far. */
  onProgress?: (progress: { finished: number; planned: number; summary: SummaryOf<K> }) => void;
  /** Stops the experiment, which then resolves with the runs that had finished. */
  signal?: AbortSignal;
  /** Measurements from before, whose runs are not repeated. */
  earlier?: Measurement[];
}

interface PlannedRun {
  key: string;
  timed: boolean;
  index: number;
}

/** One experiment under way, on engines of its own, which are ended to stop it. */
class RunningExperiment<K extends Kind> {
  /** Holds the plan, and summarises the measurements. */
  private readonly planner = new Engine(FULL);
  private readonly runners: Engine[] = [];
  private readonly measurements: Measurement[] = [];
  private plan = "";
  private ended = false;

  constructor(private readonly options: ExperimentOptions<K>) {}

  async finish(experiment: string): Promise<Findings<K>> {
    const { signal } = this.options;
    const stop = () => {
      for (const each of this.plan ? this.runners : [this.planner]) each.abandon(signal?.reason);
      // A planner that has died without a word would keep all later runs waiting.
      setTimeout(() => this.planner.abandon(signal?.reason), LAST_SUMMARY_MS);
    };
    signal?.addEventListener("abort", stop);
    try {
      const runs = await this.makePlan(experiment);
      const over = this.measureAll(runs);
      await Promise.all([over, this.reportProgress(over)]);
      const { summary, csv } = await this.summarise();
      return { ...summary, csv, measurements: this.measurements };
    } finally {
      this.ended = true;
      signal?.removeEventListener("abort", stop);
      for (const each of [this.planner, ...this.runners]) each.abandon(undefined);
    }
  }

  /** Gives the runs that are still to do. */
  private async makePlan(experiment: string): Promise<PlannedRun[]> {
    const plan = await this.planner.query<{ runs: PlannedRun[] }>("plan", experiment);
    this.plan = JSON.stringify(plan);
    await this.planner.query("adoptPlan", this.plan);
    const earlier = new Map(this.options.earlier?.map((found) => [found.key, found]));
    this.measurements.push(...plan.runs.flatMap(({ key }) => earlier.get(key) ?? []));
    return plan.runs
      .map((run, index) => ({ ...run, index }))
      .filter(({ key }) => !earlier.has(key));
  }

  private async measureAll(runs: PlannedRun[]): Promise<void> {
    const length = Math.min(navigator.hardwareConcurrency || 2, MAX_RUNNERS);
    const shared = runs.filter(({ timed }) => !timed).values();
    await Promise.all(Array.from({ length }, () => this.measureEach(shared)));
    await this.measureEach(runs.filter(({ timed }) => timed));
  }

  private async measureEach(queue: Iterable<PlannedRun>): Promise<void> {
    const { signal } = this.options;
    const runner = new Engine(FULL);
    this.runners.push(runner);
    for (const { key, timed, index } of queue) {
      if (signal?.aborted || this.ended) break;
      try {
        if (!runner.started) await runner.query("adoptPlan", this.plan);
        const request = { type: "query", name: "measure", args: [index], threads: timed } as const;
        this.measurements.push(await runner.request<Measurement>(request).answer);
      } catch (error) {
        if (signal?.aborted || this.ended) break;
        // A run that takes its engine down, as by running out of memory, fails alone.
        this.measurements.push({ key, error: (error as Error).message });
      }
    }
    runner.close();
  }

  /** Reports whatever is new, until the runs are over. */
  private async reportProgress(over: Promise<unknown>): Promise<void> {
    const { onProgress } = this.options;
    let reported = -1;
    let goesOn = true;
    while (onProgress && goesOn) {
      const start = performance.now();
      if (reported < this.measurements.length) {
        reported = this.measurements.length;
        const { summary } = await this.summarise();
        onProgress({ finished: summary.finished, planned: summary.planned, summary });
      }
      // Summaries of large experiments take a while, and must not crowd out the runs.
      const pause = Math.max(PROGRESS_INTERVAL_MS, 10 * (performance.now() - start));
      const paused = new Promise<boolean>((resolve) => setTimeout(resolve, pause, true));
      goesOn = await Promise.race([paused, over.then(() => false)]);
    }
  }

  private async summarise(): Promise<{ summary: SummaryOf<K>; csv: string }> {
    type Answer = { summary: SummaryOf<K>; tables: Table[]; csv: string };
    const measurements = JSON.stringify(this.measurements);
    const { summary, tables, csv } = await this.planner.query<Answer>("summarise", measurements);
    return { summary: { ...summary, tables }, csv };
  }
}

async function runExperiment<K extends Kind>(
  kind: K,
  question: object,
  options: ExperimentOptions<K> = {},
): Promise<Findings<K>> {
  const json = toJson({ ...question, kind });
  return inTurn(options.signal, () => new RunningExperiment(options).finish(json));
}

/** How the results change with some fields of a scenario, with confidence intervals. */
export function sweep(
  question: Question<"sweep">,
  options?: ExperimentOptions<"sweep">,
): Promise<Findings<"sweep">> {
  return runExperiment("sweep", question, options);
}

/** Which two-level factors matter, by a full factorial design and its ANOVA. */
export function study(
  question: Question<"study">,
  options?: ExperimentOptions<"study">,
): Promise<Findings<"study">> {
  return runExperiment("study", question, options);
}

/** Whether a model will parallelise, under which protocol and on how many processors. */
export function advise(
  question: Question<"advice">,
  options?: ExperimentOptions<"advice">,
): Promise<Findings<"advice">> {
  const cores = question.cores ?? (navigator.hardwareConcurrency || undefined);
  return runExperiment("advice", { ...question, cores }, options);
}

/** The costs of this browser, as a virtual platform. It needs threads. */
export function calibrate(
  options?: ExperimentOptions<"calibration">,
): Promise<Findings<"calibration">> {
  return runExperiment("calibration", {}, options);
}

export interface AnovaOptions {
  /** The column to explain. */
  response: string;
  /** By default, every column that has two levels. */
  factors?: string[];
  confidence?: number;
  /** What to call the table in messages. */
  name?: string;
}

/** The analysis of variance of a table in CSV, with one observation in each row. */
export async function anova(csv: string, options: AnovaOptions): Promise<Anova> {
  return (await analysis(csv, options)).anova;
}

export interface Analysis {
  anova: Anova;
  /** Its effects. */
  table: Table;
}

export async function analysis(csv: string, options: AnovaOptions): Promise<Analysis> {
  const { name = "the table", response = "", factors = [], confidence = 0.95 } = options;
  // The bindings would fail on anything but text, and take the engine's other work with them.
  for (const [field, text] of Object.entries({ csv, name, response })) {
    if (typeof text !== "string")
      throw new ElasticError({ kind: "input", field, message: `${field}: must be a string` });
  }
  return fullEngine().query("anova", name, csv, response, toJson(factors), confidence);
}

/** The names of a table's columns. */
export function columns(name: string, csv: string): Promise<string[]> {
  return fullEngine().query("columns", name, csv);
}

/** The named experiments. */
export function experimentPresets(): Promise<ExperimentPreset[]> {
  return fullEngine().query("experimentPresets");
}
