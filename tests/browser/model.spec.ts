// The Model view.
import type { Page } from "@playwright/test";
import { expect, test } from "./support/fixtures";
import { agreedDigest, button, code, downloaded, drop, enter, field, linkTo } from "./support/lab";
import { expectAccessible } from "./support/looks";
import { runNatively } from "./support/native";
import { exampleScript, handling } from "./support/scripts";

const mistake = (page: Page) => page.locator(".mistake");
const digest = (page: Page) => page.locator('elastic-model [aria-busy="false"] .mark.good code');
const nativeDigest = (text: string, parameters = {}) =>
  runNatively({ model: { kind: "script", text, parameters } }).digest;

async function write(page: Page, text: string): Promise<void> {
  await code(page).press("ControlOrMeta+a");
  await page.keyboard.insertText(text);
}

test("a typed model runs, takes its parameters from a form, and goes into a link", async ({
  page,
}) => {
  const text = exampleScript("timeouts").replace("endTime = 2000", "endTime = 100");
  await page.goto("/#view=model");
  await write(page, text);
  await page.keyboard.press("ControlOrMeta+Enter");
  await expect(digest(page)).toHaveText(nativeDigest(text));
  await expect(page.locator("elastic-results")).toContainText(/delivered/i);

  await enter(field(page, "Loss"), "0.3");
  await expect(digest(page)).toHaveText(nativeDigest(text, { loss: 0.3 }));
  expect(String(await downloaded(button(page, "Download")))).toBe(text);

  const link = page.url();
  await page.evaluate(() => localStorage.clear());
  await page.goto("/api.html");
  await page.goto(link.replace("view=model", "view=compare"));
  await button(page, "Run").click();
  expect(await agreedDigest(page)).toBe(nativeDigest(text, { loss: 0.3 }));
});

test("a default that is edited takes the place of the form's value", async ({ page }) => {
  const text = exampleScript("mm1");
  const model = { kind: "script", text, parameters: { arrivals: 0.2, services: 2 } } as const;
  await page.goto(`/${linkTo({ model }, undefined, "model")}`);
  await expect(field(page, "Arrivals")).toHaveValue("0.2");
  await write(page, text.replace("arrivals: 0.7", "arrivals: 0.5"));
  await expect(field(page, "Arrivals")).toHaveValue("");
  await expect(field(page, "Arrivals")).toHaveAttribute("placeholder", "0.5");
  await expect(field(page, "Services")).toHaveValue("2");
});

test("the form's end time gives way to an edit of endTime, and to nothing else", async ({
  page,
}) => {
  const text = exampleScript("mm1");
  await page.goto(
    `/${linkTo({ model: { kind: "script", text }, end_time: 50 }, undefined, "model")}`,
  );
  await write(page, text.replace("services: 1", "services: 3"));
  await expect(field(page, "Services")).toHaveAttribute("placeholder", "3");
  await expect(field(page, "End time")).toHaveValue("50");
  await write(page, text.replace("100_000", "70"));
  await expect(field(page, "End time")).toHaveValue("");
  await expect(field(page, "End time")).toHaveAttribute("placeholder", "70");
});

test("lists in the results are charted, and a script's text stays text", async ({ page }) => {
  const results = `export const results = () =>
    ({ squares: [0, 1, 4, 9, 16], "<img src=x>": "=1+1" });`;
  await page.goto("/#view=model");
  await write(page, handling('lp.observe("=cmd|<img src=x>", 1);') + results);
  await button(page, "Run").click();
  await expect(digest(page)).toBeVisible();
  const csvOf = async (selector: string, hasText: string) => {
    const figure = page.locator(selector, { hasText }).first();
    return String(await downloaded(figure.getByRole("button", { name: /CSV/ })));
  };
  expect(await csvOf("elastic-chart", "Squares")).toContain("Squares,3,9");
  expect(await csvOf("elastic-sheet", "=1+1")).toContain("'=1+1");
  expect(await csvOf("elastic-sheet", "Over all LPs")).toContain("'=cmd|<img src=x>");
  await expect(page.locator("elastic-model img")).toHaveCount(0);
});

test("mistakes show at their line, while typing and after a run", async ({ page }) => {
  await page.goto("/#view=model");
  await write(page, handling("lp.shedule(1, event);"));
  await expect(mistake(page)).toContainText("Line 3");
  await expect(mistake(page)).toContainText("did you mean schedule?");
  await expect(page.locator(".cm-lintRange-error")).toHaveText("shedule");

  await write(page, handling('lp.log("<img src=x onerror=alert(1)>"); if (lp.id) state.cuont++;'));
  await expect(mistake(page)).toBeHidden();
  await button(page, "Run").click();
  await expect(mistake(page)).toContainText('LP 1 failed on "tick" at time 2');
  await expect(page.locator(".cm-lintRange-error")).toHaveText("state.cuont");
  await expect(page.getByRole("group", { name: "Log" })).toContainText("<img src=x");
  await expect(page.locator("elastic-model img")).toHaveCount(0);
});

test("a model without events is told so, and its notes go with its text", async ({ page }) => {
  const idle = "export const lps = 2, helper = 1, start = () => ({}); export function handle() {}";
  await page.goto("/#view=model");
  await write(page, idle);
  await button(page, "Run").click();
  await expect(page.getByText("start has to schedule the first events")).toBeVisible();
  await expect(page.locator(".conclusion")).not.toContainText("times as fast");
  const note = page.locator(".source .note");
  await expect(note).toContainText("means nothing to the simulator");
  await write(page, "export function start(");
  await expect(mistake(page)).toBeVisible();
  await expect(note).toHaveCount(0);
});

test("on a phone, Run is heard straight after the first edit of an example", async ({ page }) => {
  await page.setViewportSize({ width: 375, height: 800 });
  await page.goto("/#view=model&preset=script-epidemic");
  await expect(digest(page)).toBeVisible();
  await write(page, handling("throw 'heard';"));
  await button(page, "Run").click();
  await expect(mistake(page)).toContainText("heard");
});

test("the members of lp are completed and explained", async ({ page }) => {
  await page.goto("/#view=model");
  await write(page, "");
  await page.keyboard.type("lp.expo");
  await expect(page.getByRole("option", { name: "exponential(mean)" })).toBeVisible();
  await expect(page.locator(".cm-completionInfo")).toContainText("For a rate, give 1 / rate");
  await page.getByRole("option", { name: "exponential(mean)" }).click();
  await expect(code(page)).toContainText("lp.exponential(mean)");
  await write(page, "");
  await page.keyboard.type("desk.req");
  await expect(page.getByRole("option", { name: "request(options)" })).toBeVisible();
  await write(page, "");
  await page.keyboard.type("lp.any");
  await expect(page.getByRole("option", { name: "anyOf(...waits)" })).toBeVisible();
});

test("a resource has a row of its figures, and a trace names processes by line", async ({
  page,
}) => {
  const text = exampleScript("clinic").replace("100_000", "2000");
  await page.goto("/#view=model");
  await write(page, text);
  await page.keyboard.press("ControlOrMeta+Enter");
  await expect(digest(page)).toHaveText(nativeDigest(text));
  const { statistics = {} } = runNatively({ model: { kind: "script", text } });
  const busy = (50 * Number(statistics.doctors_busy?.mean)).toFixed(1);
  const row = page.locator("elastic-results").getByRole("row", { name: /^doctors/ });
  await expect(row).toHaveCount(1);
  await expect(row).toContainText(busy);
  const traced = await page.evaluate(async (text) => {
    const { run }: typeof elastic = await import(`${location.origin}/elastic-time.js`);
    const scenario = { model: { kind: "script", text }, platform: { kind: "virtual" } } as const;
    const { trace } = await run(scenario, { trace: true });
    return trace?.traceEvents.filter(({ ph }) => ph === "X").map(({ name }) => name);
  }, text);
  expect(new Set(traced)).toEqual(
    new Set(["arrivals, line 27", "patient, line 17", "patient, line 19"]),
  );
});

test("a dropped script is replayed, and swept over a parameter of its own", async ({ page }) => {
  const text = exampleScript("cellular").replace("endTime = 1000", "endTime = 20");
  await page.goto(
    `/${linkTo({ model: { kind: "phold" }, platform: { kind: "virtual", processors: 2 } })}`,
  );
  await expect(button(page, "Run")).toBeVisible();
  await drop(page, { "cells.js": text });
  expect(await agreedDigest(page)).toBe(nativeDigest(text));
  const traced = await page.evaluate(async (text) => {
    const { run }: typeof elastic = await import(`${location.origin}/elastic-time.js`);
    const { trace } = await run(
      { model: { kind: "script", text }, platform: { kind: "virtual" } },
      { trace: true },
    );
    return trace?.traceEvents.map(({ name }) => name);
  }, text);
  expect(traced).toEqual(expect.arrayContaining(["call", "hang up"]));

  await button(page, "Experiments").click();
  await button(page, "Sweep").click();
  await field(page, "Field").selectOption("model.parameters.channels");
  await enter(field(page, "Values"), "2,4");
  await field(page, "Show").selectOption("statistics.busy channels.max");
  await expect(page.locator("elastic-experiments tbody tr").last()).toHaveText(/^\s*4\s*4\s*4\s*$/);
});

for (const [colorScheme, width] of [
  ["light", 1400],
  ["dark", 375],
] as const) {
  test(`the view is accessible in ${colorScheme} at ${width} px`, async ({ page }) => {
    await page.emulateMedia({ colorScheme });
    await page.setViewportSize({ width, height: 800 });
    const text = exampleScript("epidemic").replace("people: 500", "people: 50");
    await page.goto(`/${linkTo({ model: { kind: "script", text } }, undefined, "model")}`);
    await button(page, "Run").click();
    await expect(digest(page)).toBeVisible();
    await page.getByText("What a script can export and call").click();
    await expectAccessible(page);
  });
}
