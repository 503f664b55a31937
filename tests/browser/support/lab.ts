// Steps that many tests of the lab share.
import { readFileSync } from "node:fs";
import type { Locator, Page } from "@playwright/test";
import { setupParameter } from "../../../scripts/lib/link.mjs";
import type { Scenario } from "../../../www/src/engine";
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

export function expectWorkers(page: Page, count: number): Promise<void> {
  return expect.poll(() => page.workers().length).toBe(count);
}
