// The user's work is never lost or changed behind their back.
import { randomBytes } from "node:crypto";
import type { Page } from "@playwright/test";
import type { Scenario } from "../../www/src/engine";
import { expect, test } from "./support/fixtures";
import {
  agreedDigest,
  button,
  code,
  downloaded,
  draftsOf,
  drop,
  enter,
  field,
  linkTo,
  runInLab,
  savedScenario,
  setupIn,
  sharedLink,
  showView,
  typeLine,
} from "./support/lab";
import { runNatively } from "./support/native";
import { ENDLESS, SMALL } from "./support/scenarios";
import { exampleScript, handling } from "./support/scripts";

const undo = (page: Page) => button(page.getByRole("complementary"), "Undo").click();

async function savedResults(page: Page): Promise<Buffer> {
  await button(page, "Save").click();
  return downloaded(page.getByRole("button", { name: /^Results/ }));
}

test("two tabs that type in one script each keep their own, even a duplicate", async ({
  page,
  context,
}) => {
  await page.goto("/#view=model");
  await typeLine(page, "// first");
  await expect.poll(() => setupIn(page.url()).then(JSON.stringify)).toContain("// first");
  // Duplicate gives a tab the other's entry, as a reload has it.
  const [state, other] = [await page.evaluate("history.state"), await context.newPage()];
  await other.addInitScript((id) => history.state ?? history.replaceState(id, ""), state);
  await other.goto(page.url());
  await typeLine(other, "// other");
  await typeLine(page, "// again");
  await Promise.all([page.reload(), other.reload()]);
  await expect(code(page)).toContainText("// again// first");
  await expect(code(other)).toContainText("// other// first");
  await typeLine(page, "// more");
  await expect(await draftsOf(page)).toHaveCount(2);
});

test("a draft comes back with its topology and values, and is what Share and Save hold", async ({
  page,
}) => {
  const text = exampleScript("stations");
  const scenario = {
    ...SMALL,
    model: { kind: "script", text, topology: { kind: "ring" } },
  } as const;
  await page.goto(`/${linkTo(scenario, undefined, "model")}`);
  await typeLine(page, "// mine");
  await enter(field(page, "The script's name"), "mine.js");
  await enter(field(page, "End time"), "7");
  const saved = await savedScenario(page);
  await field(page, "Start from an example").selectOption("echo-system");
  await expect(page.getByText("has no code to edit")).toBeVisible();
  await field(page, "Open a script").selectOption({ index: 1 });
  await expect(code(page)).toContainText("state.ticks++");

  await page.goto("about:blank");
  await page.goto("/#view=model");
  await expect(code(page)).toContainText("// mine");
  expect(await savedScenario(page)).toEqual(saved);
  expect((await setupIn(await sharedLink(page)))?.scenario.model).toEqual(saved.model);
});

test("the drafts of the last release still open, and a deleted one can be had back", async ({
  page,
}) => {
  const old = [{ id: "a", file: "old.js", text: handling("// old"), applied: "", time: 1e12 }];
  await page.goto("/api.html");
  await page.evaluate((json) => localStorage.setItem("elastic-drafts", json), JSON.stringify(old));
  await page.goto("/#view=model");
  await expect(code(page)).toContainText("// old");
  const drafts = await draftsOf(page);
  await button(page, "Delete old.js, 6 lines").click();
  await expect(drafts).toHaveCount(0);
  await button(page, "Undo the deletion").click();
  await expect(drafts).toHaveText([/^\s*old\.js/]);
});

test("one undo list holds typing, fields and examples, in every view", async ({ page }) => {
  await page.goto(
    `/${linkTo({ ...SMALL, model: { kind: "script", text: handling("") } }, undefined, "model")}`,
  );
  await code(page).press("ControlOrMeta+Home");
  await page.keyboard.insertText("// mine\n");
  await showView(page, "Compare");
  await enter(field(page, "Seed"), "9");
  await field(page, "Start from an example").selectOption("echo-system");
  await undo(page);
  await expect(field(page, "Seed")).toHaveValue("9");
  await showView(page, "Model");
  await code(page).press("ControlOrMeta+z");
  await expect(field(page, "Seed")).toHaveValue("3");
  await code(page).press("ControlOrMeta+z");
  await expect(code(page)).not.toContainText("mine");
  await code(page).press("ControlOrMeta+Shift+z");
  await expect(code(page)).toContainText("// mine");
});

test("a script with a mistake opens in its editor, and files that were passed over are named", async ({
  page,
}) => {
  await page.goto(`/${linkTo(SMALL)}`);
  await expect(field(page, "LPs")).toBeVisible();
  await drop(page, {
    "cut.js": handling("if ("),
    "a.gv": "digraph { a -> b }",
    "b.gv": "digraph { a }",
  });
  await expect(page.locator(".mistake")).toContainText("Line 4");
  await expect(page.getByText("Not opened: a.gv, b.gv.")).toBeInViewport();
});

test("a scenario that is too large for a link outlasts a reload, and is shared as a file", async ({
  page,
}) => {
  const text = `${handling("")}// ${randomBytes(1e6).toString("base64")}`;
  await page.goto(`/${linkTo(SMALL, undefined, "experiments")}`);
  await expect(field(page, "LPs")).toBeVisible();
  await drop(page, {
    "large.json": JSON.stringify({ ...SMALL, model: { kind: "script", file: "large.js", text } }),
  });
  await expect(field(page, "File")).toHaveText("large.js");
  await button(page, "Share").click();
  await expect(field(page, "The embed code")).toHaveValue(/scenario="scenario.json"/);
  await page.reload();
  await expect(field(page, "File")).toHaveText("large.js");
  await button(page, "Share").click();
  expect(JSON.parse(String(await downloaded(button(page, "Save the scenario")))).model.text).toBe(
    text,
  );
});

test("a fresh seed is shown and saved, and a reload gives the same run", async ({ page }) => {
  await page.goto(`/${linkTo(SMALL)}`);
  await enter(field(page, "Seed"), "fresh");
  const digest = await agreedDigest(page);
  const saved = await savedScenario(page);
  await expect(field(page, "Seed")).toHaveValue(/^\d{6,}$/);
  expect(runNatively(saved).digest).toBe(digest);
  await page.reload();
  expect(await agreedDigest(page)).toBe(digest);
});

test("results in which one protocol failed are saved, and come back as they were", async ({
  page,
}) => {
  const rows = page.locator(".summary tbody tr");
  const expectAsItRan = async () => {
    await expect(rows).toContainText(["failed", /\d µs/]);
    await expect(page.getByRole("alert")).toContainText("protocol.scale");
  };
  await runInLab(page, SMALL, [{ kind: "elastic", scale: -1 }, { kind: "zeta" }]);
  await expect(page.locator(".conclusion")).toBeVisible();
  await expectAsItRan();
  const results = await savedResults(page);
  await page.reload();
  await expectAsItRan();
  await field(page, "Start from an example").selectOption("echo-system");
  await agreedDigest(page);
  await drop(page, { "results.json": results });
  await expectAsItRan();
});

test("a slow click on Run after typing in a field does not stop the run, and Stop says how far it got", async ({
  page,
}) => {
  await page.goto(
    `/${linkTo({ ...ENDLESS, platform: SMALL.platform, end_time: 10 }, [{ kind: "elastic" }])}`,
  );
  await field(page, "End time").fill("1e7");
  await button(page, "Run").hover();
  await page.mouse.down();
  await expect(button(page, "Stop")).toBeVisible();
  await page.mouse.up();
  // Only a run that goes on after the click gets further.
  const committed = page.locator('[data-status="running"]');
  await expect(committed).toContainText(/\d,\d{3}/);
  await expect(committed).not.toHaveText(String(await committed.textContent()));
  await button(page, "Stop").click();
  const note = page.getByText(/was stopped at logical time [1-9][\d,.]* of 10,000,000 \(/);
  const said = await note.textContent();
  const [{ committed_events }] = JSON.parse(String(await savedResults(page))).results;
  expect(said).toContain(`after ${committed_events.toLocaleString("en")} events`);
  await page.reload();
  await expect(note).toHaveText(String(said));
});

test("s by hand is said of the runs that used it, and of no other", async ({ page }) => {
  await page.goto(`/${linkTo(SMALL)}`);
  await field(page, "Drag s, which sets how long Elastic Time waits").fill("-3");
  await button(page, "Run").click();
  const digest = await agreedDigest(page);
  await expect(page.locator(".summary tr", { hasText: "by hand" })).toHaveText([/Elastic Time/]);
  const [, elastic] = JSON.parse(String(await savedResults(page))).results;
  expect([elastic.digest, elastic.series.at(-1).scale]).toEqual([digest, expect.closeTo(1e-3, 8)]);
});

test("a script's parameters are all in the form, whatever their names and values", async ({
  page,
}) => {
  const parameters = `export const parameters =
    { kind: "a", version: 2, file: "f", text: "t", drift: -1.5, patience: Infinity };
    export const results = () => parameters.kind + parameters.version + parameters.text + parameters.drift + parameters.patience;`;
  const scenario: Scenario = {
    ...SMALL,
    model: { kind: "script", text: handling("") + parameters },
  };
  await page.goto(`/${linkTo(scenario)}`);
  const typed = { Kind: "b", Version: "3", Text: "u", Drift: "-2", Patience: "9" };
  for (const [label, value] of Object.entries(typed)) await enter(field(page, label), value);
  await expect(page.locator("elastic-results")).toContainText("b3u-29");
});
