import { readFileSync } from "node:fs";
import { join } from "node:path";
import { DIST, expect, test } from "./support/fixtures";
import { agreedDigest, button, linkTo } from "./support/lab";
import { runNatively } from "./support/native";
import { SMALL, THREADED } from "./support/scenarios";

test("a host that sends no headers gets real threads, under a sub-path", async ({ page, host }) => {
  await page.goto(`${await host({ base: "/course/lab/" })}${linkTo(THREADED)}`);
  await button(page, "Run").click();
  await agreedDigest(page);
  await expect(page.getByText("On 2 real threads.")).toBeVisible();
});

test("where the service worker cannot be had, the lab says so and simulates", async ({
  page,
  host,
}) => {
  await page.goto(
    `${await host({ files: { "coi-serviceworker.js": "throw new Error()" } })}${linkTo(THREADED)}`,
  );
  await expect(page.getByText("This page has no threads")).toBeVisible();
  await button(page, "Run").click();
  await agreedDigest(page);
  await expect(page.getByText("On 2 simulated processors.")).toBeVisible();
});

test("with the header file's headers, the iframe has threads inside a plain page", async ({
  page,
  host,
}) => {
  const lines = readFileSync(join(DIST, "_headers"), "utf8").matchAll(/^ +(\S+): (.+)$/gm);
  const lab = await host({
    headers: Object.fromEntries([...lines].map(([, name, value]) => [name, value])),
  });
  const iframe = `<iframe src="${lab}embed.html${linkTo(THREADED)}" allow="cross-origin-isolated" width="900" height="600"></iframe>`;
  await page.goto(await host({ files: { "index.html": iframe } }));
  const frame = page.frameLocator("iframe").locator("body");
  await button(frame, "Run").click();
  await agreedDigest(frame);
  await expect(frame.getByText("On 2 real threads.")).toBeVisible();
});

test("Firefox runs the lab and the API on real threads, with the native digest @firefox", async ({
  baseURL,
  firefox: page,
}) => {
  await page.goto(`${baseURL}#preset=echo-system`);
  await expect.poll(async () => Boolean(await page.$("elastic-app >>> .mark.good"))).toBe(true);
  await page.goto(`${baseURL}api.html`);
  const result = await page.evaluate((scenario) => elastic.run(scenario), THREADED);
  expect([result.clock, result.digest]).toEqual(["real", runNatively(SMALL).digest]);
});
