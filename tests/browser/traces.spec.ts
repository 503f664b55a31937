import { gzipSync } from "node:zlib";
import { expect, test } from "./support/fixtures";
import { agreedDigest, downloaded, drop, field, linkTo, savedScenario } from "./support/lab";
import { commandOn, runNatively } from "./support/native";
import { SMALL } from "./support/scenarios";

/** Two chains of events, of which the first starts the second. */
function table(events: number): string {
  const row = (id: number) =>
    `${id},${id > 2 ? id - 2 : id - 1},${["<b>left</b>", "=right"][id % 2]},${id >> 1},1e-5\n`;
  const rows = Array.from({ length: events }, (_, index) => row(index + 1));
  return `id,cause,entity,time,cost\n${rows.join("")}`;
}

test("a dropped trace gets advice and a partition, and runs as it does natively", async ({
  page,
}) => {
  const text = table(2000);
  await page.goto(`/${linkTo(SMALL)}`);
  await drop(page, { "run.csv.gz": gzipSync(text) });
  await expect(page.locator(".verdict")).toContainText("on 2 processors", { timeout: 60_000 });
  await expect(page.locator(".advice dl")).toContainText("<b>left</b>");
  const csv = await downloaded(page.locator(".advice").getByRole("button", { name: /CSV/ }));
  expect(String(csv)).toMatch(/entity,processor\s+<b>left<\/b>,(\d)\s+'=right,(?!\1)/);

  const { digest } = runNatively({ model: { kind: "trace", text }, seed: SMALL.seed });
  expect(runNatively(await savedScenario(page)).digest).toBe(digest);
  await page.getByRole("navigation").getByText("Compare").click();
  expect(await agreedDigest(page)).toBe(digest);
});

test("a damaged trace is refused with its line, and the model stays", async ({ page }) => {
  await page.goto(`/${linkTo(SMALL)}`);
  await drop(page, { "run.csv": table(10).replace(",3,1e-5", ",soon,1e-5") });
  await expect(page.getByRole("alert").filter({ hasText: "run.csv, line 7" })).toBeVisible();
  expect((await savedScenario(page)).model.kind).toBe(SMALL.model.kind);
});

test("a trace is not judged on the machine of the last example", async ({ page }) => {
  await page.goto("/#view=experiments&preset=echo-system");
  await field(page, "Seed").fill("5");
  await field(page, "Seed").press("Enter");
  await page.reload();
  await expect(field(page, "Seed")).toHaveValue("5");
  await drop(page, { "run.csv": table(10) });
  await expect(page).toHaveTitle(/run\.csv/);
  const { platform, protocol } = await savedScenario(page);
  expect([platform, protocol?.kind]).toEqual([undefined, "elastic"]);
});

test("the lab and the command give one answer for a trace, whatever example came before", async ({
  page,
}) => {
  const text = table(2000);
  await page.goto("/");
  await drop(page, { "run.csv": text });
  const cores = await page.evaluate(() => navigator.hardwareConcurrency);
  const { headline } = commandOn("advise", { model: { kind: "trace", text } }, [
    `--cores=${cores}`,
  ]);
  expect(headline).toMatch(/^Use elastic on 2 processors/);
  await expect(page.locator(".verdict")).toHaveText(headline.replace("elastic", "Elastic Time"), {
    timeout: 60_000,
  });
});

test("a trace with missing causes asks, and is judged as the answer says", async ({ page }) => {
  await page.goto(`/${linkTo(SMALL)}`);
  await drop(page, { "run.csv": table(200).replace(/^(\d+),(\d+),/gm, "$1,9$2000,") });
  await page.getByRole("button", { name: "The event just before" }).click();
  await expect(page.locator(".verdict")).toContainText("Sequential is best", { timeout: 60_000 });
  expect((await savedScenario(page)).model).toMatchObject({ missing_causes: "previous" });
});
