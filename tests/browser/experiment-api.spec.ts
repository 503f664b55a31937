import type { Question } from "../../www/src/index";
import { expect, test } from "./support/fixtures";
import { expectWorkers } from "./support/lab";
import { runNatively } from "./support/native";
import { SMALL, THREADED } from "./support/scenarios";

const SWEEP: Question<"sweep"> = {
  scenario: SMALL,
  vary: [{ path: "model.lps", values: [8, 16] }],
  replications: 3,
};

test("a sweep has the native digests, and leaves no worker behind", async ({ api }) => {
  const { points, measurements, csv } = await api.evaluate(
    (question) => elastic.sweep(question),
    SWEEP,
  );
  expect(points.map(({ values, runs }) => [values, runs])).toEqual([
    [[8], 3],
    [[16], 3],
  ]);
  expect(measurements.map(({ digest }) => digest)).toContain(runNatively(SMALL).digest);
  expect(csv.trim().split("\n")).toHaveLength(7);
  await expectWorkers(api, 0);
});

test("a stopped sweep keeps its finished runs, and resumes from them", async ({ api }) => {
  const { stopped, resumed } = await api.evaluate(async (scenario) => {
    const over = (values: number[]) => ({
      scenario,
      vary: [{ path: "end_time", values }],
      replications: 1,
    });
    const stopper = new AbortController();
    const stopped = await elastic.sweep(over([10, 1e9]), {
      onProgress: ({ finished }) => finished > 0 && stopper.abort(),
      signal: stopper.signal,
    });
    const earlier = stopped.measurements.map((run) => ({ ...run, digest: "kept" }));
    return {
      stopped,
      resumed: await elastic.sweep(over([10, 20]), { earlier }),
    };
  }, SMALL);
  expect([stopped.finished, stopped.planned]).toEqual([1, 2]);
  expect(resumed.measurements.map(({ digest }) => digest)).toEqual([
    "kept",
    runNatively({ ...SMALL, end_time: 20 }).digest,
  ]);
});

test("a sweep on threads is timed on the real clock", async ({ api }) => {
  const { measurements } = await api.evaluate((question) => elastic.sweep(question), {
    ...SWEEP,
    scenario: THREADED,
  });
  expect(measurements.map(({ clock }) => clock)).toEqual(Array(6).fill("real"));
});

test("a study finds the factor that matters", async ({ api }) => {
  const factors = [
    { name: "End", path: "end_time", low: 10, high: 40 },
    { name: "Cancel", path: "protocol.cancellation", low: "aggressive", high: "lazy" },
  ];
  const question = { scenario: SMALL, factors, responses: ["committed_events"], replications: 3 };
  const { groups } = await api.evaluate((question) => elastic.study(question), question);
  const end = groups[0]?.anova?.committed_events?.effects.find(({ term }) => term === "End");
  expect(end?.variation).toBeGreaterThan(0.9);
});

test("advice ranks the sequential run among the others", async ({ api }) => {
  const { ranking } = await api.evaluate(
    (scenario) => elastic.advise({ scenario, processors: [2], protocols: ["elastic"] }),
    SMALL,
  );
  expect(ranking.map(({ protocol }) => protocol).sort()).toEqual(["elastic", "sequential"]);
});

test("anova recovers the effects that a table was made with", async ({ api }) => {
  const rows = [-1, 1].flatMap((a) =>
    [-1, 1].flatMap((b) => [-0.1, 0.1].map((noise) => [a, b, 10 + 3 * a + noise])),
  );
  const { intercept, effects } = await api.evaluate(
    (csv) => elastic.anova(csv, { response: "y" }),
    ["A,B,y", ...rows].join("\n"),
  );
  expect(intercept).toBeCloseTo(10);
  expect(effects.filter(({ significant }) => significant)).toMatchObject([
    { term: "A", effect: expect.closeTo(3) },
  ]);
});

test("anova refuses a table that is not text", async ({ api }) => {
  const failing = api.evaluate(() => elastic.anova(new Blob() as never, { response: "y" }));
  await expect(failing).rejects.toThrow("csv: must be a string");
});

test("a bad experiment rejects with the field's name", async ({ api }) => {
  const failing = api.evaluate((question) => elastic.sweep(question), {
    ...SWEEP,
    vary: [{ path: "model.lsp", values: [1] }],
  });
  await expect(failing).rejects.toThrow(/lsp.*lps/);
});
