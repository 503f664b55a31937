// Steps that many tests of the lab share.
import { readFileSync } from "node:fs";
import type { Locator, Page } from "@playwright/test";
import { setupParameter } from "../../../scripts/lib/link.mjs";
import type { Scenario } from "../../../www/src/engine";
import { unpackSetup } from "../../../www/src/setup/link";
import type { Setup } from "../../../www/src/setup/setup";
import { expect } from "./fixtures";

/** The fragment of a link to a scenario. */
export function linkTo(scenario: Scenario, protocols?: Setup["protocols"], view?: string): string {
  const setup: Setup = {
    scenario,
    protocols: protocols ?? [{ kind: "time-warp" }, { kind: "elastic" }],
  };
  return `#${view ? `view=${view}&` : ""}${setupParameter(setup)}`;
}

export const button = (scope: Page | Locator, name: string) =>
  scope.getByRole("button", { name, exact: true });
export const field = (scope: Page | Locator, label: string) =>
  scope.getByLabel(label, { exact: true });

/** Waits until every protocol has finished with the same digest, and gives that. */
export async function agreedDigest(scope: Page | Locator): Promise<string> {
  await expect(scope.locator('elastic-compare [aria-busy="false"] .mark.good')).toBeVisible();
  return (await scope.locator(".mark code").textContent()) ?? "";
}

/** Opens the lab on a scenario and runs it. */
export async function runInLab(page: Page, ...link: Parameters<typeof linkTo>): Promise<void> {
  await page.goto(`/${linkTo(...link)}`);
  await button(page, "Run").click();
}

export async function enter(input: Locator, text: string): Promise<void> {
  await input.fill(text);
  await input.press("Enter");
}

/** Drops files on the lab or a part of it, as from the desktop. */
export async function drop(
  page: Page,
  files: Record<string, string | Buffer>,
  target = page.getByRole("main"),
): Promise<void> {
  const encoded = Object.entries(files).map(
    ([name, content]) => [name, Buffer.from(content).toString("base64")] as const,
  );
  const dataTransfer = await page.evaluateHandle((all) => {
    const transfer = new DataTransfer();
    for (const [name, base64] of all) {
      transfer.items.add(new File([Uint8Array.from(atob(base64), (c) => c.charCodeAt(0))], name));
    }
    return transfer;
  }, encoded);
  await target.dispatchEvent("drop", { dataTransfer });
}

/** The file that a click downloads. */
export async function downloaded(control: Locator): Promise<Buffer> {
  const [download] = await Promise.all([control.page().waitForEvent("download"), control.click()]);
  return readFileSync(await download.path());
}

/** The scenario as the lab would save it now. */
export async function savedScenario(page: Page): Promise<Scenario> {
  await button(page, "Save").click();
  return JSON.parse(String(await downloaded(page.getByRole("button", { name: /^Scenario/ }))));
}

/** Waits until the lab has moved to the full engine, which alone has scripts among its examples. */
export function fullEngineIn(page: Page): Promise<void> {
  return expect(page.locator('#preset [value="script-stations"]')).toBeAttached();
}

export function expectWorkers(page: Page, count: number): Promise<void> {
  return expect.poll(() => page.workers().length).toBe(count);
}

export const code = (page: Page) => page.getByRole("textbox", { name: "The model's code" });
export const showView = (page: Page, title: string) =>
  button(page.getByRole("navigation", { name: "Views" }), title).click();

/** Types a line at the top of the script, key by key. */
export async function typeLine(page: Page, line: string): Promise<void> {
  await code(page).press("ControlOrMeta+Home");
  await page.keyboard.type(`${line}\n`, { delay: 20 });
}

/** The setup in a link or an address, if it holds one. */
export async function setupIn(link: string): Promise<Setup | undefined> {
  const packed = new URLSearchParams(new URL(link).hash.slice(1)).get("setup");
  return packed ? unpackSetup(packed) : undefined;
}

/** The link that Share gives now. */
export async function sharedLink(page: Page): Promise<string> {
  await button(page, "Share").click();
  await expect(page.getByRole("dialog")).toBeVisible();
  const link = await field(page, "The link").inputValue();
  await page.keyboard.press("Escape");
  return link;
}

/** Opens the list of drafts, and gives the button of each. */
export async function draftsOf(page: Page): Promise<Locator> {
  await button(page, "Your drafts").click();
  await expect(page.getByRole("dialog")).toBeVisible();
  return page.locator(".draft > :first-child");
}
