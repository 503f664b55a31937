import type { Result, Scenario } from "../../www/src/engine";
import type { TopologyDrawing } from "../../www/src/topology/topology";
import { expect, test } from "./support/fixtures";
import {
  agreedDigest,
  button,
  downloaded,
  enter,
  field,
  linkTo,
  runInLab,
  savedScenario,
} from "./support/lab";
import { runNatively } from "./support/native";
import { ENDLESS, SMALL } from "./support/scenarios";

test("it opens on Time Warp against Elastic Time, running on two workers", async ({ page }) => {
  await page.goto("/");
  await agreedDigest(page);
  await expect(page.getByText("On 2 real threads.")).toBeVisible();
  await expect(page.locator(".summary tbody th")).toHaveText(["Time Warp", "Elastic Time"]);
  await expect(page.locator("elastic-chart canvas")).toHaveCount(5);
  await expect(page.getByRole("img", { name: /The topology\. \d+ LPs/ })).toBeVisible();
  await expect(page.locator(".processors tbody th")).toHaveText(["P0", "P1"]);
  await page.setViewportSize({ width: 375, height: 667 });
  await expect(page.locator(".conclusion p")).toBeInViewport({ ratio: 1 });
});

test("every protocol runs on one scenario and is charted with the rest", async ({ page }) => {
  await page.goto(`/${linkTo(SMALL)}`);
  await expect(page.locator(".chip").first()).toBeVisible();
  const off = page.locator('.chip[aria-pressed="false"]');
  while ((await off.count()) > 0) await off.first().click();
  const count = await page.locator(".chip").count();
  expect(count).toBeGreaterThanOrEqual(9);
  await expect(page.locator('.summary [data-status="done"]')).toHaveCount(count);
  expect(await agreedDigest(page)).toBe(runNatively(SMALL).digest);
  await expect(page.locator("#progress .legend li")).toHaveCount(count + 1);
  await page.getByText("All counters").click();
  await expect(page.getByRole("row", { name: /^Null messages .*[1-9]/ })).toBeVisible();
});

test("the partition that really ran is drawn, with its changes", async ({ page }) => {
  const fast = { kind: "exponential", mean: 0.05 } as const;
  const scenario: Scenario = {
    end_time: 100,
    model: {
      kind: "synthetic",
      topology: { kind: "ring", size: 16 },
      population: 0,
      self_initiating: "messages",
      groups: [{ lps: [0, 1, 2, 3], increment: fast }],
    },
    platform: { kind: "virtual", processors: 2 },
  };
  await page.goto(`/${linkTo(scenario)}`);
  const drawn = () =>
    page
      .locator("elastic-compare .figures elastic-topology")
      .evaluate((it: TopologyDrawing) => it.layout?.processors ?? []);
  await expect.poll(drawn).toEqual([...Array(8).fill(0), ...Array(8).fill(1)]);
  await button(page, "Run").click();
  await agreedDigest(page);
  await button(page, "Save").click();
  const saved = await downloaded(page.getByRole("button", { name: /^Results/ }));
  const { lps, changes = [] }: Result = JSON.parse(String(saved)).results.at(-1);
  expect(await drawn()).toEqual(lps.map(({ processor }) => processor));
  expect(new Set((await drawn()).slice(0, 4)).size).toBe(2);
  await page.getByText(/changes? during the run/).click();
  await expect(page.locator(".changes li")).toHaveCount(changes.length);
});

test("variants of one protocol are told apart", async ({ page }) => {
  await page.goto(`/${linkTo(SMALL, [{ kind: "time-warp" }])}`);
  await page.locator(".protocol > summary").click();
  await button(page, "Add a variant").click();
  await field(page, "Cancellation").first().selectOption("Lazy");
  await expect(page.locator(".summary tbody th")).toHaveText([
    "Time Warp, cancellation lazy",
    "Time Warp",
  ]);
  await agreedDigest(page);
});

test("a change in the form runs at once", async ({ page }) => {
  await page.goto(`/${linkTo(SMALL)}`);
  await enter(field(page, "LPs"), "9");
  expect(await agreedDigest(page)).toBe(
    runNatively({ ...SMALL, model: { ...SMALL.model, lps: 9 } }).digest,
  );
});

test("an error stands beside its field, which keeps what was typed", async ({ page }) => {
  await page.goto(`/${linkTo(SMALL)}`);
  const remote = field(page, "Remote");
  for (const [typed, complaint] of [
    ["7", /at most 1|0 to 1|between/],
    ["0,5,", /0,5,/],
  ] as const) {
    await enter(remote, typed);
    await expect(remote).toHaveAccessibleDescription(complaint);
    await expect(remote).toHaveAttribute("aria-invalid", "true");
    await expect(remote).toHaveValue(typed);
  }
  await enter(remote, "0.5");
  await agreedDigest(page);
  await expect(remote).toHaveAttribute("aria-invalid", "false");
});

test("the JSON and the forms follow each other", async ({ page }) => {
  await page.goto(`/${linkTo(SMALL)}`);
  await enter(field(page, "LPs"), "12");
  await button(page, "JSON").click();
  const json = field(page, "The scenario as JSON");
  const text = await json.inputValue();
  expect(JSON.parse(text).model.lps).toBe(12);

  await json.fill(text.replace('"lps": 12', '"lps" 12'));
  await expect(json).toHaveAccessibleDescription(/line \d+|:\d+/);
  await json.fill(text.replace('"lps": 12', '"lps": 5'));
  await expect(page.getByText("5 LPs").first()).toBeVisible();
  await button(page, "Form").click();
  await expect(field(page, "LPs")).toHaveValue("5");
});

test("long texts of one length survive an edit of the JSON", async ({ page }) => {
  const inputs = Array.from({ length: 2500 }, (_, index) => `INPUT(i${index})`);
  const text = [...inputs, "OUTPUT(y)", "y = AND(i0, i1)"].join("\n");
  const model = { kind: "circuit" as const, text, vectors: ["0".repeat(2500), "1".repeat(2500)] };
  await page.goto(`/${linkTo({ ...SMALL, model })}`);
  await button(page, "JSON").click();
  const json = field(page, "The scenario as JSON");
  await json.fill((await json.inputValue()).replace('"seed": 3', '"seed": 4'));
  await agreedDigest(page);
  expect(await savedScenario(page)).toMatchObject({ seed: 4, model });
});

test("during a run the charts fill, s can be dragged, and Stop keeps the figures", async ({
  page,
}) => {
  await runInLab(page, ENDLESS, [{ kind: "elastic" }]);
  const table = async (chart: string) =>
    String(await downloaded(button(page, `Save ${chart} as CSV`)));
  await expect.poll(async () => (await table("Progress")).split("\n").length).toBeGreaterThan(5);
  await field(page, "Drag s, which sets how long Elastic Time waits").fill("-5");
  await expect.poll(() => table("Scaling factor s")).toMatch(/,0\.0000(1|09999)\d*\n$/);
  await button(page, "Stop").click();
  await expect(page.getByRole("row", { name: /Elastic Time stopped at .* [1-9]/ })).toBeVisible();
});

test("a chart exports as SVG, PNG and CSV, with titled axes", async ({ page }) => {
  await runInLab(page, SMALL);
  await agreedDigest(page);
  const save = (format: string) => downloaded(button(page, `Save Progress as ${format}`));
  expect(String(await save("SVG"))).toMatch(
    /Simulated time \(.?s\).*Committed \(events\).*Time Warp/s,
  );
  expect((await save("PNG")).toString("latin1", 1, 4)).toBe("PNG");
  const rows = String(await save("CSV"))
    .trim()
    .split("\n");
  expect(rows.findLast((row) => row.startsWith("Elastic"))).toMatch(
    new RegExp(`^Elastic Time,.*,${runNatively(SMALL).committed_events}$`),
  );
});
