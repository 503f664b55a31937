// The guide "From data to a decision", followed in the lab and through the API.
import { readFileSync } from "node:fs";
import type { Page } from "@playwright/test";
import type { Scenario } from "../../www/src/engine";
import { expect, test } from "./support/fixtures";
import {
  button,
  downloaded,
  drop,
  enter,
  field,
  linkTo,
  savedScenario,
  showView,
} from "./support/lab";
import { expectAccessibleEverywhere } from "./support/looks";
import { commandOn, runNatively } from "./support/native";

const read = (path: string) => readFileSync(new URL(`../../${path}`, import.meta.url));
const ARRIVALS = read("docs/data/arrivals.csv").toString();
const CONSULTATIONS = read("docs/data/consultations.csv").toString();
const STAFFING = read("crate/script/models/staffing.js").toString();
const WAIT = "statistics.doctors_wait.p95";
const DOCTORS = "model.parameters.doctors";

const BARE: Scenario = { model: { kind: "script", file: "staffing.js", text: STAFFING } };
const tables = { arrivals: { file: "arrivals.csv", text: ARRIVALS } };
const CLINIC = { model: { ...BARE.model, tables }, warm_up: 1440 } as Scenario;

async function experiment(page: Page, topic: string, scenario = CLINIC) {
  await page.goto(`/${linkTo(scenario, undefined, "experiments")}&topic=${topic}`);
  const view = page.locator("elastic-experiments");
  const run = async () => {
    await button(view, "Run").click();
    await expect(view.locator("form").getByRole("status")).toHaveText(/ runs finished/);
  };
  return { view, run };
}

test("a dropped spreadsheet becomes the script's table, and a bad one is named", async ({
  page,
}) => {
  await page.goto(`/${linkTo({ ...BARE, warm_up: 1440 }, [{ kind: "elastic" }], "model")}`);
  await expect(field(page, "File").first()).toBeVisible();
  await drop(page, { "wrong.csv": "hour,people\n0,1\n" });
  await expect(page.getByRole("alert")).toContainText(/For arrivals: .*"patients"/);
  await drop(page, { "arrivals.csv": ARRIVALS });
  await page.getByLabel("In detail").selectOption("doctors_wait");
  const series = await downloaded(button(page, "Save Doctors wait, over time as CSV"));
  const native = runNatively(CLINIC).statistics?.doctors_wait;
  const means = String(series)
    .trim()
    .split("\n")
    .slice(1)
    .map((row) => row.split(",")[2]?.trim());
  expect(means.map((mean) => (mean ? Number(mean) : null))).toEqual(native?.series);
  const percentiles = await downloaded(button(page, "Save Doctors wait, percentiles as CSV"));
  expect(String(percentiles).split("\n")[1]?.split(",").map(Number)[5]).toBe(native?.p95);
  await expectAccessibleEverywhere(page);
  expect((await savedScenario(page)).model).toMatchObject({ tables });
  await button(page, "Use the script's own rows").click();
  await showView(page, "Compare");
  expect(JSON.stringify(await savedScenario(page))).not.toContain("arrivals.csv");
});

test("a script and its workbook open together", async ({ page }) => {
  const text = `export const tables = { rates: [{ hour: 0, rate: 0 }] }, lps = 1;
    export const start = (lp) => lp.log("rows", tables.rates.length > 1);`;
  await page.goto("/#view=model");
  await drop(page, { "rates.xlsx": read("crate/script/tests/script/rates.xlsx"), "rows.js": text });
  await expect(page.getByRole("group", { name: "Log" })).toContainText("rows true");
});

test("Fit gives the line to paste, and a plot of each fit", async ({ page }) => {
  const { view } = await experiment(page, "fit");
  await drop(page, { "consultations.csv": CONSULTATIONS }, view.locator(".drop"));
  await field(view, "Column").selectOption("Minutes");
  await expect(view.getByRole("row").nth(1)).toContainText(/lp.lognormal\(22.38, 12.01\)\s+best/);
  await expect(view.locator("elastic-chart h3").first()).toHaveText("lp.lognormal(22.38, 12.01)");
  await expectAccessibleEverywhere(page);
});

test("Estimate has the command's interval", async ({ page }) => {
  const { view, run } = await experiment(page, "estimate");
  await field(view, "Figure").selectOption(WAIT);
  await enter(field(view, "Precision (% of the mean)"), "4");
  await expect(view.locator("form").getByRole("status")).toHaveText(/ runs finished/);
  const native = commandOn("estimate", CLINIC, ["--responses", WAIT, "--precision", "4%"]);
  expect(native.replications).toBeGreaterThan(20);
  const { mean, low, high } = native.responses[WAIT];
  const csv = await downloaded(button(view, "Save Estimates as CSV"));
  expect(String(csv)).toContain(`${WAIT},${mean},${low},${high}`);
  await field(view, "Fork at time").fill("1000");
  await button(view, "Add a field to vary").click();
  await button(view, "Run").click();
  await expect(view.getByRole("alert")).toContainText("doctors");
  await field(view, "Fork at time").fill("");
  await field(view, "Precision (% of the mean)").fill("");
  await field(view, "Values").fill("5, 6");
  await run();
  await expect(view.getByRole("heading", { name: "Differences" })).toBeVisible();
});

test("Choose finds the fewest doctors, and its link keeps the question", async ({ page }) => {
  const { view, run } = await experiment(page, "choose");
  await field(view, "Subject to").selectOption(WAIT);
  await field(view, "Limit").fill("60");
  await field(view, "Values").fill("3..9");
  await run();
  await expect(view.locator(".verdict")).toHaveText(/^Choose doctors = 5\./);
  await expectAccessibleEverywhere(page);
  await page.reload();
  await expect(field(view, "Limit")).toHaveValue("60");
  await expect(field(view, "Values")).toHaveValue("3..9");
});

test("the API's choice, stopped and resumed, is the command's", async ({ api }) => {
  const vary = [{ path: DOCTORS, values: "3..6" }];
  const question = { scenario: CLINIC, vary, minimise: DOCTORS, subject_to: [`${WAIT}<=30`] };
  const { stopped, found, fitted } = await api.evaluate(
    async ([question, text]) => {
      const stopper = new AbortController();
      const first = await elastic.choose(question, {
        signal: stopper.signal,
        onProgress: ({ finished }) => finished > 0 && stopper.abort(),
      });
      const found = await elastic.choose(question, { earlier: first.measurements });
      const table = await elastic.openTable(new File([text], "visits.csv"));
      return {
        stopped: first.finished,
        found,
        fitted: await elastic.fit(table, { column: "minutes" }),
      };
    },
    [question, CONSULTATIONS] as const,
  );
  const flags = ["--vary", `${DOCTORS}=3..6`, "--minimise", DOCTORS, "--subject-to", `${WAIT}<=30`];
  const { best, runs, points } = commandOn("choose", CLINIC, flags);
  expect(stopped).toBeGreaterThan(0);
  expect(runs).toBeGreaterThan(40);
  expect(found).toMatchObject({ best, runs, points });
  expect(fitted.fits[0]).toMatchObject({ name: "lognormal", arguments: [22.38, 12.01] });
});
