// The published lab starts on the compact engine, and moves to the full one.
import { statSync } from "node:fs";
import { join } from "node:path";
import type { Page, Route } from "@playwright/test";
import { deferred } from "../../www/src/engine/deferred";
import type { Outcome } from "../../www/src/setup/events";
import { DIST, expect, test } from "./support/fixtures";
import {
  agreedDigest,
  button,
  code,
  downloaded,
  enter,
  expectWorkers,
  field,
  fullEngineIn,
  linkTo,
  runInLab,
  showView,
} from "./support/lab";
import { expectAccessible } from "./support/looks";
import { ENDLESS, SMALL } from "./support/scenarios";

const isFull = ({ pathname }: URL) =>
  pathname.endsWith(".wasm") && statSync(join(DIST, pathname)).size > 4e6;
const compactNote = (page: Page) => page.getByText("These times are from a compact engine");
const modelDigest = (page: Page) => page.locator('elastic-model [aria-busy="false"] .mark.good');

/** Keeps the full engine from the page until the function that it gives is called. */
async function holdBack(page: Page): Promise<() => void> {
  const { promise, resolve } = deferred<void>();
  await page.route(isFull, (route: Route) => promise.then(() => route.continue()));
  return resolve;
}

function downloadsOf(page: Page): URL[] {
  const urls: URL[] = [];
  page.on("request", (it) => it.url().endsWith(".wasm") && urls.push(new URL(it.url())));
  return urls;
}

async function savedResults(page: Page): Promise<Outcome> {
  await button(page, "Save").click();
  return JSON.parse(String(await downloaded(page.getByRole("button", { name: /^Results/ }))));
}

test("no engine is fetched twice, and one stays", async ({ page }) => {
  const downloads = downloadsOf(page);
  await runInLab(page, SMALL);
  await agreedDigest(page);
  await fullEngineIn(page);
  await expectWorkers(page, 1);
  expect(downloads.map(String)).toEqual([...new Set(downloads.map(String))]);
  // Simulated times are the same on both.
  await expect(compactNote(page)).toHaveCount(0);
});

test("the first run does not wait for the full engine, which brings the rest @published", async ({
  page,
}) => {
  const release = await holdBack(page);
  await page.goto("/");
  const digest = await agreedDigest(page);
  await expect(compactNote(page)).toBeVisible();
  expect((await savedResults(page)).compact).toBe(true);
  await expect(button(page, "Your rule")).toHaveCount(0);
  await field(page, "End time").fill("5");

  release();
  await fullEngineIn(page);
  await expect(button(page, "Your rule")).toBeVisible();
  await expect(field(page, "End time")).toBeFocused();
  await expect(field(page, "End time")).toHaveValue("5");
  await expect(compactNote(page)).toBeVisible();
  await enter(field(page, "End time"), "100");
  await expect(compactNote(page)).toHaveCount(0);
  await expect(page.locator(".mark code")).not.toHaveText(digest);
  await agreedDigest(page);
  await button(page, "History").click();
  await expect(page.getByRole("dialog").getByRole("listitem")).toHaveCount(2);
  await expect(page.getByRole("dialog").getByText("compact engine")).toHaveCount(1);
  await page.keyboard.press("Escape");

  await field(page, "Start from an example").selectOption("script-stations");
  await showView(page, "Model");
  await expect(modelDigest(page)).toBeVisible();
});

test("a comparison ends on the engine that it began on @published", async ({ page }) => {
  await page.addInitScript(`window.ranOn = new Set();
    window.Worker = class extends Worker {
      constructor(url, options) {
        super(url, options);
        this.build = /worker-(\\w+)/.exec(url)[1];
      }
      postMessage(message, ...rest) {
        if (message.type === "run") ranOn.add(this.build);
        super.postMessage(message, ...rest);
      }
    }`);
  const release = await holdBack(page);
  await runInLab(page, ENDLESS);
  const running = page.locator('.summary [data-status="running"]');
  await expect(running).toContainText(/Elastic Time.*\d,\d{3}/s);
  release();
  await fullEngineIn(page);
  await expect(running).toContainText("Elastic Time");
  await button(page, "Skip").click();
  await expect(page.locator(".summary tfoot")).toContainText(/\d,\d{3}/);
  await button(page, "Stop").click();
  await expectWorkers(page, 1);
  expect(await page.evaluate("[...ranOn]")).toEqual(["compact"]);
  await button(page, "Run").click();
  await expect.poll(() => page.evaluate("[...ranOn]")).toEqual(["compact", "full"]);
});

test("a view that needs the full engine says that it waits, and the others go on @published", async ({
  page,
}) => {
  const release = await holdBack(page);
  await runInLab(page, SMALL);
  const digest = await agreedDigest(page);
  await showView(page, "Experiments");
  await expect(page.getByText(/Loading the full engine|full engine has stalled/)).toBeVisible();
  await showView(page, "Compare");
  await enter(field(page, "LPs"), "7");
  await expect(page.locator(".mark code")).not.toHaveText(digest);
  await agreedDigest(page);
  await page.goto(`/${linkTo(SMALL, undefined, "experiments")}&topic=sweep`);
  release();
  const view = page.locator("elastic-experiments");
  await field(view, "Values").fill("2,4");
  await button(view, "Run").click();
  await expect(view.locator("form").getByRole("status")).toHaveText(/ runs finished/);
  await expect(page.locator(".note.engine")).toHaveCount(0);
});

const FAULTS = {
  failed: (route: Route) => route.fulfill({ status: 503 }),
  stalled: () => {},
};

for (const [fault, answer] of Object.entries(FAULTS)) {
  test(`a download that has ${fault} is tried again @published`, async ({ page }) => {
    await page.route(isFull, answer);
    await runInLab(page, SMALL);
    await agreedDigest(page);
    await expect(page.getByText(`The download of the full engine has ${fault}`)).toBeVisible();
    await expectAccessible(page);
    await page.route(isFull, (route) => route.continue());
    await button(page, "Try again").click();
    await fullEngineIn(page);
    await expect(page.locator(".note.engine")).toHaveCount(0);
  });
}

test("a link whose engine failed to load opens once that has come @published", async ({ page }) => {
  await page.route(isFull, FAULTS.failed);
  await page.goto("/#preset=script-stations&view=model");
  await expect(button(page, "Try again")).toBeVisible();
  await page.unroute(isFull);
  await button(page, "Try again").click();
  await expect(field(page, "Start from an example")).toHaveValue("script-stations");
  await expect(code(page)).toBeVisible();
});

test("a link that needs the full engine fetches no other @published", async ({ page }) => {
  const release = await holdBack(page);
  await runInLab(page, SMALL);
  await agreedDigest(page);
  const examples = () =>
    page
      .locator("#preset optgroup option")
      .evaluateAll((all) => all.map((it) => String(it.getAttribute("value"))));
  const early = await examples();
  release();
  await fullEngineIn(page);
  // The engine is chosen by the first word of an example's name, so one of each will do.
  const late = (await examples()).filter((name) => !early.includes(name));
  const names = new Map(late.map((name) => [name.split("-")[0], name])).values();
  const links = [
    "#view=model",
    linkTo({ model: { kind: "colonies" } }),
    ...[...names].map((name) => `#preset=${name}`),
  ];
  const downloads = downloadsOf(page);
  for (const link of links) {
    await page.goto("about:blank");
    await page.goto(`/${link}`);
    await fullEngineIn(page);
    await expect(field(page, "End time")).toBeVisible();
    await expect(page.getByRole("alert")).toHaveCount(0);
  }
  expect(downloads.map(isFull)).toEqual(links.map(() => true));
});
