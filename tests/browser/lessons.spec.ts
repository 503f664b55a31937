// Each test runs every choice of a lesson, and checks that its table bears out its text.
import type { Page } from "@playwright/test";
import { expect, test } from "./support/fixtures";
import { button, field } from "./support/lab";
import { expectAccessibleEverywhere } from "./support/looks";

test.use({ contextOptions: { reducedMotion: "reduce" } });

/** The columns of the lesson's table, with times in seconds. */
async function tryAll(page: Page, topic: string): Promise<[number[], number[], number[]]> {
  await page.goto(`/#view=lessons&topic=${topic}`);
  await expect(page.getByRole("radio").first()).toBeChecked();
  const columns: [number[], number[], number[]] = [[], [], []];
  for (const row of await page.locator(".task tbody tr").all()) {
    await row.getByRole("radio").check();
    await expect(row).not.toContainText("?");
    for (const [column, text] of (await row.locator("td").allTextContents()).entries()) {
      columns[column]?.push(
        Number.parseFloat(text.replace(",", "")) / (text.endsWith("ms") ? 1000 : 1),
      );
    }
  }
  return columns;
}

/** The factors by which each figure differs from the one before. */
const ratios = (figures: number[]) =>
  figures.slice(1).map((figure, index) => figure / Number(figures[index]));
const expectRising = (figures: number[], by = 1) =>
  expect(Math.min(...ratios(figures))).toBeGreaterThan(by);
const expectFalling = (figures: number[]) => expectRising(figures.toReversed());

test("more processors are faster, but four not four times", async ({ page }) => {
  const [time, speedup] = await tryAll(page, "why");
  expectFalling(time);
  expect(speedup[0]).toBe(1);
  expect(speedup[2]).toBeCloseTo(Number(time[0]) / Number(time[2]), 1);
  expect(speedup[2]).toBeLessThan(4);
});

test("on a phone, the animation is on the first screen", async ({ page }) => {
  await page.setViewportSize({ width: 375, height: 667 });
  await page.goto("/#view=lessons&topic=straggler");
  await expect(page.getByRole("application")).toBeInViewport({ ratio: 0.6 });
});

test("the iframe from Share holds the whole of the longest lesson", async ({ page, host }) => {
  await page.goto("/#view=lessons&topic=chasing");
  await button(page, "Share").click();
  await expect(field(page, "The iframe code")).toHaveValue(/chasing/);
  const files = { "course.html": await field(page, "The iframe code").inputValue() };
  await page.goto(`${await host({ files })}course.html`);
  const frame = page.frameLocator("iframe");
  await expect(frame.getByRole("application")).toHaveCount(2);
  expect(
    await frame.locator("html").evaluate((it) => it.scrollHeight - innerHeight),
  ).toBeLessThanOrEqual(0);
});

test("a slower sender undoes more, and commits the same", async ({ page }) => {
  const [committed, undone] = await tryAll(page, "straggler");
  expect(new Set(committed).size).toBe(1);
  expect(undone[0]).toBeGreaterThan(0);
  expectRising(undone);
});

test("twice the hand-offs take ZETA twice as long, and Time Warp over three times", async ({
  page,
}) => {
  const [timeWarp, zeta] = await tryAll(page, "echoing");
  expectRising(timeWarp, 3);
  for (const ratio of ratios(zeta)) expect(ratio).toBeCloseTo(2, 0);
});

test("the best s lies between none and much", async ({ page }) => {
  const [[none = 0, little = 0, , much = 0], undone] = await tryAll(page, "trade-off");
  expectRising([little, none, much]);
  expectFalling(undone);
});

test("antimessages chase round the ring, and Elastic Time undoes less", async ({ page }) => {
  const [timeWarp, elastic] = await tryAll(page, "chasing");
  for (const [index, undone] of timeWarp.entries()) expect(elastic[index]).toBeLessThan(undone);
  const panels = await page.locator("elastic-replay-panel").all();
  const said = async (finder: string, pattern: RegExp) => {
    const found = [];
    for (const panel of panels) {
      await panel.getByRole("application").press("Home");
      await button(panel, finder).click();
      await expect(panel.locator(".inspector")).toContainText(pattern);
      found.push(
        Number(pattern.exec(String(await panel.locator(".inspector").textContent()))?.[1]),
      );
      await panel.getByRole("application").press("Escape");
    }
    return found;
  };
  // The first straggler finds both rings as far ahead, and only then are Elastic Time's chases shorter.
  const [ahead, same] = await said("Next rollback", /had reached logical time ([\d.]+)/);
  expect(same).toBe(ahead);
  expectFalling(await said("Largest cascade", /(\d+) events undone/));
  await button(page, "Largest cascade").first().click();
  await expect(page.locator(".inspector")).toContainText(
    /The cascade: \d\d+ rollbacks on 7 processors/,
  );
});

test("one wait costs ZETA more with every lap", async ({ page }) => {
  const [timeWarp, zeta] = await tryAll(page, "waiting-loses");
  expect(new Set(timeWarp).size).toBe(1);
  expectRising([Number(timeWarp[0]), ...zeta]);
});

test("less lookahead takes more null messages and more time, and no rollback", async ({ page }) => {
  const [time, nullMessages, undone] = await tryAll(page, "lookahead");
  expectRising(time);
  expectRising(nullMessages, 2);
  // Each takes logical time one lookahead nearer to its end, at 12.
  for (const [index, lookahead] of [0.5, 0.1, 0.02].entries())
    expect(Math.abs((Number(nullMessages[index]) * lookahead) / 12 - 1)).toBeLessThan(0.25);
  expect(undone).toEqual([0, 0, 0]);
});

test("a cascade stays inside its cluster, at a price", async ({ page }) => {
  const [[all, four, two], [timeWarp = 0, ...clustered]] = await tryAll(page, "clusters");
  expect(all).toBeGreaterThan(4);
  expect(four).toBeLessThanOrEqual(4);
  expect(two).toBeLessThanOrEqual(2);
  expect(Math.min(...clustered)).toBeGreaterThan(timeWarp);
});

test("trust in the forecast raises the useful share by more than it saves time", async ({
  page,
}) => {
  const [useful, [before = 0, , after = 0]] = await tryAll(page, "forecasting");
  expectRising(useful);
  expectRising([1, before / after, Number(useful[2]) / Number(useful[0])]);
});

test("a tighter bound means less backlog, less undone and less time", async ({ page }) => {
  const columns = await tryAll(page, "flow-control");
  for (const column of columns) expectFalling(column);
  expect(columns[0][2]).toBeLessThan(10);
});

test("two of four rules beat Elastic Time, and the chosen one opens in its editor", async ({
  page,
}) => {
  const [own, elastic, undone] = await tryAll(page, "your-rule");
  expect(own.map((time, index) => time < Number(elastic[index]))).toEqual([
    false,
    false,
    true,
    true,
  ]);
  expect(undone[1]).toBe(0);
  await button(page, "Open in the lab").click();
  await expect(page.getByRole("textbox", { name: "The rule's code" })).toContainText("hold");
});

test("the lessons are read in turn by keyboard, with their terms, and open in the lab", async ({
  page,
}) => {
  await page.goto("/#view=lessons&topic=straggler");
  await page.getByRole("heading", { name: "A straggler and its rollback" }).focus();
  await page.keyboard.press("Tab");
  await expect(page.getByText("Logical process: one part")).toBeVisible();
  await page.getByText("What happens, and why").click();
  await expect(button(page, "Play")).toBeVisible();
  await expectAccessibleEverywhere(page);
  await button(page, "Next: Echoing").press("Enter");
  await expect(page.getByRole("heading", { name: "Echoing" })).toBeFocused();
  await expect(page).toHaveURL(/topic=echoing/);
  await page.getByRole("radio").first().press("ArrowDown");
  await expect(page.locator(".task tbody tr").nth(1)).not.toContainText("?");
  await button(page, "Open in the lab").click();
  await expect(field(page, "End time")).toHaveValue("16");
  await expect(page.getByRole("application", { name: "ZETA" })).toBeVisible();
  await button(page, "Lessons").click();
  await expect(page.getByRole("heading", { name: "Echoing" })).toBeVisible();
  await expect(page.locator(".task tbody tr").nth(1)).not.toContainText("?");
});
