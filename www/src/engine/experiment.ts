import type {
  Chart,
  Experiment,
  ExperimentPreset,
  Measurement,
  Scenario,
  Summary,
  Table,
} from "../../pkg/schema";
import { type Build, ownBuild } from "./build";
import { Engine } from "./engine";
import { host } from "./host";
import { toJson } from "./json";
import { fullBuild, fullEngine } from "./shared";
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
  charts: Chart[];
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
  /** As for `run`. */
  engine?: string;
}

interface PlannedRun {
  key: string;
  timed: boolean;
}

/** One experiment under way, on engines of its own, which are ended to stop it. */
class RunningExperiment<K extends Kind> {
  /** Holds the plan, and summarises the measurements. */
  private readonly planner: Engine;
  private readonly runners: Engine[];
  private readonly measurements: Measurement[] = [];
  private plan = "";
  private ended = false;

  constructor(
    build: Build,
    private readonly options: ExperimentOptions<K>,
  ) {
    this.planner = new Engine(build);
    const length = Math.min(host.cores(), MAX_RUNNERS);
    this.runners = Array.from({ length }, () => new Engine(build));
  }

  async finish(experiment: string): Promise<Findings<K>> {
    const { signal } = this.options;
    let deadline: ReturnType<typeof setTimeout> | undefined;
    const stop = () => {
      for (const each of this.plan ? this.runners : [this.planner]) each.abandon(signal?.reason);
      // A planner that has died without a word would keep all later runs waiting.
      deadline = setTimeout(() => this.planner.abandon(signal?.reason), LAST_SUMMARY_MS);
    };
    signal?.addEventListener("abort", stop);
    try {
      const plan = JSON.stringify(await this.planner.query("plan", experiment));
      await this.planner.query("adoptPlan", plan);
      this.plan = plan;
      const over = this.measureAll(await this.due());
      await Promise.all([over, this.reportProgress(over)]);
      const { summary, csv } = await this.summarise();
      return { ...summary, csv, measurements: this.measurements };
    } finally {
      this.ended = true;
      clearTimeout(deadline);
      signal?.removeEventListener("abort", stop);
      for (const each of [this.planner, ...this.runners]) each.abandon(undefined);
    }
  }

  private get isStopped(): boolean {
    return this.ended || this.options.signal?.aborted === true;
  }

  /** The next runs to do. An estimate or a choice finds that it needs more after each stage. */
  private async due(): Promise<PlannedRun[]> {
    const earlier = new Map(this.options.earlier?.map((found) => [found.key, found]));
    for (;;) {
      const due = await this.planner.query<PlannedRun[]>("due", JSON.stringify(this.measurements));
      const known = due.flatMap(({ key }) => earlier.get(key) ?? []);
      if (known.length === 0) return due;
      for (const measurement of known) this.measurements.push(measurement);
    }
  }

  private async measureAll(first: PlannedRun[]): Promise<void> {
    for (let runs = first; runs.length > 0 && !this.isStopped; runs = await this.due()) {
      const shared = runs.filter(({ timed }) => !timed).values();
      await Promise.all(this.runners.map((runner) => this.measureEach(runner, shared)));
      const timed = runs.filter(({ timed }) => timed);
      if (timed.length > 0) for (const runner of this.runners) runner.close();
      await this.measureEach(this.runners[0] as Engine, timed);
    }
  }

  private async measureEach(runner: Engine, queue: Iterable<PlannedRun>): Promise<void> {
    for (const run of queue) {
      if (this.isStopped) break;
      try {
        if (!runner.started) await runner.query("adoptPlan", this.plan);
        const args = [JSON.stringify(run)];
        const request = { type: "query", name: "measure", args, threads: run.timed } as const;
        this.measurements.push(await runner.request<Measurement>(request).answer);
      } catch (error) {
        if (this.isStopped) break;
        // A run that takes its engine down, as by running out of memory, fails alone.
        this.measurements.push({ key: run.key, error: (error as Error).message });
      }
    }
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
    type Answer = { summary: SummaryOf<K>; csv: string } & Pick<SummaryOf<K>, "tables" | "charts">;
    const measurements = JSON.stringify(this.measurements);
    const { summary, csv, ...shown } = await this.planner.query<Answer>("summarise", measurements);
    return { summary: { ...summary, ...shown }, csv };
  }
}

async function runExperiment<K extends Kind>(
  kind: K,
  question: object,
  options: ExperimentOptions<K> = {},
): Promise<Findings<K>> {
  const json = toJson({ ...question, kind });
  return inTurn(options.signal, async () => {
    const experiment = await host.withFiles(json);
    options.signal?.throwIfAborted();
    const build = options.engine ? ownBuild(options.engine) : fullBuild();
    return new RunningExperiment(build, options).finish(experiment);
  });
}

/** How the results change with some fields of a scenario, with confidence intervals. */
export function sweep(
  question: Question<"sweep">,
  options?: ExperimentOptions<"sweep">,
): Promise<Findings<"sweep">> {
  return runExperiment("sweep", question, options);
}

/** A model's figures with their intervals, from as many replications as a precision takes. */
export function estimate(
  question: Question<"estimate">,
  options?: ExperimentOptions<"estimate">,
): Promise<Findings<"estimate">> {
  return runExperiment("estimate", question, options);
}

/** The best of some settings, among those that meet limits. */
export function choose(
  question: Question<"choice">,
  options?: ExperimentOptions<"choice">,
): Promise<Findings<"choice">> {
  return runExperiment("choice", question, options);
}

/** The figures of a scenario's model that those can ask for. */
export function responsesOf(scenario: Scenario): Promise<string[]> {
  return fullEngine().query("responses", toJson(scenario));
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
  const cores = question.cores ?? host.cores();
  return runExperiment("advice", { ...question, cores }, options);
}

/** The costs of this browser, as a virtual platform. It needs threads. */
export function calibrate(
  options?: ExperimentOptions<"calibration">,
): Promise<Findings<"calibration">> {
  return runExperiment("calibration", {}, options);
}

/** The named experiments. */
export function experimentPresets(): Promise<ExperimentPreset[]> {
  return fullEngine().query("experimentPresets");
}
