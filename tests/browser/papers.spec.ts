import { readFileSync } from "node:fs";
import { join } from "node:path";
import type { Page } from "@playwright/test";
import { root } from "../../scripts/lib/shell.mjs";
import type { Evidence } from "../../www/src/engine";
import { expect, test } from "./support/fixtures";
import { agreedDigest, button } from "./support/lab";
import { expectAccessibleEverywhere } from "./support/looks";

const RECORD: Evidence[] = JSON.parse(
  readFileSync(join(root, "docs/reproduction/claims.json"), "utf8"),
);

const card = (page: Page, title: string) => page.locator("elastic-claims", { hasText: title });

test("every claim is listed under its paper, with both figures and its verdict", async ({
  page,
}) => {
  await page.goto("/#view=papers");
  const papers = [...new Set(RECORD.map(({ paper }) => paper))];
  for (const [index, paper] of papers.entries()) {
    await page.getByRole("navigation", { name: "Papers" }).getByRole("button").nth(index).click();
    const findings = RECORD.filter((topic) => topic.paper === paper).flatMap((it) => it.findings);
    const part = (selector: string) => page.locator(`elastic-claims li ${selector}`);
    await expect(part(".claim")).toHaveText(findings.map(({ claim }) => claim));
    await expect(part(".verdict")).toHaveText(
      findings.map((it) => (it.undecided ? "Undecided" : it.holds ? "Holds" : "Does not")),
    );
    await expect(part("div:nth-child(1) > dd")).toHaveText(findings.map(({ paper }) => paper));
    await expect(part("div:nth-child(2) > dd")).toContainText(findings.map(({ ours }) => ours));
  }
  await page.getByText("The figures", { exact: true }).click();
  await expectAccessibleEverywhere(page);
});

test("the browser judges a topic as the command did, and a long one can be stopped", async ({
  page,
}) => {
  await page.goto("/#view=papers");
  const [long, short] = [card(page, "Curves over s"), card(page, "any margin")];
  await button(long, "Judge again").click();
  await expect(long.getByText(/^[1-9]\d* of \d+ runs$/)).toBeVisible();
  await button(long, "Stop").click();
  await expect(long.getByRole("status")).toContainText("As recorded");
  await button(short, "Judge again").click();
  await expect(short.getByRole("status")).toContainText("the same as recorded");

  // The first claim, whose formulas give 20 × 21 / 2 and 2 × 20 − 1.
  await page.getByRole("button", { name: /^Try it: Time Warp takes/ }).click();
  const tried = page.locator("elastic-tried");
  await expect(tried.locator(".claim")).toHaveText([/^Time Warp takes n\(n \+ 1\)\/2/]);
  await expect(tried).toContainText(
    "hand-off 20 ends at 210 s under Time Warp and 39 s under ZETA",
  );
  await expectAccessibleEverywhere(page);
  await page.goBack();
  await expect(short.getByRole("status")).toContainText("the same as recorded");
});

test("a claim opens as a comparison, and Back returns to its paper", async ({ page }) => {
  await page.goto("/#view=papers&topic=diagnosis");
  await page.getByRole("button", { name: /^Try it: From 8 processors on/ }).click();
  await agreedDigest(page);
  await expect(page.locator("elastic-compare").getByText(/lazy/).first()).toBeVisible();
  await expect(page.locator("elastic-tried .claim")).toHaveText([/^From 8 processors on/]);
  await page.goBack();
  await expect(card(page, "Which factors")).toBeVisible();
});
