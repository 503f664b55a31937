// Runs the manual's examples for the web, as they stand in its pages.

import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { root } from "../../scripts/lib/shell.mjs";
import { expect, ISOLATION, pageWith, test } from "./support/fixtures";
import { agreedDigest } from "./support/lab";
import { runNatively } from "./support/native";
import { THREADED } from "./support/scenarios";

const PAGES = ["README.md", ...readdirSync(join(root, "docs")).map((name) => `docs/${name}`)];
const BLOCKS = PAGES.filter((page) => page.endsWith(".md")).flatMap((page) =>
  [...readFileSync(join(root, page), "utf8").matchAll(/^```(\w*)\n(.*?)^```/gms)].map(
    ([, language, code = ""]) => ({ page, language, code }),
  ),
);
const claimed = new Set<(typeof BLOCKS)[number]>();

/** The code block of a page that holds `sign`. */
function example(page: string, sign: string): string {
  const block = BLOCKS.find((one) => one.page === page && one.code.includes(sign));
  if (!block) throw new Error(`${page} has no example with ${sign}`);
  claimed.add(block);
  return block.code;
}

const site = (html: string, headers: Record<string, string> = ISOLATION) => ({
  headers,
  files: { "index.html": `<!doctype html><meta charset="utf-8">${html}` },
});

/** A page that runs an example, and then puts the JSON of `outcome` in its title. */
const running = (code: string, outcome: string) =>
  site(`<script type="importmap">{ "imports": { "elastic-time": "./elastic-time.js" } }</script>
    <script type="module">${code}; document.title = JSON.stringify(${outcome});</script>`);

for (const name of ["README.md", "docs/embedding.md"]) {
  const html = example(name, "<elastic-lab");
  test(`the widget of ${name} runs by itself`, async ({ page, host }) => {
    await page.goto(await host(site(html)));
    expect(await agreedDigest(page)).toBe(runNatively("msg-bias").digest);
  });
}

const iframe = example("docs/embedding.md", "<iframe");
test("the iframe runs by itself", async ({ page, host }) => {
  await page.goto(await host(site(iframe)));
  expect(await agreedDigest(page.frameLocator("iframe").locator("body"))).toBe(
    runNatively("msg-bias").digest,
  );
});

const lesson = example("docs/teaching.md", "<elastic-lab");
test("the lesson stands on its own in a course page", async ({ page, host }) => {
  await page.goto(await host(site(lesson)));
  await expect(page.locator(".task tbody tr").first()).toContainText("17 s");
  await expect(page.getByRole("navigation")).toHaveCount(0);
  await expect(page.getByRole("button", { name: /^Next: / })).toHaveCount(0);
});

const run = example("docs/embedding.md", "await run(");
test("the example of run gives the native digest", async ({ page, host }) => {
  await page.goto(await host(running(run, "result")));
  await expect(page).toHaveTitle(/digest/);
  const { ended, digest, scenario } = JSON.parse(await page.title());
  expect([ended, digest]).toEqual(["end-time", runNatively(scenario).digest]);
});

const sweep = example("docs/embedding.md", "await sweep(");
test("the example of sweep gives a point and a row for each protocol", async ({ page, host }) => {
  const outcome =
    "[points.map(({ values, runs }) => [values[0], runs]), csv.trim().split('\\n').length]";
  await page.goto(await host(running(sweep, outcome)));
  await expect(page).toHaveTitle('[[["time-warp",1],["zeta",1]],3]');
});

const headers = example("docs/embedding.md", "Cross-Origin-Opener-Policy");
test("the two headers give a page threads", async ({ page, host }) => {
  const lines = headers.trim().split("\n");
  await page.goto(
    await host(site(pageWith(), Object.fromEntries(lines.map((line) => line.split(": "))))),
  );
  expect((await page.evaluate((scenario) => elastic.run(scenario), THREADED)).clock).toBe("real");
});

const inPage = example("docs/scripts.md", "<elastic-lab");
test("a widget runs the script that is its content, and shows it", async ({ page, host }) => {
  await page.goto(await host(site(inPage)));
  await expect(page.locator("elastic-model .mark.good")).toBeVisible();
  await expect(page.locator(".cm-line").first()).toHaveText(/^export const lps = 2;$/);
  await expect(page.locator("elastic-results")).toContainText(/flight/i);
});

for (const [name, sign] of [
  ["README.md", "depot.arrivals"],
  ["docs/scripts.md", "startsService"],
  ["docs/tutorial.md", "plugs in"],
  ["docs/tutorial.md", "stayed"],
  ["docs/tutorial.md", "stranded"],
  ["docs/processes.md", "printer"],
  ["docs/simpy.md", "Garage"],
] as const) {
  const model = { kind: "script", text: example(name, sign) } as const;
  test(`the model with ${sign} in ${name} runs without a note`, async ({ api }) => {
    const result = await api.evaluate((scenario) => elastic.run(scenario), { model });
    expect([result.ended, result.digest]).toEqual(["end-time", runNatively({ model }).digest]);
    expect(runNatively({ model }).notes).toEqual([]);
  });
}

test("every example in HTML or JavaScript is run above", () => {
  const unrun = BLOCKS.filter(
    (block) => /^(html|js|ts)$/.test(block.language ?? "") && !claimed.has(block),
  );
  expect(unrun).toEqual([]);
});
