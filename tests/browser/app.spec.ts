// A script's picture, and the app that is made of it.
import { readFileSync, writeFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import type { Page } from "@playwright/test";
import type { Scenario } from "../../www/src/engine";
import { expect, test } from "./support/fixtures";
import {
  button,
  downloaded,
  enter,
  expectWorkers,
  field,
  linkTo,
  runInLab,
  savedScenario,
  sharedLink,
} from "./support/lab";
import { expectAccessibleEverywhere } from "./support/looks";
import { commandOn } from "./support/native";

/** A guest comes every 2 minutes and stays 5, so the queue at any time can be worked out by hand. */
const BANK = `// A small <b>bank</b>. Guests come
// every two minutes.
export const parameters = {
  tellers: 2, // How many are at work
};
export const lps = 1, endTime = 100;
function* guest(lp, number) {
  const request = lp.state.tellers.request();
  yield request;
  yield lp.timeout(5);
  lp.observe("number", number + lp.uniform());
  request.release();
}
function* door(lp) {
  for (let number = 0; ; number++) {
    lp.process(guest(lp, number));
    yield lp.timeout(2);
  }
}
export function start(lp) {
  lp.process(door(lp));
  return { tellers: lp.resource("tellers", { capacity: parameters.tellers }) };
}`;
const SCENARIO: Scenario = { model: { kind: "script", file: "bank.js", text: BANK } };
const ELASTIC = [{ kind: "elastic" } as const];

const place = (page: Page, name: string) => page.locator(".place", { hasText: name });

test("the picture has each queue at each time, follows a process, and keeps its places", async ({
  page,
}) => {
  await runInLab(page, SCENARIO, ELASTIC, "model");
  await expect(page.getByText("Ran to logical time 100.")).toBeVisible();
  await expect(page.locator('elastic-model [aria-busy="false"]')).toBeVisible();
  const workers = page.workers().length;
  await page.getByText("Watch it run").click();
  // 27 have come by 53, and 20 have left.
  await enter(field(page, "Time"), "53");
  await expect(place(page, "tellers")).toContainText("5 waiting, 2 of 2 in use");
  await enter(field(page, "Time"), "4.5");
  await expect(place(page, "tellers")).toContainText("1 waiting, 2 of 2 in use");
  await expect(place(page, "door, line 17")).toContainText("1 here");

  // The first of a queue sits at the right end of its part of the box.
  const box = await place(page, "tellers").boundingBox();
  await page.waitForTimeout(1000);
  await place(page, "tellers").click({
    position: { x: 0.58 * (Number(box?.width) - 16) - 9, y: 51 },
  });
  const followed = page.locator(".followed");
  await expect(followed).toContainText('waits at line 9 for the resource "tellers"');
  await expect(followed).toContainText(/yield request;\s+number = 2/);
  await enter(field(page, "Time"), "6");
  await expect(followed).toContainText("waits at line 10 for time 10");
  await expectAccessibleEverywhere(page);

  await place(page, "door").press("ArrowDown");
  const { picture } = (await savedScenario(page)).model as { picture: Record<string, number[]> };
  expect(picture["door, line 17"]?.[1]).toBeGreaterThanOrEqual(20);
  await expect(page.getByText("Ran to logical time 100.")).toBeVisible();
  await button(page, "Play").click();
  await expect.poll(async () => Number(await field(page, "Time").inputValue())).toBeGreaterThan(8);
  await page.getByText("Watch it run").click();
  await expectWorkers(page, workers);
});

test("a model of many LPs has a map, coloured by what is chosen", async ({ page }) => {
  await page.goto("/#view=model&preset=script-stations");
  await page.getByText("Watch it run").click();
  const picture = page.locator("elastic-picture");
  await enter(field(picture, "Time"), "20");
  await field(picture, "Show").selectOption("state.served");
  await expect(picture.getByRole("img", { name: /coloured by state.served/ })).toBeVisible();
  await enter(picture.getByLabel("Inside part"), "5");
  const served = commandOn("run", {
    model: {
      kind: "script",
      text: `${readFileSync("crate/script/models/stations.js", "utf8").replace(/export const results[\s\S]*/, "")}
    export const results = (states) => states[5].served;`,
    },
    end_time: 20,
  }).model;
  await expect(picture.locator(".pointed")).toHaveText(new RegExp(`: ${served}$`));
  await expect(picture.locator(".state")).toContainText("served");
});

test("an app compares two settings on a phone, and has no code or protocols", async ({ page }) => {
  await page.goto(`/${linkTo(SCENARIO, ELASTIC, "app")}`);
  await button(page, "Compare two settings").click();
  await enter(field(page.getByRole("group", { name: "Setting B" }), "Tellers"), "3");
  const link = await sharedLink(page);
  await page.setViewportSize({ width: 360, height: 740 });
  await page.goto(link);
  await expect(page.getByRole("heading", { name: "A small <b>bank</b>" })).toBeVisible();
  await expect(page.getByText("Guests come every two minutes.")).toBeVisible();
  await button(page, "Run").press("Enter");
  const vary = ["--vary", "model.parameters.tellers=2,3"];
  const { mean } = commandOn("estimate", SCENARIO, vary).points[0].responses[
    "statistics.tellers_wait.mean"
  ];
  const shown = Number(mean.toPrecision(3));
  await expect(page.getByRole("row", { name: /Tellers wait: mean/ }).getByRole("cell")).toHaveText([
    `${shown}`,
    "0",
    `-${shown}`,
  ]);
  await expect(place(page, "tellers")).toContainText("1 of 2 in use");
  await button(page, "Setting B").click();
  await expect(place(page, "tellers")).toContainText("1 of 3 in use");
  await expect(
    page.getByText(/protocol|processor|yield|\bLP/i).filter({ visible: true }),
  ).toHaveCount(0);
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(360);
  await expectAccessibleEverywhere(page);
});

test("an app is one file, which opens from disk with no network", async ({
  page,
  context,
}, info) => {
  const model = { ...SCENARIO.model, text: `${BANK}\n// </script><!--` };
  await page.goto(`/${linkTo({ model } as Scenario, ELASTIC, "app")}`);
  await button(page, "Share").click();
  writeFileSync(info.outputPath("bank.html"), await downloaded(button(page, "Save the app")));
  await context.setOffline(true);
  await page.goto(pathToFileURL(info.outputPath("bank.html")).href);
  await expect(page).toHaveTitle("A small <b>bank</b>");
  await expect(page.getByText("Means of 20 runs")).toBeVisible();
  await enter(field(page, "Tellers"), "7");
  await expect(place(page, "tellers")).toContainText("1 of 7 in use");
  await expect(page.getByRole("row", { name: /Tellers wait: mean/ }).getByRole("cell")).toHaveText([
    "0",
  ]);
});

test("the App view starts from an example", async ({ page }) => {
  await page.goto("/#view=app");
  await expect(page.getByRole("heading", { name: "A closed network of queues" })).toBeVisible();
  await expect(button(page, "Compare two settings")).toBeVisible();
});
