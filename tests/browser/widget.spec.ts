import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import type { Page } from "@playwright/test";
import type { ElasticLab } from "../../www/src/index";
import { DIST, expect, ISOLATION, pageWith, test } from "./support/fixtures";
import { agreedDigest, button, enter, expectWorkers, field } from "./support/lab";
import { paintedPixels, pictureOf } from "./support/looks";
import { runNatively } from "./support/native";
import { ENDLESS, SMALL, THREADED } from "./support/scenarios";

const widget = (attributes = "autorun", scenario: object = SMALL) =>
  `<elastic-lab scenario='${JSON.stringify(scenario)}' ${attributes}></elastic-lab>`;
const site = (body: string, files = {}) => ({
  headers: ISOLATION,
  files: { "index.html": pageWith(body), ...files },
});

function requestsOf(page: Page): string[] {
  const paths: string[] = [];
  page.on("request", (request) => paths.push(new URL(request.url()).pathname));
  return paths;
}

/** A script that presses Stop just after the widget's n-th result. */
const stopAfterResult = (count: number) => `<script>
  const within = (root) => [...root.querySelectorAll("*")].flatMap((one) => one.shadowRoot ? within(one.shadowRoot) : one);
  const stop = () => within(document).find((one) => one.matches("button") && one.textContent.trim() === "Stop").click();
  let results = 0;
  addEventListener("result", async () => {
    if (++results !== ${count}) return;
    // Lets the next run begin, but not end.
    for (let turn = 0; turn < 50; turn++) await null;
    stop();
  });
</script>`;

test("it runs a preset and dispatches each result", async ({ page, host }) => {
  const listener = `<script>results = []; addEventListener("result", (event) => results.push(event.detail))</script>`;
  await page.goto(
    await host(site(`${listener}<elastic-lab preset="echo-system" autorun></elastic-lab>`)),
  );
  const digest = await agreedDigest(page);
  expect(await page.evaluate("results.map((result) => result.digest)")).toEqual([digest, digest]);
});

test("its download is under 700 kB gzipped @published", async ({ page, host }) => {
  const paths = requestsOf(page);
  await page.goto(await host(site(widget())));
  await agreedDigest(page);
  const files = [...new Set(paths)].filter((path) => /\.(js|wasm)$/.test(path));
  expect(files.filter((path) => /wasm$|worker/.test(path))).toHaveLength(2);
  const bytes = files.reduce(
    (sum, path) => sum + gzipSync(readFileSync(join(DIST, path)), { level: 9 }).length,
    0,
  );
  expect(bytes).toBeLessThan(700_000);
});

test("it runs stations with several servers, and colonies, which the compact engine lacks", async ({
  page,
  host,
}) => {
  const nodes = [{ servers: 3 }, {}];
  const topology = {
    kind: "arcs",
    nodes,
    arcs: [
      [0, 1],
      [1, 0],
    ],
  };
  const scenario = { model: { kind: "queueing", topology }, end_time: 50 };
  await page.goto(await host(site(widget("autorun", scenario))));
  expect(await agreedDigest(page)).toBe(runNatively(scenario).digest);
  await page.goto(await host(site(`<elastic-lab preset="colonies" autorun></elastic-lab>`)));
  expect(await agreedDigest(page)).toBe(runNatively("colonies").digest);
});

test("attributes choose the protocols, the controls and the theme", async ({ page, host }) => {
  await page.goto(
    await host(
      site(widget('protocols="zeta chandy-misra" controls="form results memory" theme="dark"')),
    ),
  );
  await expect(page.locator(".summary tbody th")).toHaveText(["ZETA", "Chandy–Misra"]);
  await expect(page.locator("elastic-chart h3")).toHaveText(["Memory"]);
  await expect(button(page, "Run")).toHaveCount(0);
  await expect(page.locator(".outcome")).toHaveCSS("background-color", "rgb(25, 29, 36)");
  await enter(field(page, "LPs"), "8");
  await agreedDigest(page);
  await page.locator("elastic-lab").evaluate((element) => element.setAttribute("theme", "light"));
  await expect(page.locator(".outcome")).toHaveCSS("background-color", "rgb(255, 255, 255)");
});

test("a scenario is fetched from a URL, with the file that it names", async ({ page, host }) => {
  const text = "a b\nb c\nc a\n";
  const withTopology = (source: object) => ({
    ...SMALL,
    model: { kind: "queueing", topology: { kind: "file", ...source } },
  });
  const files = {
    "week1/s.json": JSON.stringify(withTopology({ file: "net.txt" })),
    "week1/net.txt": text,
  };
  await page.goto(
    await host(site('<elastic-lab scenario="week1/s.json" autorun></elastic-lab>', files)),
  );
  expect(await agreedDigest(page)).toBe(runNatively(withTopology({ text })).digest);
});

test("a wrong attribute is named in the widget", async ({ page, host }) => {
  const attributes = [
    'preset="pholt"',
    'view="compair"',
    'scenario="gone.json"',
    'view="lessons" topic="echo"',
  ];
  await page.goto(
    await host(site(attributes.map((one) => `<elastic-lab ${one}></elastic-lab>`).join(""))),
  );
  await expect(page.getByRole("alert")).toHaveText([
    /pholt/,
    /compair.*compare/,
    /gone\.json.*404/,
    /"echo" is not one of why, straggler, echoing/,
  ]);
});

test("nothing heavy loads until it nears the screen", async ({ page, host }) => {
  const paths = requestsOf(page);
  await page.goto(await host(site(`<div style="height: 5000px"></div>${widget()}`)), {
    waitUntil: "networkidle",
  });
  expect(paths.filter((path) => /wasm|worker|body/.test(path))).toEqual([]);
  await page.locator("elastic-lab").scrollIntoViewIfNeeded();
  await agreedDigest(page);
});

test("several share one engine, and the last to go ends it in mid-run", async ({ page, host }) => {
  const paths = requestsOf(page);
  await page.goto(
    await host(site(widget("autorun controls=results").repeat(2) + widget("", ENDLESS))),
  );
  const widgets = page.locator("elastic-lab");
  for (const index of [0, 1]) await agreedDigest(widgets.nth(index));
  expect(page.workers()).toHaveLength(1);
  expect(paths.filter((path) => path.endsWith(".wasm"))).toHaveLength(1);

  await button(page, "Run").click();
  await expect(page.getByText(/% done/)).toBeVisible();
  await page.evaluate(() => document.body.replaceChildren());
  await expectWorkers(page, 0);
});

test("one that is given a scenario and removed at once runs nothing", async ({ page, host }) => {
  await page.goto(await host(site(widget())));
  await agreedDigest(page);
  const { ended } = await page.locator("elastic-lab").evaluate(
    async (lab: ElasticLab, [endless, small]) => {
      lab.scenario = endless;
      lab.remove();
      // The engine answers in order, so by then the widget has its scenario.
      for (let turn = 0; turn < 2; turn++) await elastic.presets();
      return elastic.run(small, { signal: AbortSignal.timeout(60_000) });
    },
    [ENDLESS, SMALL] as const,
  );
  expect(ended).toBe("end-time");
});

test("one that is removed while it records leaves no worker", async ({ page, host }) => {
  await page.goto(await host(site(widget("view=replay autorun", ENDLESS))));
  await expect(page.getByText(/^Recording /)).toBeVisible();
  await page.evaluate(() => document.body.replaceChildren());
  await expectWorkers(page, 0);
});

test("a finished run is kept when its repeat is stopped", async ({ page, host }) => {
  await page.goto(await host(site(stopAfterResult(2) + widget("autorun", THREADED))));
  expect(await agreedDigest(page)).toBe(runNatively(SMALL).digest);
});

test("a lesson that is stopped between its runs still measures each protocol", async ({
  page,
  host,
}) => {
  await page.goto(await host(site(stopAfterResult(1) + widget("view=lessons topic=echoing"))));
  await button(page, "Record").click();
  await expect(page.locator(".task .chosen td")).toHaveText(["17 s", "14 s"]);
});

test("another attribute does not take the reader back to the first topic", async ({
  page,
  host,
}) => {
  await page.goto(await host(site(widget("view=lessons topic=straggler"))));
  await button(page, "Next: Echoing").click();
  await page.locator("elastic-lab").evaluate((lab) => lab.setAttribute("theme", "dark"));
  await expect(page.locator(".task")).toHaveCSS("background-color", "rgb(25, 29, 36)");
  await expect(page.getByRole("heading", { name: "Echoing" })).toBeVisible();
});

test("another topic stops the experiment under way", async ({ page, host }) => {
  await page.goto(await host(site(widget("view=experiments topic=sweep autorun", ENDLESS))));
  await expect(page.getByText(/^0 of \d+ runs…/)).toBeVisible();
  await page.locator("elastic-lab").evaluate((lab) => lab.setAttribute("topic", "anova"));
  await expectWorkers(page, 1);
});

test("its canvases follow the page from light to dark", async ({ page, host }) => {
  await page.goto(await host(site(widget("controls=topology"))));
  const canvas = page.getByRole("img", { name: /16 LPs/ });
  await expect.poll(() => paintedPixels(canvas)).toBeGreaterThan(0);
  const light = await pictureOf(canvas);
  await page.addStyleTag({ content: ":root { color-scheme: dark }" });
  await expect.poll(() => pictureOf(canvas)).not.toBe(light);
});

test("no style leaks in or out", async ({ page, host }) => {
  const style =
    "<style>body { color: rgb(1, 2, 3); text-transform: uppercase } h2 { display: none }</style>";
  await page.goto(await host(site(`${style}<p class="card">Host</p>${widget()}`)));
  await agreedDigest(page);
  await expect(page.getByRole("heading", { name: "PHOLD" })).toHaveCSS("text-transform", "none");
  await expect(page.getByRole("heading", { name: "PHOLD" })).not.toHaveCSS("color", "rgb(1, 2, 3)");
  await expect(page.getByText("Host")).toHaveCSS("padding-top", "0px");
  expect(
    await page.evaluate(() => document.styleSheets.length + document.adoptedStyleSheets.length),
  ).toBe(1);
});

for (const isolated of [true, false]) {
  test(`it works from another origin on a page ${isolated ? "with" : "without"} isolation`, async ({
    page,
    host,
  }) => {
    const cdn = await host({ headers: { "Access-Control-Allow-Origin": "*" }, base: "/v1/" });
    const body = widget("autorun", THREADED);
    await page.goto(
      await host({
        headers: isolated ? ISOLATION : {},
        files: { "index.html": pageWith(body, `${cdn}elastic-time.js`) },
      }),
    );
    expect(await agreedDigest(page)).toBe(runNatively(SMALL).digest);
    await expect(
      page.getByText(isolated ? "On 2 real threads" : "On 2 simulated processors"),
    ).toBeVisible();
    expect(
      await page.evaluate(async () => (await navigator.serviceWorker.getRegistrations()).length),
    ).toBe(0);
  });
}
