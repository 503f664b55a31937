// Throttling rules in the lab, and a fair race.
import type { Page } from "@playwright/test";
import { expect, test } from "./support/fixtures";
import {
  agreedDigest,
  button,
  draftsOf,
  drop,
  enter,
  field,
  linkTo,
  runInLab,
  sharedLink,
} from "./support/lab";
import { expectAccessible } from "./support/looks";
import { commandOn, runNatively } from "./support/native";

const PHOLD = { model: { kind: "phold", lps: 64, population: 4 }, end_time: 20 } as const;
const SIMULATED = {
  ...PHOLD,
  platform: { kind: "virtual", processors: 4, machine: "cm5" },
} as const;
const RULE = `export const parameters = { most: 3 };
export const delay = (now) => (now.uncommitted > parameters.most ? Infinity : 0);
`;

const editor = (page: Page) => page.getByRole("textbox", { name: "The rule's code" });
const chip = (page: Page) => page.locator(".chip", { hasText: "Your rule" });
const rowOf = (page: Page, name: string) => page.locator(".summary tbody tr", { hasText: name });
const rollbacksOf = (page: Page) => rowOf(page, "Your rule").locator("td").nth(-2);
const rollbacksNatively = (parameters = {}) =>
  commandOn("run", {
    ...SIMULATED,
    protocol: { kind: "script", text: RULE, parameters },
  }).rollbacks.toLocaleString("en");

async function write(page: Page, text: string): Promise<void> {
  await editor(page).press("ControlOrMeta+a");
  await page.keyboard.insertText(text);
}

test("a typed rule races, takes its parameters from a form, and goes into a link", async ({
  page,
}) => {
  await runInLab(page, SIMULATED);
  await chip(page).click();
  await expect(editor(page)).toContainText("minimumFutureTime");
  await agreedDigest(page);
  await write(page, RULE);
  await page.keyboard.press("ControlOrMeta+Enter");
  await expect(rollbacksOf(page)).toHaveText(rollbacksNatively());
  await expectAccessible(page);

  await page.locator("details.protocol summary", { hasText: "Your rule" }).click();
  await enter(field(page, "Most"), "9");
  await expect(rollbacksOf(page)).toHaveText(rollbacksNatively({ most: 9 }));

  const link = await sharedLink(page);
  await page.goto("/api.html");
  await page.goto(link);
  await expect(editor(page)).toContainText("parameters.most");
  await button(page, "Race it").click();
  await expect(rollbacksOf(page)).toHaveText(rollbacksNatively({ most: 9 }));
});

test("a rule races on real workers against the window and YAWNS", async ({ page }) => {
  const protocols = [
    { kind: "window" },
    { kind: "yawns" },
    { kind: "script", text: RULE },
  ] as const;
  await runInLab(page, { ...PHOLD, platform: { kind: "threads", processors: 2 } }, [...protocols]);
  expect(await agreedDigest(page)).toBe(runNatively(PHOLD).digest);
  await expect(page.locator('.summary tbody tr[data-status="done"]')).toHaveCount(3);
});

test("a rule's mistakes are shown at their line, and the others still run", async ({ page }) => {
  await runInLab(page, SIMULATED, [{ kind: "elastic" }, { kind: "script", text: RULE }]);
  const mistake = page.locator(".mistake");
  await write(page, "export const delay = (now) =>\n  now.next +;");
  await expect(mistake).toContainText("Line 2");
  await write(page, "export function delay() {\n\n  for (;;);\n}");
  await expect(mistake).toBeHidden();
  await button(page, "Race it").click();
  await expect(mistake).toContainText(/Line 3.*endless/s);
  await expect(rowOf(page, "Elastic Time")).toHaveAttribute("data-status", "done");
});

test("a dropped rule joins the race, and stays in the drafts when it leaves", async ({ page }) => {
  await page.goto(`/${linkTo(SIMULATED)}`);
  await drop(page, { "mine.js": RULE });
  await expect(rollbacksOf(page)).toHaveText(rollbacksNatively());
  await editor(page).press("ControlOrMeta+End");
  await page.keyboard.type("// mine", { delay: 30 });
  await page.getByLabel("Example rules").selectOption({ index: 3 });
  await expect(editor(page)).toContainText("A moving window");
  await chip(page).click();
  await expect(editor(page)).toBeHidden();
  await (await draftsOf(page)).filter({ hasText: "mine.js on" }).first().click();
  await expect(editor(page)).toContainText("// mine");
});

test("the share of safe events is shown, and one step switches them off", async ({ page }) => {
  const scenario = {
    model: { kind: "phold", lps: 1024, population: 8 },
    end_time: 10,
    platform: { kind: "virtual", processors: 2 },
  } as const;
  const window = { kind: "window", width: 0.1 } as const;
  await runInLab(page, scenario, [{ kind: "yawns" }, window]);
  const safe = (name: string) => rowOf(page, name).locator("td").nth(3);
  const { safe_events, committed_events } = commandOn("run", { ...scenario, protocol: window });
  await expect(safe("YAWNS")).toHaveText(/^100/);
  await expect(safe("Window")).toHaveText(/^\d/);
  expect(Number.parseFloat(await safe("Window").innerText())).toBeCloseTo(
    (100 * safe_events) / committed_events,
    0,
  );
  await page.locator(".safe-events input").click();
  await expect(safe("Window")).toHaveText(/^0/);
  await expect(safe("YAWNS")).toHaveText(/^100/);
});
