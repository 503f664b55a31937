// What a comparison concludes, and what it refuses to.
import type { Page } from "@playwright/test";
import type { Entry } from "../../www/src/compare/comparison";
import { verdictOf } from "../../www/src/compare/timing";
import type { Result, Scenario } from "../../www/src/engine";
import { expect, test } from "./support/fixtures";
import { agreedDigest, button, downloaded, enter, field, linkTo, runInLab } from "./support/lab";
import { expectAccessible } from "./support/looks";
import { runNatively } from "./support/native";
import { ENDLESS, SMALL, THREADED } from "./support/scenarios";

const conclusion = (page: Page) => page.locator(".conclusion");

/** On this machine only events take time, a millisecond each, and messages take `latency`. */
const withLatency = (latency: number): Scenario => ({
  ...SMALL,
  platform: { ...SMALL.platform, machine: "ideal", costs: { event: 1e-3 }, network: { latency } },
});

test("the sequential run takes the sum of the events, and a gain is set against it", async ({
  page,
}) => {
  await runInLab(page, withLatency(0));
  await expect(conclusion(page)).toContainText(
    /^\s*\w+ \w+ was [\d.]+ times as fast as the sequential run/,
  );
  await button(page, "Save").click();
  const saved = await downloaded(page.getByRole("button", { name: /^Results/ }));
  const { baseline, results }: { baseline: Result; results: Result[] } = JSON.parse(String(saved));
  const { digest, committed_events } = runNatively(SMALL);
  expect(baseline.digest).toBe(digest);
  expect(baseline.completion_seconds).toBeCloseTo(committed_events * 1e-3, 6);
  const shown = await page.locator(".summary tbody .speedup").allTextContents();
  for (const [index, { completion_seconds }] of results.entries())
    expect(Number.parseFloat(String(shown[index]))).toBeCloseTo(
      baseline.completion_seconds / completion_seconds,
      1,
    );

  await page.setViewportSize({ width: 375, height: 667 });
  for (const cell of await page.locator(".summary .speedup").all()) {
    const { x = Infinity, width = 0 } = (await cell.boundingBox()) ?? {};
    expect(x + width).toBeLessThan(375 - 24);
  }
});

test("it says when parallel loses, and leads on to advice", async ({ page }) => {
  await runInLab(page, { ...withLatency(1), end_time: 5 });
  await expect(conclusion(page)).toContainText("Parallel lost: the sequential run was");
  await button(page, "Find out why").click();
  await expect(page.locator("elastic-experiments form").getByRole("status")).toHaveText(
    / runs?(…| finished)/,
  );
  await page.goBack();
  await expect(conclusion(page)).toContainText("Parallel lost");
});

test("short real runs are repeated, and a busy machine is named", async ({ page }) => {
  await page.goto(`/${linkTo({ ...THREADED, end_time: 2 })}`);
  await page.evaluate(() => {
    const spinner = URL.createObjectURL(new Blob(["for (;;);"]));
    const length = 2 * navigator.hardwareConcurrency;
    Object.assign(window, { spinners: Array.from({ length }, () => new Worker(spinner)) });
  });
  await button(page, "Run").click();
  await expect(page.getByText(/the median of [345] runs/)).toBeVisible();
  await expect(page.locator(".summary small")).toHaveText(Array(3).fill(/\d–[\d.,]+ .?s/));
  await expect(page.getByText("This machine is busy")).toBeVisible();
});

test("the sequential platform gives no verdict on protocols", async ({ page }) => {
  await runInLab(page, { ...SMALL, platform: { kind: "sequential" } });
  await expect(conclusion(page)).toContainText("ignores the protocol");
  await expect(page.getByText("times as fast")).toHaveCount(0);
});

function entry(label: string, ...times: number[]): Entry {
  const result = { clock: "real", completion_seconds: times[times.length >> 1], scenario: {} };
  return { label, times, result, status: "done" } as Entry;
}

test("runs of a few milliseconds, or on one thread, give no ratio", () => {
  expect(verdictOf([entry("A", 0.001)], entry("Sequential", 0.004)).text).toContain("too short");
  const alone = entry("A", 12);
  Object.assign(alone.result?.scenario ?? {}, { platform: { kind: "threads", processors: 1 } });
  const verdict = (...entries: Entry[]) => verdictOf(entries, entry("Sequential", 10)).text;
  expect(verdict(alone)).toContain("ended on one thread");
  expect(verdict(alone, entry("B", 20))).toContain("Parallel lost");
});

test("times whose ranges overlap are a tie", () => {
  const sequential = entry("Sequential", 10, 10, 11, 12, 30);
  const [noisy, steady] = [entry("A", 8, 9, 9, 13, 14), entry("B", 12, 12, 12, 12, 12)];
  expect(verdictOf([noisy, steady], sequential)).toEqual({
    text: "Parallel gained nothing: A tied with the sequential run. The protocols tied.",
    isNoGain: true,
  });
  expect(verdictOf([entry("A", 4, 5, 5.5, 6, 40), steady], sequential).text).toBe(
    "A was 2 times as fast as the sequential run. A was 2.18 times as fast as B.",
  );
  expect(verdictOf([entry("A", 10)], entry("Sequential", 10.8)).text).toContain("tied");
});

test("times that overlap only by their noise are no tie", () => {
  const [noisy, slow] = [entry("A", 1, 2, 12), entry("B", 9, 10, 11)];
  expect(verdictOf([noisy, slow], entry("Sequential", 10, 10, 11)).text).toBe(
    "The times vary too much to say whether A beats the sequential run. The protocols' times vary too much to rank them.",
  );
});

test("a typo keeps the last results, marked as out of date", async ({ page }) => {
  await page.emulateMedia({ colorScheme: "dark" });
  await runInLab(page, SMALL);
  await agreedDigest(page);
  const figures = await page.locator(".summary").innerText();
  await enter(field(page, "LPs"), "1x");
  await expect(page.locator(".stale-label")).toBeVisible();
  expect(await page.locator(".stale .summary").innerText()).toBe(figures);
  await expect(conclusion(page)).toHaveCount(0);
  await expect(page.getByRole("img", { name: /The topology\. \d+ LPs/ })).toBeVisible();
  await expectAccessible(page);
  await enter(field(page, "LPs"), "8");
  await agreedDigest(page);
  await expect(page.locator(".stale")).toHaveCount(0);
});

test("an end time that is out of reach waits for Run, beneath a warning", async ({ page }) => {
  await page.goto(`/${linkTo({ ...ENDLESS, end_time: undefined }, [{ kind: "elastic" }])}`);
  await expect(field(page, "End time")).toHaveAttribute("placeholder", /^\d+$/);
  await enter(field(page, "End time"), "1e15");
  await expect(page.getByText("unlikely to reach it")).toBeVisible();
  await expect(field(page, "End time")).toHaveValue("1e15");
  await expect(page.getByText("Press Run to start.")).toBeVisible();
  await button(page, "Run").click();
  await expect(page.getByText("At this pace the run needs years")).toBeVisible();
});

test("a state that only grows is warned of while the run goes on", async ({ page }) => {
  const text = `export const lps = 256;
export function start(lp) { lp.schedule(1, "tick"); return []; }
export function handle(seen, event, lp) { seen.push({ at: lp.now }); lp.schedule(1, event); }`;
  const scenario: Scenario = {
    model: { kind: "script", text },
    end_time: 1e7,
    platform: { kind: "sequential" },
  };
  await page.goto(`/${linkTo(scenario, [{ kind: "elastic" }])}`);
  await button(page, "Run").click();
  await expect(page.getByText("Does something in them only grow?")).toBeVisible();
});
