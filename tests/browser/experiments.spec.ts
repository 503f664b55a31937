import type { Page } from "@playwright/test";
import type { Scenario } from "../../www/src/engine";
import { expect, test } from "./support/fixtures";
import { agreedDigest, button, downloaded, drop, enter, field, linkTo } from "./support/lab";
import { expectAccessibleEverywhere } from "./support/looks";
import { SMALL } from "./support/scenarios";

async function open(page: Page, topic: string, scenario: Scenario = SMALL) {
  await page.goto(`/${linkTo(scenario, undefined, "experiments")}&topic=${topic}`);
  const view = page.locator("elastic-experiments");
  const status = view.locator("form").getByRole("status");
  const run = async () => {
    await button(view, "Run").click();
    await expect(status).toHaveText(/ runs finished/);
  };
  return { view, status, run };
}

/** The rows of a figure's CSV, without the heading. */
async function rowsOf(page: Page, figure: string): Promise<string[][]> {
  const csv = await downloaded(button(page, `Save ${figure} as CSV`));
  return csv
    .toString()
    .trim()
    .split("\n")
    .slice(1)
    .map((line) => line.split(","));
}

test("the curves over s fall from Time Warp's, and mark it and self-tuning", async ({ page }) => {
  const { view, run } = await open(page, "scale");
  await field(view, "Points").fill("4");
  await run();
  await expect(view.locator(".verdict")).toHaveText(/^Time Warp takes .+ and self-tuning /);
  await expect(view.locator("elastic-chart h3")).toHaveText([
    "Completion time",
    "Rollback time",
    "Mean saved states",
  ]);
  const rollback = (await rowsOf(page, "Rollback time")).map((row) => Number(row[2]));
  expect(rollback).toHaveLength(4);
  expect(rollback[3]).toBeLessThan(Number(rollback[0]) / 2);
  const svg = await downloaded(button(view, "Save Completion time as SVG"));
  expect(svg.toString()).toMatch(/>Time Warp<.*>Self-tuning</s);
  await expectAccessibleEverywhere(page);
  await enter(field(view, "Least s"), "soon");
  await expect(view.getByRole("alert")).toContainText('Least s: "soon" is not a number');
});

test("a sweep has intervals, a bound on its speed-up, and each processor's time", async ({
  page,
}) => {
  const { view, run, status } = await open(page, "sweep");
  await field(view, "Values").fill("2,4");
  await run();
  const rows = await rowsOf(page, "Speed-up against processors");
  expect(rows.map(([line, at]) => `${line} ${at}`)).toEqual(
    ["Time Warp", "Elastic Time", "Critical-path bound"].flatMap((line) => [
      `${line} 2`,
      `${line} 4`,
    ]),
  );
  const [mean = 0, low, high] = rows[0]?.slice(2).map(Number) ?? [];
  expect([Number(low) < mean, mean < Number(high), mean < Number(rows[4]?.[2])]).toEqual([
    true,
    true,
    true,
  ]);
  await expect(view.locator("elastic-bars li")).toHaveCount(4);
  await field(view, "Time of").selectOption("Time Warp, Processors = 2");
  await expect(view.locator("elastic-bars li")).toHaveCount(2);
  const png = await downloaded(button(view, "Save Where each processor's time went as PNG"));
  expect(png.subarray(1, 4).toString()).toBe("PNG");
  await expectAccessibleEverywhere(page);

  await field(view, "Show").selectOption("Rollbacks");
  await field(view, "Field").selectOption("protocol.cancellation");
  await expect(status).toHaveText(/have changed/);
  await expect(view.locator(".stale")).toContainText("Out of date");
  await run();
  await expect(view.locator(".stale")).toHaveCount(0);
  await expect(field(view, "Show")).toHaveValue("rollbacks");
  await expect(view.locator("elastic-bars .label").first()).toHaveText("Cancellation = aggressive");
  await field(view, "Field").selectOption("Another field…");
  await enter(field(view, "Field: path"), "model.remot");
  await expect(view.getByRole("alert")).toContainText("remote");
  await expect(view.locator(".stale elastic-bars .label").first()).toBeVisible();
});

const DRIFT = `export const parameters = { shift: -4, kind: "a", version: 1, limit: Infinity, lps: 2 };
  export const lps = parameters.lps, endTime = 20;
  export function start(lp) { lp.schedule(1, 0); return { noise: lp.normal(0, 1) }; }
  export function handle(state, event, lp) { lp.schedule(1, 0); }
  export const results = ([{ noise }]) => ({
    drift: parameters.shift + noise,
    exact: parameters.shift * parameters.kind.length,
  });`;

async function openDrift(page: Page) {
  const platform = { kind: "virtual", processors: 2 } as const;
  const link = linkTo(
    { model: { kind: "script", text: DRIFT }, platform },
    undefined,
    "experiments",
  );
  await page.goto(`/${link}&topic=sweep`);
  const view = page.locator("elastic-experiments");
  const run = async () => {
    await button(view, "Run").click();
    await expect(view.getByRole("status").first()).toHaveText(/ runs finished/);
  };
  return { view, run };
}

test("negative means keep their intervals, and their bars lie left of zero", async ({ page }) => {
  const { view, run } = await openDrift(page);
  await field(view, "Field").selectOption("model.parameters.shift");
  await expect(field(view, "Values")).toHaveValue("-16, -8, -4, -2, -1");
  await field(view, "One line for").selectOption("one");
  await run();
  await field(view, "Show").selectOption("model.drift");
  const rows = await rowsOf(page, "Model: drift against shift");
  expect(rows).toHaveLength(5);
  for (const [, , mean = 0, low = 0, high = 0] of rows.map((row) => row.map(Number))) {
    expect(high).toBeGreaterThan(mean);
    expect(mean - low).toBeCloseTo(high - mean, 9);
  }

  for (const name of ["version", "limit", "kind"])
    await field(view, "Field").selectOption(`model.parameters.${name}`);
  await field(view, "Values").fill("a, bbbb");
  await run();
  await field(view, "Show").selectOption("model.exact");
  const bars = view.locator("elastic-bars").first();
  await expect(bars.locator(".figure")).toHaveText(["-4", "-16"]);
  const [short, long] = await bars
    .locator(".part")
    .evaluateAll((parts) => parts.map((part) => part.getBoundingClientRect().toJSON()));
  expect(long.width / short.width).toBeCloseTo(4, 1);
  expect(short.right).toBeCloseTo(long.right, 0);
});

test("repeated and refused values move no figure, and each line has its bound", async ({
  page,
}) => {
  const { view, run } = await openDrift(page);
  await field(view, "Field").selectOption("model.parameters.shift");
  await field(view, "Values").fill("3, 1, 3, soon, 2");
  await field(view, "One line for").selectOption("field");
  await field(view, "Second field").selectOption("model.parameters.lps");
  await field(view, "Its values").fill("2, 2, 4");
  await run();
  await expect(view.locator(".error")).toHaveText(/Shift = soon: .*must be a number/);
  const lines = await rowsOf(page, "Speed-up against shift");
  // LPs that never meet can all run at once.
  const bounds = lines.filter(([name]) => name?.includes("bound")).map((row) => Number(row[3]));
  expect(bounds.map(Math.round)).toEqual([2, 2, 2, 4, 4, 4]);
  await field(view, "Show").selectOption("model.exact");
  await expect(view.locator("tbody tr > *")).toHaveText(
    ["3", "1", "soon", "2"].flatMap((at) => (at === "soon" ? [at, "–", "–"] : [at, at, at])),
  );
});

test("a stopped sweep keeps its runs through a visit to another view, and resumes", async ({
  page,
}) => {
  const { view, status } = await open(page, "sweep");
  // The last value never finishes, so the sweep is sure to be under way when it is stopped.
  await field(view, "Field").selectOption("end_time");
  await field(view, "Values").fill("5,10,1e12");
  await field(view, "Measure speed-up").uncheck();
  await field(view, "One line for").selectOption("one");
  await field(view, "Replications").fill("1");
  await button(view, "Run").click();
  await expect(status).toHaveText("2 of 3 runs…");
  await button(view, "Stop").click();
  await expect(status).toHaveText("Stopped after 2 of 3 runs, which are kept.");
  const kept = await downloaded(button(view, "Every run as CSV"));
  expect(kept.toString().trim().split("\n")).toHaveLength(3);

  await button(page, "Editor").click();
  await button(page, "Experiments").click();
  await button(view, "Resume").click();
  await expect(status).toHaveText("2 of 3 runs…");
  await button(view, "Stop").click();
  expect(await downloaded(button(view, "Every run as CSV"))).toEqual(kept);
});

test("advice gives a verdict, reasons, a ranking and the parallelism", async ({ page }) => {
  const model = {
    kind: "synthetic",
    event_cost: { kind: "constant", value: 1e-3 },
    population: 8,
  } as const;
  const { view, run } = await open(page, "advice", { ...SMALL, end_time: 10, model });
  await field(view, "Processor counts").fill("2, 4");
  await field(view, "Protocols to rank").selectOption("chosen");
  await run();
  await expect(view.locator(".verdict")).toContainText(/^Use (Time Warp|Elastic Time) on /);
  await expect(view.locator(".advice")).toContainText(/(Time Warp|Elastic Time) on 4 processors/);
  await expect(view.locator("dd").first()).toContainText("critical path");
  await expect(view.locator(".ranking tbody tr")).toHaveCount(5);
  await expect(view.locator(".ranking tbody tr").last()).toContainText("Sequential");
  await expect(view.getByText(/^\s*Critical-path bound, \d/)).toBeVisible();
  expect((await rowsOf(page, "Parallelism over time")).length).toBeGreaterThan(5);
  await view.getByRole("button", { name: "Time Warp on 2" }).click();
  await expect(view.locator("elastic-bars li")).toHaveCount(2);
  await expectAccessibleEverywhere(page);
});

test("a study of the user's own factors finds the one that matters", async ({ page }) => {
  const { view, run } = await open(page, "study");
  await button(view, "Remove Factor 2").click();
  await button(view, "Add a factor").click();
  const second = view.getByRole("group", { name: "Factor 2" });
  await second.getByRole("combobox").selectOption("end_time");
  await field(second, "To").fill("200");
  await run();
  await field(view, "Response").selectOption("Completion time");
  await expect(view.locator("elastic-bars li").first()).toContainText("End time");
  await expect(view.getByRole("row", { name: /^End time \d/ })).toContainText("yes");
  await expectAccessibleEverywhere(page);
});

test("a preset study runs on its own scenario", async ({ page }) => {
  const { view, run } = await open(page, "study");
  await field(view, "Study").selectOption("diagnosis");
  await expect(view.getByText("30 replications")).toBeVisible();
  await field(view, "Study").selectOption("time-warp-options");
  await field(view, "Replications").fill("2");
  await run();
  await expect(view.getByText("LC: cancellation from aggressive to lazy")).toBeVisible();
  expect(await rowsOf(page, "Variation explained")).toHaveLength(8);
});

test("a dropped table is analysed, and its text stays text", async ({ page }) => {
  const { view } = await open(page, "anova");
  // y = 10 + 3 A + B ± 0.5, so the sums of squares are 72, 8 and 2.
  const rows = [
    "off;1;5,5",
    "off;1;6,5",
    "on;1;11,5",
    "on;1;12,5",
    "off;2;7,5",
    "off;2;8,5",
    "on;2;13,5",
    "on;2;14,5",
  ];
  await drop(page, { "runs.csv": ["A<i>;=B;y", ...rows].join("\r\n") }, view.locator(".drop"));
  await expect(view.locator("elastic-bars .label")).toHaveText([
    "A<i>",
    "=B",
    "A<i> × =B",
    "Error",
  ]);
  await expect(view.locator("elastic-bars .figure")).toHaveText([
    "87.8 %",
    "9.8 %",
    "0.0 %",
    "2.4 %",
  ]);
  expect((await rowsOf(page, "Variation explained"))[1]?.slice(0, 2)).toEqual(["'=B", "1"]);
  expect(
    (await downloaded(button(view, "Save Variation explained as SVG"))).toString(),
  ).not.toContain("<i>");
  await expectAccessibleEverywhere(page);
  await field(view, "=B").uncheck();
  await expect(view.locator("elastic-bars .figure")).toHaveText(["87.8 %", "12.2 %"]);

  await drop(
    page,
    { "short.csv": ["A;B;y", ...rows.slice(0, 6)].join("\n") },
    view.locator(".drop"),
  );
  await expect(view.getByRole("alert")).toContainText(/A ?= ?on, B ?= ?2/);
});

test("a figure is saved as a picture though a label has a control character", async ({ page }) => {
  const { view } = await open(page, "anova");
  await drop(
    page,
    { "runs.csv": "Fast\vdisk,y\noff,1\noff,2\non,5\non,6\n" },
    view.locator(".drop"),
  );
  const svg = await downloaded(button(view, "Save Variation explained as SVG"));
  expect(String(svg)).toContain(">Fast disk<");
});

test("calibration makes a machine that advice offers and the scenario runs on", async ({
  page,
}) => {
  // One run of each probe, not five: they need both cores, and the page has no field for that.
  await page.addInitScript(() => {
    const { postMessage } = Worker.prototype;
    Worker.prototype.postMessage = function (message, ...transfer: []) {
      if (message.name === "plan")
        message.args = [JSON.stringify({ ...JSON.parse(message.args[0]), replications: 1 })];
      postMessage.call(this, message, ...transfer);
    };
  });
  const { view, run } = await open(page, "calibration");
  await run();
  await expect(view.getByRole("row", { name: /Executing an event/ })).toContainText(/\d [nµ]s/);
  await expect(view.getByRole("row", { name: /beside another thread/ })).toContainText(/\d %/);
  await expect(view.getByRole("table")).not.toContainText("NaN");
  await button(view, "Speed-up and advice").click();
  await field(view, "Machine").selectOption("This browser, as calibrated");
  await button(view, "Calibration").click();
  await button(view, "Run the scenario on it").click();
  await agreedDigest(page);
});
