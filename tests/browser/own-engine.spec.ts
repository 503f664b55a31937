// The engine of crate/own-engine, as `wasm-pack build` makes it.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { root } from "../../scripts/lib/shell.mjs";
import { OWN_ENGINE } from "../../scripts/lib/wasm-pack.mjs";
import type { Scenario } from "../../www/src/engine";
import { inFolder } from "./support/consumer";
import { DIST, expect, ISOLATION, pageWith, test } from "./support/fixtures";
import { agreedDigest, button, enter, field, sharedLink, showView } from "./support/lab";

/** `cargo test` holds the crate to it. */
const [, NATIVE] =
  /"([0-9a-f]{16})"/.exec(readFileSync(join(root, "crate/own-engine/tests/digest.rs"), "utf8")) ??
  [];
const RUMOURS = {
  model: { kind: "rumours" },
  platform: { kind: "threads", processors: 2 },
} as unknown as Scenario;
const SHARED = { headers: { "Access-Control-Allow-Origin": "*" } };

test("run and sweep take it, on two workers, and others go on without it", async ({
  api,
  host,
}) => {
  const engine = `${await host(SHARED, OWN_ENGINE)}own_engine.js`;
  const { result, points, refusal } = await api.evaluate(
    async ([scenario, engine]) => ({
      result: await elastic.run(scenario, { engine }),
      ...(await elastic.sweep(
        { scenario, vary: [{ path: "model.villages", values: [8, 16] }] },
        { engine },
      )),
      refusal: await elastic.run(scenario).catch(({ field }) => field),
    }),
    [RUMOURS, engine] as const,
  );
  expect([result.digest, result.clock, result.processors.length]).toEqual([NATIVE, "real", 2]);
  expect(points.map(({ runs }) => runs)).toEqual([5, 5]);
  expect(refusal).toBe("model.kind");
});

test("the lab asks before it loads one from elsewhere, and then has its form and views", async ({
  page,
  host,
}) => {
  const elsewhere = await host(SHARED, OWN_ENGINE);
  const asked: string[] = [];
  page.on("request", (request) => request.url().startsWith(elsewhere) && asked.push(request.url()));
  await page.goto(`/?engine=${elsewhere}own_engine.js#preset=phold`);
  await button(page, "Go on without it").click();
  await agreedDigest(page);
  expect([asked, new URL(page.url()).search]).toEqual([[], ""]);

  await page.goto(`/?engine=${elsewhere}own_engine.js#preset=rumours`);
  await button(page, "Load the engine").click();
  expect(await agreedDigest(page)).toBe(NATIVE);
  await enter(field(page, "Processors"), "2");
  await expect(page.getByText("On 2 real threads.")).toBeVisible();
  expect(await agreedDigest(page)).toBe(NATIVE);
  await enter(field(page, "Villages"), "12");
  await expect.poll(() => agreedDigest(page)).not.toBe(NATIVE);
  expect(await sharedLink(page)).toContain("?engine=");
  await showView(page, "Replay");
  await expect(page.locator("elastic-replay canvas").first()).toBeVisible();
  await page.evaluate(() => (location.hash = "view=experiments&topic=advice&preset=rumours"));
  await button(page.locator("elastic-experiments"), "Run").click();
  await expect(page.locator(".advice .verdict")).toBeVisible();
});

test("a widget takes it, and one of another version is refused by name", async ({ page, host }) => {
  const engine = `${await host(SHARED, OWN_ENGINE)}own_engine.js`;
  const widget = `<elastic-lab engine="${engine}" scenario='${JSON.stringify(RUMOURS)}' autorun></elastic-lab>`;
  const url = `${await host({ headers: ISOLATION, files: { "own.html": pageWith(widget) } })}own.html`;
  await page.goto(url);
  expect(await agreedDigest(page)).toBe(NATIVE);

  const bindings = readFileSync(join(OWN_ENGINE, "own_engine.js"), "utf8");
  const older = bindings.replace("export function version() {", '$& return "0.0.7";');
  const other = `${await host({ ...SHARED, files: { "own_engine.js": older } }, OWN_ENGINE)}own_engine.js`;
  const run = page.evaluate((engine) => elastic.run("phold", { engine }), other);
  await expect(run).rejects.toThrow(/own_engine.js is of version 0.0.7, and this page of/);
});

test("Node takes it by its path", () => {
  const code = `const { run } = await import("./node.js");
    console.log((await run(${JSON.stringify(RUMOURS)}, { engine: process.argv[1] })).digest);`;
  const node = [
    process.execPath,
    "--input-type=module",
    "--eval",
    code,
    join(OWN_ENGINE, "own_engine.js"),
  ];
  expect(inFolder(DIST, node).trim()).toBe(NATIVE);
});
