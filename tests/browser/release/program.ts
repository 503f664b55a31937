// A program written against the JavaScript API of 0.1.0. The type check holds its types, and
// release.spec.ts its answers. It must go on working as it stands.
import type {
  Anova,
  AnovaOptions,
  ElasticLab,
  ExperimentOptions,
  Findings,
  Measurement,
  Preset,
  Progress,
  Question,
  Result,
  Running,
  RunOptions,
  Scenario,
  Trace,
} from "../../../www/src/index";

/** Runs in a page, so it uses nothing from outside itself but `elastic`. */
export async function program(earlier: Measurement[]) {
  const scenario: Scenario = {
    seed: 3,
    end_time: 40,
    model: { kind: "phold", lps: 16, population: 2, remote: 0.9 },
    protocol: { kind: "elastic" },
    platform: { kind: "virtual", processors: 4 },
  };

  let progress: Progress | undefined;
  const options: RunOptions = { trace: true, onProgress: (sample) => (progress = sample) };
  const running: Running = elastic.run(scenario, options);
  running.setScale(null);
  const result: Result = await running;
  const trace: Trace | undefined = result.trace;

  const stopper = new AbortController();
  const cancelled = await elastic.run(
    { ...scenario, end_time: 1e9 },
    { signal: stopper.signal, onProgress: () => stopper.abort() },
  );
  const refused = await elastic.run({ model: { kind: "phold", lps: 0 } }).then(
    () => undefined,
    (error) => error instanceof elastic.ElasticError && [error.name, error.kind, error.field],
  );

  const presets: Preset[] = await elastic.presets();
  const opened = await elastic.open(new File(["digraph { a -> b -> c -> a }"], "triangle.gv"));
  const graph = await elastic.run({ ...opened, end_time: 30, platform: { kind: "sequential" } });

  const question: Question<"sweep"> = {
    scenario,
    vary: [{ path: "model.lps", values: [8, 16] }],
    replications: 2,
  };
  const sweep: Findings<"sweep"> = await elastic.sweep(question);
  const resuming: ExperimentOptions<"sweep"> = {
    earlier: earlier.map((run) => ({ ...run, digest: "kept" })),
  };
  const resumed = await elastic.sweep(question, resuming);
  const study = await elastic.study({
    scenario,
    factors: [{ name: "End", path: "end_time", low: 10, high: 40 }],
    responses: ["committed_events"],
    replications: 2,
  });
  const advice = await elastic.advise({ scenario, processors: [2], protocols: ["elastic"] });
  const columns: AnovaOptions = { response: "y", factors: ["A"], confidence: 0.9, name: "t.csv" };
  const anova: Anova = await elastic.anova("A,y\n0,1\n0,3\n1,10\n1,14\n", columns);
  elastic.shutDown();

  const element: ElasticLab = document.createElement("elastic-lab");
  element.scenario = scenario;
  element.protocols = ["zeta", { kind: "time-warp" }];
  element.setAttribute("autorun", "");
  const dispatched = await new Promise<Result>((resolve) => {
    addEventListener("result", (event) => resolve((event as CustomEvent<Result>).detail));
    document.body.append(element);
  });

  const digests = (runs: Measurement[]) => runs.map(({ digest }) => digest).sort();
  return {
    exports: Object.keys(elastic),
    presets: presets.map(({ name }) => name),
    measurements: sweep.measurements,
    /** What must come out the same. */
    values: {
      run: [result.digest, result.committed_events, result.ended, result.clock],
      cancelled: cancelled.ended,
      refused,
      graph: graph.digest,
      sweep: digests(sweep.measurements),
      study: digests(study.measurements),
      anova: [anova.intercept, anova.effects[0]?.effect],
      dispatched: [dispatched.scenario.protocol?.kind, dispatched.digest],
    },
    resumed: digests(resumed.measurements),
    csvColumns: sweep.csv.split(/\r?\n/)[0]?.split(",") ?? [],
    /** What must keep its fields. */
    objects: { result, trace, progress, preset: presets[0], sweep, study, advice, anova },
  };
}
