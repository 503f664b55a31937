import type { Progress, Scenario } from "../../www/src/engine";
import { expect, pageWith, test } from "./support/fixtures";
import { expectWorkers } from "./support/lab";
import { runNatively } from "./support/native";
import { ENDLESS, SMALL, THREADED } from "./support/scenarios";

const MODELS: Scenario[] = [
  SMALL,
  {
    end_time: 50,
    model: { kind: "queueing", topology: { kind: "small-world", size: 24 }, jobs: 60 },
  },
  {
    end_time: 5,
    model: {
      kind: "synthetic",
      topology: { kind: "ring", size: 8 },
      increment: { kind: "normal", deviation: 0.3 },
    },
  },
  { end_time: 50, model: { kind: "petri" } },
  {
    model: {
      kind: "circuit",
      text: "INPUT(a)\nINPUT(b)\nOUTPUT(y)\nq = DFF(y)\nn = NAND(a, q)\ny = XOR(n, b)\n",
    },
  },
];

for (const scenario of MODELS) {
  test(`${scenario.model.kind} has the native digest on every platform`, async ({ api }) => {
    const native = runNatively(scenario);
    expect(native.committed_events).toBeGreaterThan(20);
    const platforms = [
      { kind: "sequential" },
      { kind: "threads", processors: 2 },
      { kind: "virtual", processors: 5 },
    ] as const;
    for (const platform of platforms) {
      const result = await api.evaluate((all) => elastic.run(all), { ...scenario, platform });
      expect(result.scenario.platform?.kind).toBe(platform.kind);
      expect([result.digest, result.model]).toEqual([native.digest, native.model]);
    }
  });
}

test("a preset runs by name, and its result's scenario runs again", async ({ api }) => {
  const [first, again] = await api.evaluate(async () => {
    const result = await elastic.run("echo-system");
    return [result, await elastic.run(result.scenario)];
  });
  expect(first?.committed_events).toBeGreaterThan(0);
  expect(again?.digest).toBe(first?.digest);
});

for (const kind of ["sequential", "threads", "virtual"] as const) {
  test(`a run on ${kind} reports progress and is cancelled with what it committed`, async ({
    api,
  }) => {
    const { seen, result } = await api.evaluate(
      async (scenario) => {
        const stopper = new AbortController();
        const seen: number[] = [];
        const onProgress = ({ committed_events }: Progress) => {
          if (committed_events > 0 && seen.push(committed_events) === 3) stopper.abort();
        };
        return {
          seen,
          result: await elastic.run(scenario, { onProgress, signal: stopper.signal }),
        };
      },
      { ...ENDLESS, platform: { kind } },
    );
    expect(result.ended).toBe("cancelled");
    expect(result.committed_events).toBeGreaterThanOrEqual(seen[2] ?? Infinity);
  });
}

test("runs take turns, and one aborted while it waits never starts", async ({ api }) => {
  const outcomes = await api.evaluate(
    async ({ endless, small }) => {
      const [first, second] = [new AbortController(), new AbortController()];
      const runs = [
        elastic.run(endless, { signal: first.signal, onProgress: () => second.abort() }),
        elastic.run(endless, { signal: second.signal }).finally(() => first.abort()),
        elastic.run(small),
      ];
      return Promise.all(
        runs.map((run) =>
          run.then(
            ({ ended }) => ended,
            ({ name }) => name,
          ),
        ),
      );
    },
    { endless: ENDLESS, small: SMALL },
  );
  expect(outcomes).toEqual(["cancelled", "AbortError", "end-time"]);
});

test("s can be set during a run on threads", async ({ api }) => {
  const result = await api.evaluate((scenario) => {
    const stopper = new AbortController();
    const running = elastic.run(scenario, {
      signal: stopper.signal,
      onProgress: ({ scale }) => (scale === 1.25e-6 ? stopper.abort() : running.setScale(1.25e-6)),
    });
    return running;
  }, ENDLESS);
  expect(result.series.at(-1)?.scale).toBe(1.25e-6);
});

test("shutDown lets the runs that await their turn finish, and leaves no worker", async ({
  api,
}) => {
  const endings = await api.evaluate(async (scenario) => {
    const runs = [elastic.run(scenario), elastic.run(scenario)];
    elastic.shutDown();
    return (await Promise.all(runs)).map(({ ended }) => ended);
  }, THREADED);
  expect(endings).toEqual(["end-time", "end-time"]);
  await expectWorkers(api, 0);
});

test("open wraps a graph in a scenario, and presets lists scenarios that run", async ({ api }) => {
  const { opened, listed, named } = await api.evaluate(async () => {
    const preset = (await elastic.presets()).find(({ name }) => name === "echo-system");
    return {
      opened: await elastic.open(new File(["digraph { a -> b -> a }"], "pair.dot")),
      listed: await elastic.run(preset?.scenario ?? ""),
      named: await elastic.run("echo-system"),
    };
  });
  expect(opened).toHaveProperty("model.topology.file", "pair.dot");
  expect(listed.digest).toBe(named.digest);
});

test("a trace holds every execution", async ({ api }) => {
  const result = await api.evaluate(
    (scenario) => elastic.run({ ...scenario, protocol: { kind: "time-warp" } }, { trace: true }),
    SMALL,
  );
  const executions = result.trace?.traceEvents.filter(({ ph }) => ph === "X") ?? [];
  expect(executions).toHaveLength(result.executed_events);
  expect(executions.filter(({ args }) => args.committed)).toHaveLength(result.committed_events);
});

test("bad input rejects with an Error that names the field, and the next run works", async ({
  api,
}) => {
  const { errors, ended } = await api.evaluate(async (good) => {
    const bad = [
      { model: { kind: "phold", remote: 2 } },
      { model: { kind: "phold", mean: NaN } },
      { model: { kind: "phold", lsp: 4 } },
      "pholt",
      undefined,
    ];
    const failure = (error: Error) => (error instanceof elastic.ElasticError ? error.message : "");
    const errors = await Promise.all(
      bad.map((scenario) => elastic.run(scenario as Scenario).then(() => "", failure)),
    );
    return { errors, ended: (await elastic.run(good)).ended };
  }, SMALL);
  const expected = [
    /^model\.remote: /,
    /^model\.mean: NaN/,
    /model\.lsp.*lps/,
    /pholt.*phold/,
    /JSON object/,
  ];
  expect(errors).toEqual(expected.map((pattern) => expect.stringMatching(pattern)));
  expect(ended).toBe("end-time");
});

test("without isolation, threads fall back to the virtual platform with a note", async ({
  page,
  host,
}) => {
  await page.goto(await host({ files: { "index.html": pageWith() } }));
  const result = await page.evaluate((scenario) => elastic.run(scenario), THREADED);
  expect(result.clock).toBe("virtual");
  expect(result.notes.join()).toMatch(/virtual/);
  expect(result.digest).toBe(runNatively(SMALL).digest);
});

test("asking for mpi says how to get it", async ({ api }) => {
  const refusal = await api.evaluate(() =>
    elastic.run({ model: { kind: "phold" }, platform: { kind: "mpi" } }).catch(String),
  );
  expect(refusal).toContain("--features mpi");
});
