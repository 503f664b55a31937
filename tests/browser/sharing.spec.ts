import { writeFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import type { Route } from "@playwright/test";
import { expect, test } from "./support/fixtures";
import { agreedDigest, button, enter, field, linkTo, runInLab } from "./support/lab";
import { ENDLESS, SMALL } from "./support/scenarios";

test("the link holds the whole setup", async ({ page, browser }) => {
  await page.context().grantPermissions(["clipboard-read", "clipboard-write"]);
  await page.goto(`/${linkTo(SMALL, [{ kind: "zeta" }, { kind: "padoc" }])}`);
  await enter(field(page, "LPs"), "11");
  const digest = await agreedDigest(page);
  await button(page, "Share").click();
  await button(page, "Copy link").click();
  await expect(page.getByText("Copied the link.")).toBeVisible();

  const other = await browser.newPage();
  await other.goto(await page.evaluate(() => navigator.clipboard.readText()));
  await button(other, "Run").click();
  expect(await agreedDigest(other)).toBe(digest);
  await expect(other.locator(".summary tbody th")).toHaveText(["ZETA", "PADOC"]);
  await other.close();
});

for (const path of ["/", "/embed.html"]) {
  test(`a link to ${path} does not start its own scenario unasked`, async ({ page }) => {
    await page.goto(`${path}${linkTo(ENDLESS)}&autorun`);
    await expect(page.getByText("Press Run to start.")).toBeVisible();
    await expect(page.locator('.summary [data-status="idle"]')).toHaveCount(2);
  });
}

test("a link to a preset runs it", async ({ page }) => {
  await page.goto("/#preset=echo-system");
  await agreedDigest(page);
  await expect(field(page, "Start from an example")).toHaveValue("echo-system");
});

test("a damaged link gives a message, and the lab still works", async ({ page }) => {
  const link = linkTo(SMALL);
  const cases = [
    [link.slice(0, -9), /damaged/],
    [`${link.slice(0, 40)}xyz${link.slice(43)}`, /damaged/],
    [linkTo(SMALL, []), /damaged/],
    [link.replace("=1.", "=2."), /newer version/],
    ["#preset=pholt", /no preset/],
  ] as const;
  for (const [fragment, message] of cases) {
    await page.goto("about:blank");
    await page.goto(`/${fragment}`);
    await expect(page.getByRole("alert")).toContainText(message);
    await expect(button(page, "Run")).toBeVisible();
    expect(new URL(page.url()).hash).toBe(fragment);
  }
});

test("a link that is slow to read gives way to a later one", async ({ page }) => {
  const held: Route[] = [];
  await page.route("**/*.wasm", (route) => void held.push(route));
  await page.goto("/#preset=echo-system");
  await expect.poll(() => held.length).toBe(1);
  await expect(button(page, "Share")).toBeVisible();
  await page.goto(`/${linkTo(SMALL)}`);
  await expect(page.getByText("Press Run to start.")).toBeVisible();
  await held[0]?.continue();
  await expect(field(page, "LPs")).toHaveValue("16");
});

test("the history survives a reload", async ({ page }) => {
  await runInLab(page, SMALL);
  const digest = await agreedDigest(page);
  await enter(field(page, "LPs"), "7");
  await expect(page.locator(".mark code")).not.toHaveText(digest);
  await agreedDigest(page);
  await button(page, "History").click();
  const items = page.getByRole("dialog").getByRole("listitem");
  await expect(items).toHaveCount(2);

  await page.reload();
  await expect(field(page, "LPs")).toHaveValue("7");
  await button(page, "History").click();
  await items.last().click();
  await expect(field(page, "LPs")).toHaveValue("16");
  expect(await agreedDigest(page)).toBe(digest);
  await button(page, "History").click();
  await button(page, "Clear history").click();
  await expect(items).toHaveCount(0);
  await button(page, "Undo the clearing").click();
  await expect(items).toHaveCount(2);
});

test("the embed code and the iframe code work in a page of another origin, or on disk", async ({
  page,
  host,
}, info) => {
  const lab = await host({ headers: { "Access-Control-Allow-Origin": "*" } });
  const topology = {
    kind: "file",
    file: "Zürich's 🚋 <&>.gv",
    text: "digraph { é -> 東 -> é }",
  } as const;
  await page.goto(`${lab}${linkTo({ ...SMALL, model: { kind: "queueing", topology } })}`);
  await button(page, "Run").click();
  const digest = await agreedDigest(page);
  await button(page, "Share").click();
  const code = (name: string) => field(page, name).inputValue();
  await expect(field(page, "The embed code")).toHaveValue(/elastic-lab/);
  const files = {
    "widget.html": await code("The embed code"),
    "frame.html": await code("The iframe code"),
  };
  const course = await host({ files });

  await page.goto(`${course}widget.html`);
  expect(await agreedDigest(page)).toBe(digest);
  await page.goto(`${course}frame.html`);
  const frame = page.frameLocator("iframe").locator("body");
  expect(await agreedDigest(frame)).toBe(digest);

  const onDisk = info.outputPath("widget.html");
  writeFileSync(onDisk, `<meta charset="windows-1252">${files["widget.html"]}`);
  await page.goto(pathToFileURL(onDisk).href);
  expect(await agreedDigest(page)).toBe(digest);
  await expect(page.getByRole("heading", { name: topology.file })).toBeVisible();
});

test("the history says which of several means has changed, with all its digits", async ({
  page,
}) => {
  const model = { kind: "synthetic", increment: { kind: "exponential", mean: 1.2341 } } as const;
  await runInLab(page, { ...SMALL, end_time: 5, model });
  const digest = await agreedDigest(page);
  await enter(field(page, "Mean"), "1.2342");
  await expect(page.locator(".mark code")).not.toHaveText(digest);
  await agreedDigest(page);
  await button(page, "History").click();
  await expect(page.getByRole("dialog")).toContainText("Increment › Mean 1.2341 → 1.2342");
});
