// What was written or stored with release 0.1.0 (commit 4509cbe) keeps working. The JSON files in
// release/ were recorded from that release's own build, in Chromium. Never write them again.

import { readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import type { Page } from "@playwright/test";
import type { Result } from "../../www/src/index";
import { program } from "./release/program";
import { fieldsOf } from "./support/fields";
import { expect, ISOLATION, pageWith, test } from "./support/fixtures";
import { agreedDigest, button, drop, savedScenario } from "./support/lab";

function text(name: string): string {
  const bytes = readFileSync(new URL(`release/${name}`, import.meta.url));
  return String(name.endsWith(".gz") ? gunzipSync(bytes) : bytes);
}

/** What Share gave, with addresses relative to the lab, and what the lab showed and saved. */
interface Shared {
  name: string;
  link: string;
  widget: string;
  iframe: string;
  protocols: string[];
  digest: string;
  scenario: Record<string, unknown>;
}

const SHARED: Shared[] = JSON.parse(text("shared.json"));
const [FIRST] = SHARED as [Shared];
const DARK = "rgb(25, 29, 36)";
const LIGHT = "rgb(255, 255, 255)";

const site = (html: string) => ({ headers: ISOLATION, files: { "course.html": html } });
const protocolsIn = (scope: Pick<Page, "locator">) => scope.locator(".summary tbody th");

for (const { name, link, widget, iframe, protocols, digest, scenario } of SHARED) {
  const runsUnasked = link.includes("preset=");

  test(`the link to ${name} opens whole, with the same digest`, async ({ page }) => {
    await page.goto(`/${link}`);
    if (!runsUnasked) await button(page, "Run").click();
    expect(await agreedDigest(page)).toBe(digest);
    await expect(protocolsIn(page)).toHaveText(protocols);
    expect(await savedScenario(page)).toMatchObject(scenario);
  });

  test(`the embed code and the iframe of ${name} give that digest`, async ({ page, host }) => {
    await page.goto(`${await host(site(`<meta charset="utf-8">${widget}`))}course.html`);
    expect(await agreedDigest(page)).toBe(digest);
    await expect(protocolsIn(page)).toHaveText(protocols);

    await page.goto(`${await host(site(iframe))}course.html`);
    const frame = page.frameLocator("iframe").locator("body");
    if (!runsUnasked) await button(frame, "Run").click();
    expect(await agreedDigest(frame)).toBe(digest);
  });
}

test("the stored history and theme come back", async ({ page, context, baseURL }) => {
  const stored = JSON.parse(text("storage.json.gz"));
  const origins = [{ ...stored, origin: new URL(String(baseURL)).origin }];
  await context.setStorageState({ cookies: [], origins });

  // The link of a remembered comparison shows its results, where it would otherwise wait for Run.
  await page.goto(`/${FIRST.link}`);
  expect(await agreedDigest(page)).toBe(FIRST.digest);
  await expect(page.locator(".outcome")).toHaveCSS("background-color", DARK);

  const items = page.getByRole("dialog").getByRole("listitem");
  for (const [index, { digest, protocols, scenario }] of SHARED.toReversed().entries()) {
    await button(page, "History").click();
    await expect(items).toHaveCount(SHARED.length);
    await items.nth(index).click();
    await expect(page.locator(".mark code")).toHaveText(digest);
    await expect(protocolsIn(page)).toHaveText(protocols);
    expect(await savedScenario(page)).toMatchObject(scenario);
  }
});

test("saved results open, and run again to the same digest", async ({ page }) => {
  const { results }: { results: Result[] } = JSON.parse(text("results.json.gz"));
  await page.goto(`/${FIRST.link}`);
  await drop(page, { "results.json": text("results.json.gz") });
  expect(await agreedDigest(page)).toBe(results[0]?.digest);

  await page.getByRole("button", { name: /^Run/ }).click();
  // Only a comparison that has run is remembered.
  await expect(async () => {
    await page.keyboard.press("Escape");
    await button(page, "History").click();
    await expect(page.getByRole("dialog").getByRole("listitem")).toHaveCount(1, { timeout: 500 });
  }).toPass();
  expect(await agreedDigest(page)).toBe(results[0]?.digest);
});

test("a program on the JavaScript API gets the same answers, with every field", async ({ api }) => {
  const then = JSON.parse(text("api.json"));
  const now = await api.evaluate(program, then.measurements);
  expect(now.values).toEqual(then.values);
  expect(now.resumed).toEqual(then.measurements.map(() => "kept"));
  // Null stands for an infinite time, and which are infinite depends on the moment of the report.
  const numbers = (times?: (number | null)[]) => times?.map((time) => time ?? Infinity);
  const progress = {
    ...now.objects.progress,
    next_times: numbers(now.objects.progress?.next_times),
    unreceived_times: numbers(now.objects.progress?.unreceived_times),
  };
  const lists = { ...now, fields: fieldsOf({ ...now.objects, progress }) };
  for (const name of ["exports", "presets", "csvColumns", "fields"] as const) {
    const lost = then[name].filter((item: string) => !lists[name].includes(item));
    // These are no longer listed, and still open.
    expect(lost, name).toEqual(name === "presets" ? ["chase", "diagnosis"] : []);
  }
});

test.describe("the element's attributes and the iframe's fragment", () => {
  const forms: Record<string, (settings: Record<string, string>) => string> = {
    element: (settings) => {
      const attributes = Object.entries(settings).map(([name, value]) => `${name}="${value}"`);
      return `course.html?${new URLSearchParams({ tag: `<elastic-lab ${attributes.join(" ")}>` })}`;
    },
    iframe: (settings) => `embed.html#${new URLSearchParams(settings)}`,
  };
  const course = pageWith(
    '<script>document.write(new URLSearchParams(location.search).get("tag"))</script>',
  );

  for (const [form, address] of Object.entries(forms)) {
    test(`the ${form} takes every control, theme and view`, async ({ page, host }) => {
      const lab = await host(site(course));
      const show = async (settings: Record<string, string>) => {
        await page.goto("about:blank");
        await page.goto(lab + address({ preset: "echo-system", ...settings }));
      };
      const charts = page.locator("elastic-chart h3");

      await show({ theme: "light" });
      await expect(page.getByText("Press Run to start.")).toBeVisible();
      await expect(page.locator(".outcome")).toHaveCSS("background-color", LIGHT);
      await expect(charts).toHaveCount(2);

      const controls = "form results slider topology details progress rollbacks memory depth scale";
      await show({ controls, theme: "dark", autorun: "" });
      await agreedDigest(page);
      await expect(page.locator(".outcome")).toHaveCSS("background-color", DARK);
      await expect(charts).toHaveCount(5);
      await expect(page.locator("elastic-forms")).toBeVisible();
      await expect(page.getByRole("slider")).toBeVisible();
      await expect(page.getByRole("img", { name: /^The topology/ })).toBeVisible();
      await expect(page.getByText("All counters")).toBeVisible();
      await expect(page.getByRole("button", { name: /^Run/ })).toHaveCount(0);

      await page.emulateMedia({ colorScheme: "dark" });
      await show({ controls: "run", theme: "auto" });
      await expect(button(page, "Run")).toBeVisible();
      await expect(page.locator(".outcome")).toHaveCSS("background-color", DARK);
      await expect(protocolsIn(page)).toHaveCount(0);

      for (const view of ["compare", "replay", "editor", "experiments", "lessons"]) {
        await show({ view });
        await expect(page.locator(`elastic-${view}`)).toBeVisible();
      }
      await show({ view: "lessons", topic: "echoing" });
      await expect(page.getByRole("heading", { name: "Echoing" })).toBeVisible();
    });
  }
});

test("a link to any lesson or experiment still finds it", async ({ page }) => {
  const topics: { link: string; heading: string }[] = JSON.parse(text("topics.json"));
  for (const { link, heading } of topics) {
    await page.goto(`/${link}`);
    await expect(page.getByRole("heading", { name: heading, exact: true })).toBeVisible();
    await expect(page.getByRole("alert")).toHaveCount(0);
  }
});
