// Models in JavaScript, through the API and in widgets.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import type { Protocol, Result, Scenario } from "../../www/src/engine";
import { DIST, expect, ISOLATION, pageWith, test } from "./support/fixtures";
import { agreedDigest } from "./support/lab";
import { protocolKinds, runNatively } from "./support/native";
import { SMALL } from "./support/scenarios";
import { exampleScript, handling } from "./support/scripts";

const END_TIMES = {
  stations: 60,
  clinics: 200,
  torus: 30,
  mm1: 3000,
  airports: 6000,
  epidemic: 50,
  cellular: 15,
  timeouts: 80,
  phold: 60,
};
/** With many LPs to a processor, a straggler seldom finds its own LP ahead. */
const PARAMETERS: Record<string, Record<string, number>> = {
  phold: { lps: 8, population: 4 },
  clinics: { travel: 0.5 },
};

const outcomeOf = ({ digest, model, statistics, log }: Result) => ({
  digest,
  model,
  statistics,
  log,
});

async function expectNativeOutcomes(run: (scenario: Scenario) => Promise<Result>): Promise<void> {
  const kinds = protocolKinds();
  for (const [name, end_time] of Object.entries(END_TIMES)) {
    const [text, parameters] = [exampleScript(name), PARAMETERS[name]];
    const scenario = { end_time, model: { kind: "script", text, parameters } } as const;
    const native = outcomeOf(runNatively(scenario));
    expect(outcomeOf(await run({ ...scenario, platform: { kind: "sequential" } }))).toEqual(native);
    for (const platform of ["threads", "virtual"] as const) {
      let undone = 0;
      for (const kind of kinds) {
        const protocol = { kind } as Protocol;
        const result = await run({
          ...scenario,
          protocol,
          platform: { kind: platform, processors: 2 },
        });
        expect(result.scenario.platform?.kind).toBe(platform);
        expect(outcomeOf(result), `${name} under ${kind} on ${platform}`).toEqual(native);
        undone += result.rolled_back_events;
      }
      // Whether real threads meet a straggler in so short a run is up to the scheduler.
      if (platform === "virtual") expect(undone, name).toBeGreaterThan(0);
    }
  }
}

test("in Chromium, every example has the native outcome under every protocol", async ({ api }) => {
  await expectNativeOutcomes((scenario) => api.evaluate((given) => elastic.run(given), scenario));
});

test("in Firefox too @firefox", async ({ baseURL, firefox: page }) => {
  await page.goto(`${baseURL}api.html`);
  const run = async (json: string) => JSON.stringify(await elastic.run(JSON.parse(json)));
  await expectNativeOutcomes(async (scenario) =>
    JSON.parse(await page.evaluate(run, JSON.stringify(scenario))),
  );
});

test("a bad script gets its error, and the next run works", async ({ api }) => {
  const attempt = (body: string) =>
    api.evaluate(
      (text) =>
        elastic
          .run({ model: { kind: "script", text }, platform: { kind: "threads", processors: 2 } })
          .then(
            ({ ended }) => ended,
            ({ kind, message }) => `${kind}: ${message}`,
          ),
      handling(body),
    );
  const cases: [string, RegExp][] = [
    ["for (;;) {}", /^run: LP 0 failed on "tick" at time 1: line 3, .*endless/],
    ["const f = () => [1].map(f); f();", /^run: .*recursion/],
    ["state.list.push(new Array(999).fill(0)); lp.schedule(0.01, 0);", /^run: .*state has grown/],
    ["state.text = (state.text ?? '') + 'more text'; lp.schedule(0.01, 0);", /^run: .*join them/],
    ["function* f() { yield* f(); } [...f()];", /^run: .*nested more than 200/],
    [
      "class A { get x() { return [this.x]; } } JSON.stringify({ toJSON: () => new A().x });",
      /^run: .*nested/,
    ],
    ["lp.work(1e9);", /^run: .*seconds of work/],
    ["new Array(1e9);", /^run: .*MB of memory/],
    ["let s = 'a'; for (;;) s += s;", /^run: .*longer than/],
    ...["(", "[", "`${", "x=>", "!", "if(1)", "x+", "({a:", "()=>{"].map(
      (opener): [string, RegExp] => [`let x; ${opener.repeat(50_000)}x`, /^input: .*too /],
    ),
    // As deep as is accepted, which the stack must hold.
    [
      `let x = ${"[".repeat(110)}${"]".repeat(110)}; ${"if (x) {".repeat(90)}${"}".repeat(90)}`,
      /^drained$/,
    ],
    [`const f = ${"() => ".repeat(200)}1;`, /^drained$/],
  ];
  for (const [body, expected] of cases) {
    expect(await attempt(body), body.slice(0, 60)).toMatch(expected);
    expect(await attempt("")).toBe("drained");
  }
});

test("what only a speculative event did is no error", async ({ api }) => {
  // LP 0 is slow to warn LP 1, which meanwhile runs ahead into the loop.
  const text = `export const lps = 2;
    export function start(lp) { lp.schedule(1 + lp.id * 5, "go"); return { safe: false }; }
    export function handle(state, event, lp) {
      if (lp.id === 0) { lp.work(0.2); lp.send(1, 1, "warn"); }
      else if (event === "warn") state.safe = true;
      else while (!state.safe);
    }`;
  const scenario = { model: { kind: "script", text }, protocol: { kind: "time-warp" } } as const;
  for (const kind of ["threads", "virtual"] as const) {
    const given = { ...scenario, platform: { kind, processors: 2 } };
    const result = await api.evaluate((it) => elastic.run(it), given);
    expect(result.digest).toBe(runNatively(scenario).digest);
    if (kind === "virtual") expect(result.rolled_back_events).toBeGreaterThan(0);
  }
});

test("a widget without a script fetches neither the editor nor the full engine @published", async ({
  page,
  host,
}) => {
  const fetched = async (tag: string) => {
    const files: string[] = [];
    page.on("request", (request) => files.push(new URL(request.url()).pathname));
    const url = await host({ headers: ISOLATION, files: { "index.html": pageWith(tag) } });
    await page.goto(url);
    await expect(page.locator('[aria-busy="false"] .mark.good')).toBeVisible();
    const texts = files.filter((file) => /\.(js|wasm)$/.test(file));
    const all = Buffer.concat(texts.map((file) => readFileSync(join(DIST, file))));
    return ["cm-content", "is a loop endless?"].map((sign) => all.includes(sign));
  };
  const plain = `<elastic-lab scenario='${JSON.stringify(SMALL)}' autorun></elastic-lab>`;
  expect(await fetched(plain)).toEqual([false, false]);
  expect(await fetched(`<elastic-lab view="model" autorun>${handling("")}</elastic-lab>`)).toEqual([
    true,
    true,
  ]);
});

test("a widget takes a script by its URL, from its scenario, or as a preset", async ({
  page,
  host,
}) => {
  const text = exampleScript("stations");
  const { digest } = runNatively({ model: { kind: "script", text } });
  const widgets = ['scenario="model.js"', 'scenario="named.json"', 'preset="script-stations"'];
  const pages = widgets.map((source, index) => [
    `${index}.html`,
    pageWith(`<elastic-lab ${source} autorun></elastic-lab>`),
  ]);
  const named = JSON.stringify({ model: { kind: "script", file: "model.js" } });
  const files = { ...Object.fromEntries(pages), "model.js": text, "named.json": named };
  const url = await host({ headers: ISOLATION, files });
  for (const [name] of pages) {
    await page.goto(`${url}${name}`);
    expect(await agreedDigest(page)).toBe(digest);
  }
});
