// Steps that many tests of the lab share.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { deflateSync } from "node:zlib";
import type { Locator, Page } from "@playwright/test";
import type axe from "axe-core";
import type { Scenario } from "../../../www/src/engine";
import type { Setup } from "../../../www/src/setup/setup";
import { expect } from "./fixtures";

/** Over in a moment, with rollbacks, and the same on every machine. */
export const SMALL = {
  seed: 3,
  end_time: 40,
  model: { kind: "phold", lps: 16, population: 2, remote: 0.9 },
  platform: { kind: "virtual", processors: 4 },
} satisfies Scenario;

/** Runs until it is stopped. */
export const ENDLESS = {
  end_time: 1e9,
  model: { kind: "phold", lps: 64 },
  platform: { kind: "threads", processors: 2 },
} satisfies Scenario;

/** The fragment of a link to a scenario. */
export function linkTo(scenario: Scenario, protocols?: Setup["protocols"], view?: string): string {
  const setup: Setup = {
    scenario,
    protocols: protocols ?? [{ kind: "time-warp" }, { kind: "elastic" }],
  };
  return `#${view ? `view=${view}&` : ""}setup=1.${deflateSync(JSON.stringify(setup)).toString("base64url")}`;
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

/** Drops files on the lab, as from the desktop. */
export async function drop(page: Page, files: Record<string, string | Buffer>): Promise<void> {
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
  await page.getByRole("main").dispatchEvent("drop", { dataTransfer });
}

/** The file that a click downloads. */
export async function downloaded(control: Locator): Promise<Buffer> {
  const [download] = await Promise.all([control.page().waitForEvent("download"), control.click()]);
  return readFileSync(await download.path());
}

/** Fails on any serious or critical violation that axe finds, and on sideways scrolling. */
export async function expectAccessible(page: Page): Promise<void> {
  await page.addScriptTag({ path: createRequire(import.meta.url).resolve("axe-core") });
  const { violations } = await page.evaluate(() =>
    (window as unknown as { axe: typeof axe }).axe.run(),
  );
  const serious = violations.filter(({ impact }) => impact === "serious" || impact === "critical");
  expect(
    serious.map(({ id, nodes }) => `${id}: ${nodes.map(({ html }) => html).join(" ")}`),
  ).toEqual([]);
  expect(
    await page.evaluate(() => document.documentElement.scrollWidth - innerWidth),
  ).toBeLessThanOrEqual(0);
}
