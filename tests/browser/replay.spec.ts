import type { Page } from "@playwright/test";
import type { Protocol, Scenario } from "../../www/src/engine";
import { cascadeOf } from "../../www/src/replay/causes";
import { whatArrived } from "../../www/src/replay/inspector";
import { readRecording } from "../../www/src/replay/read";
import { expect, test } from "./support/fixtures";
import { button, enter, field, linkTo } from "./support/lab";
import { expectAccessibleEverywhere, pictureOf } from "./support/looks";
import { ENDLESS, SMALL } from "./support/scenarios";

// With this setting a replay opens paused.
test.use({ contextOptions: { reducedMotion: "reduce" } });

/** Under ZETA, one straggler at 3 s starts a chain of six rollbacks, and the run ends at 8 s. */
const CHAIN = {
  model: { kind: "false-chain", laps: 1, work: 1 },
  platform: { kind: "virtual", processors: 6, machine: "ideal", costs: { antimessage: 1 } },
  partition: "blocks",
} satisfies Scenario;
const BOTH: Protocol[] = [{ kind: "time-warp" }, { kind: "zeta", longest: 1 }];

async function replay(page: Page, scenario: Scenario, protocols?: Protocol[]): Promise<void> {
  await page.goto(`/${linkTo(scenario, protocols, "replay")}`);
  await button(page, "Record").click();
  await expect(button(page, "Play")).toBeVisible();
}

const diagram = (page: Page, name: string) => page.getByRole("application", { name });
const clock = (page: Page) => page.locator(".clock b");

test("two runs follow one clock through scrubbing, stepping and playing", async ({ page }) => {
  await replay(page, CHAIN, BOTH);
  const tallies = page.locator(".tally");
  await field(page, "Simulated time").fill("0");
  await expect(tallies).toHaveText([/^0 committed · 0 undone/, /^0 committed · 0 undone/]);
  await field(page, "Simulated time").fill("500");
  await expect(clock(page)).toHaveText("4 s");
  await expect(tallies).toHaveText([/^6 committed · 0 undone/, / 2 undone · 2 rollbacks$/]);
  await button(page, "Step forward").click();
  await expect(clock(page)).toHaveText("5 s");
  await button(page, "Step back").click();
  await button(page, "Step back").click();
  await expect(clock(page)).toHaveText("3 s");

  await field(page, "Speed").selectOption("16");
  await button(page, "Play").click();
  await expect(clock(page)).toHaveText("8 s");
  await expect(tallies.last()).toHaveText("6 committed · 6 undone · 6 rollbacks");
  await field(page, "Speed").selectOption("0.25");
  await button(page, "Play").click();
  await button(page, "Pause").click();
  await expect(button(page, "Play")).toBeVisible();
  await expect(clock(page)).not.toHaveText("8 s");
});

test("it opens just before the first rollback, however late that is", async ({ page }) => {
  const rare = { ...SMALL, end_time: 400, model: { ...SMALL.model, remote: 0.0005 } };
  await replay(page, rare, [{ kind: "time-warp" }]);
  // Paused, it stands at the end of the stretch in view.
  const tally = page.locator(".tally");
  await expect(tally).toHaveText(/ [1-9]\d* rollbacks?$/);
  await diagram(page, "Time Warp").press("Home");
  await expect(tally).toHaveText(/ 0 rollbacks$/);
});

test("a click on a rollback shows its straggler and its cascade", async ({ page }) => {
  await replay(page, CHAIN, BOTH);
  const canvas = diagram(page, "ZETA");
  const { width = 0 } = (await canvas.boundingBox()) ?? {};
  // P2's lane at 4 s of 8, where the first antimessage arrives.
  await canvas.click({ position: { x: 44 + (width - 52) / 2, y: 20 + 2.5 * 25 } });
  const inspector = page.locator(".inspector");
  await expect(inspector).toContainText("Rollback on P2");
  await expect(inspector).toContainText("The straggler that began it, for time 140");
  await expect(inspector).toContainText("5 rollbacks on 5 processors");
  await expectAccessibleEverywhere(page);
  await button(inspector, "“warn” at time 130 on P0").click();
  await expect(inspector).toContainText("Event “warn” on P0");
  await button(inspector, "Clear the selection").click();
  await expect(inspector).toHaveCount(0);
});

test("the keyboard steps, zooms, pans and selects", async ({ page }) => {
  await replay(page, CHAIN, BOTH);
  const canvas = diagram(page, "ZETA");
  await canvas.press("Home");
  await canvas.press("ArrowRight");
  await expect(clock(page)).toHaveText("1 s");
  const whole = await pictureOf(canvas);
  await canvas.press("+");
  const zoomed = await pictureOf(canvas);
  await canvas.press("Shift+ArrowRight");
  expect(new Set([whole, zoomed, await pictureOf(canvas)]).size).toBe(3);
  await canvas.press("ArrowDown");
  await canvas.press("ArrowDown");
  await expect(page.locator(".inspector")).toContainText("Event “long” on P1");
  await button(page, "Next rollback").press("Enter");
  await expect(page.locator(".inspector")).toContainText("Rollback on P1");
});

test("a band's tension is the lead of η over α′", async ({ page }) => {
  await replay(page, CHAIN, BOTH);
  await field(page, "Simulated time").fill("180");
  // P0's next event is at 130. P5 has none left, and P1 is busy at 100 with P0 before it.
  const rows = page.locator(".bands").last().locator("tbody tr");
  await expect(rows.nth(0).locator("td").nth(2)).toHaveText("130");
  await expect(rows.nth(1).locator("td").last()).toHaveText("0");
  await expect(rows.nth(5)).toContainText("no event");

  await replay(page, SMALL);
  await field(page, "Simulated time").fill("300");
  const taut = page.locator(".bands tbody tr:has(path)").first();
  const [, , next, , minimum, tension] = (await taut.locator("td").allTextContents()).map(Number);
  expect(tension).toBeGreaterThan(0);
  expect(tension).toBeCloseTo(Number(next) - Number(minimum), 1);
});

test("a recording agrees with the run's own counters, and links every rollback to a cause", async ({
  api,
}) => {
  for (const protocol of [
    { kind: "time-warp" },
    { kind: "time-warp", cancellation: "lazy" },
    { kind: "elastic" },
    { kind: "chandy-misra" },
  ] satisfies Protocol[]) {
    const json = await api.evaluate(
      async (scenario) => JSON.stringify(await elastic.run(scenario, { trace: true })),
      { ...SMALL, protocol },
    );
    const result = JSON.parse(json);
    const { lanes, rollbacks, messages } = await readRecording(result.trace, 4, true);
    const executions = lanes.flatMap((lane) => lane.executions);
    const count = (kind: string) => messages.filter((message) => message.kind === kind).length;
    expect(executions.filter(({ undoneBy }) => undoneBy)).toHaveLength(result.rolled_back_events);
    expect(executions.filter(({ committedAt }) => committedAt < Infinity)).toHaveLength(
      result.committed_events,
    );
    expect(rollbacks).toHaveLength(result.rollbacks);
    expect(count("null message") > 0).toBe(protocol.kind === "chandy-misra");
    for (const said of rollbacks.map(whatArrived))
      expect(said).not.toMatch(/time (\S+) when .* time \1 arrived/);
    const roots = rollbacks.filter(({ parent }) => !parent);
    expect(roots.filter(({ byAntimessage, sender }) => byAntimessage || !sender)).toHaveLength(0);
    expect(roots.flatMap(cascadeOf)).toHaveLength(result.rollbacks);
  }
});

test("a run without end is recorded in part, on simulated or real threads", async ({ page }) => {
  await replay(page, ENDLESS, [{ kind: "elastic" }]);
  await expect(page.getByText(/The recording holds the first [\d,]+ executions/)).toBeVisible();
  await expect(field(page, "Simulated time")).toBeVisible();
  await page.getByLabel("Record on real threads").check();
  await expect(field(page, "Real time")).toBeVisible();
});

test("many processors come in pages, and many protocols in pairs", async ({ page }) => {
  const scenario = {
    ...SMALL,
    end_time: 5,
    model: { ...SMALL.model, lps: 40 },
    platform: { ...SMALL.platform, processors: 20 },
  };
  await replay(page, scenario, [{ kind: "time-warp" }, { kind: "padoc" }, { kind: "elastic" }]);
  await field(page, "Second protocol").selectOption("PADOC");
  await expect(diagram(page, "PADOC")).toBeVisible();
  await page.locator(".options select").selectOption("16");
  await expect(page.locator(".bands").first().locator("tbody th")).toHaveText([
    "P16",
    "P17",
    "P18",
    "P19",
  ]);
});

test("a fresh seed is drawn once for both runs", async ({ page }) => {
  await replay(page, { ...SMALL, seed: "fresh" });
  await diagram(page, "Time Warp").press("End");
  const committed = (await page.locator(".tally").allTextContents()).map(
    (text) => text.split(" ")[0],
  );
  expect(committed).toEqual([expect.stringMatching(/^[1-9]/), committed[0]]);
});

test("a recording that is stopped does not leave the last scenario's replay on show", async ({
  page,
}) => {
  await replay(page, SMALL);
  // The next recording never gets under way.
  await page.evaluate("Worker.prototype.postMessage = () => {}");
  await enter(field(page, "LPs"), "9");
  await button(page, "Stop").click();
  await expect(button(page, "Record")).toBeVisible();
  await expect(page.getByRole("application")).toHaveCount(0);
});

test("a scenario that is refused gives the reason", async ({ page }) => {
  await page.goto(
    `/${linkTo({ ...SMALL, model: { kind: "phold", remote: 2 } }, undefined, "replay")}`,
  );
  await button(page, "Record").click();
  await expect(page.locator("elastic-replay").getByRole("alert")).toContainText("model.remote");
});
