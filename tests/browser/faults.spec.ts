import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import type { Page } from "@playwright/test";
import type { Scenario } from "../../www/src/engine";
import { DIST, expect, ISOLATION, test } from "./support/fixtures";
import {
  agreedDigest,
  button,
  enter,
  expectWorkers,
  field,
  fullEngineIn,
  linkTo,
  runInLab,
  savedScenario,
  setupIn,
} from "./support/lab";
import { ENDLESS, SMALL, THREADED } from "./support/scenarios";

/** The lab still holds the scenario, has it in its address, and has just this many workers. */
async function expectUnharmed(page: Page, scenario: Scenario, workers = 0): Promise<void> {
  await expectWorkers(page, workers);
  expect(await savedScenario(page)).toMatchObject({ ...scenario });
  await expect.poll(async () => (await setupIn(page.url()))?.scenario).toEqual(scenario);
}

/** A site whose worker scripts run `prelude` first. */
function withWorkerPrelude(prelude: string) {
  const names = readdirSync(join(DIST, "assets")).filter((file) => file.startsWith("worker-"));
  const scripts = (first: string) =>
    Object.fromEntries(
      names.map((name) => [
        `assets/${name}`,
        `${first};${readFileSync(join(DIST, "assets", name))}`,
      ]),
    );
  const files = scripts(prelude);
  return { headers: ISOLATION, files, mend: () => Object.assign(files, scripts("")) };
}

/** A run that began on the compact engine would leave the full one's worker beside its own. */
async function runOnFullEngine(page: Page, url: string): Promise<void> {
  await page.goto(url);
  await fullEngineIn(page);
  await button(page, "Run").click();
}

test("a worker that dies in mid-run takes the others with it, and the next run works", async ({
  page,
  host,
}) => {
  // The kernel reads the clock, so this throws from deep inside it, as a panic does.
  const site = withWorkerPrelude(`if (name === "elastic-thread-0") {
    const now = performance.now.bind(performance);
    let calls = 0;
    performance.now = () => { if (++calls > 200) throw new Error("panicked on purpose"); return now(); };
  }`);
  await runOnFullEngine(page, `${await host(site)}${linkTo(ENDLESS, [{ kind: "elastic" }])}`);
  await expect(page.getByRole("alert")).toContainText("panicked on purpose");
  await expectUnharmed(page, ENDLESS);
  site.mend();
  await enter(field(page, "End time"), "10");
  await expect(page.locator('.summary [data-status="done"]')).toBeVisible();
});

test("a panic on one thread is reported with its message", async ({ page, host }) => {
  // Without a clock to read, the Rust code panics.
  const site = withWorkerPrelude('if (name === "elastic-thread-0") self.performance = undefined');
  await runOnFullEngine(page, `${await host(site)}${linkTo(ENDLESS, [{ kind: "elastic" }])}`);
  await expect(page.getByRole("alert")).toContainText(/panicked at .*Performance/s);
  await expectUnharmed(page, ENDLESS);
});

test("memory that runs out gives a message and keeps the scenario", async ({ page, host }) => {
  const site = withWorkerPrelude(`const { Memory } = WebAssembly;
    WebAssembly.Memory = function (limits) { return new Memory({ ...limits, maximum: 512 }); }`);
  const large = { ...THREADED, model: { kind: "phold", lps: 20_000, population: 200 } } as const;
  await runOnFullEngine(page, `${await host(site)}${linkTo(large, [{ kind: "elastic" }])}`);
  await expect(page.getByRole("alert")).toContainText("ran out of memory");
  await expectUnharmed(page, large);
  await enter(field(page, "LPs"), "2");
  await expect(page.locator('.summary [data-status="done"]')).toBeVisible();
});

test("a browser that refuses a gigabyte gets by with less", async ({ page, host }) => {
  const site = withWorkerPrelude(`const { Memory } = WebAssembly;
    WebAssembly.Memory = function (limits) {
      if (limits.maximum > 8192) throw new RangeError("could not allocate memory");
      return new Memory(limits);
    }`);
  await runOnFullEngine(page, `${await host(site)}${linkTo(THREADED)}`);
  await agreedDigest(page);
  await page.locator("section", { hasText: "End time" }).getByText("More").click();
  await expect(field(page, "Memory budget (bytes)")).toHaveAttribute("placeholder", "160 MiB");
});

const POOL_FAULTS = {
  "a pool whose worker cannot start": 'if (name === "elastic-thread-0") throw new Error("no room")',
  "an isolated page without SharedArrayBuffer": "delete self.SharedArrayBuffer",
};

for (const [fault, prelude] of Object.entries(POOL_FAULTS)) {
  test(`${fault} falls back to the virtual platform`, async ({ page, host }) => {
    await runOnFullEngine(page, `${await host(withWorkerPrelude(prelude))}${linkTo(THREADED)}`);
    await agreedDigest(page);
    await expect(page.getByText("so this ran on the virtual platform")).toBeVisible();
    await expect(page.getByText("On 2 simulated processors.")).toBeVisible();
    await expect(page.locator(".summary tfoot")).toContainText("1×");
  });
}

const LOAD_FAULTS = {
  "a missing wasm file": ["**/*.wasm", { status: 404 }],
  "a wasm file that is an error page": ["**/*.wasm", { body: "<html>Please sign in</html>" }],
  "a missing worker script": ["**/worker-*.js", { status: 404 }],
} as const;

for (const [fault, [files, response]] of Object.entries(LOAD_FAULTS)) {
  test(`${fault} gives a message, and Run tries again`, async ({ page }) => {
    await page.route(files, (route) => route.fulfill(response));
    await runInLab(page, SMALL);
    await expect(page.getByRole("alert")).toContainText("could not be loaded");
    await expect(button(page, "Run")).toBeVisible();
    await expectUnharmed(page, SMALL);
    await page.unroute(files);
    await button(page, "Run").click();
    await agreedDigest(page);
    await expect(field(page, "LPs")).toHaveValue("16");
  });
}

test("a link to a preset outlasts a wasm file that fails to load", async ({ page }) => {
  await page.route("**/*.wasm", (route) => route.fulfill({ status: 503 }));
  await page.goto("/#preset=echo-system");
  await expect(page.getByRole("alert")).toContainText("could not be loaded");
  await expectWorkers(page, 0);
  await page.unroute("**/*.wasm");
  await page.reload();
  await expect(field(page, "Start from an example")).toHaveValue("echo-system");
});

test("a widget whose wasm file fails to load says so, and leaves no worker", async ({ page }) => {
  await page.route("**/*.wasm", (route) => route.fulfill({ status: 404 }));
  await page.goto(`/embed.html${linkTo(SMALL)}`);
  await expect(page.getByRole("alert")).toContainText(/could not be loaded from .*\.wasm.*404/);
  await expectWorkers(page, 0);
});

test("a language that Intl refuses does no harm", async ({ page }) => {
  await page.addInitScript(`Object.defineProperty(navigator, "language", { value: "C" })`);
  await runInLab(page, SMALL);
  await agreedDigest(page);
});

const STORAGE_FAULTS = {
  blocked: `for (const name of ["indexedDB", "localStorage", "sessionStorage"]) {
    Object.defineProperty(window, name, { get() { throw new DOMException("Denied", "SecurityError"); } });
  }`,
  full: `IDBObjectStore.prototype.add = IDBObjectStore.prototype.put = Storage.prototype.setItem = () => {
    throw new DOMException("Full", "QuotaExceededError");
  }`,
};

for (const [fault, script] of Object.entries(STORAGE_FAULTS)) {
  test(`with storage ${fault}, the lab says so and works`, async ({ page }) => {
    await page.addInitScript(script);
    await runInLab(page, SMALL);
    await agreedDigest(page);
    await expect(page.getByRole("alert")).toContainText("storage is full or blocked");
    await button(page, "Switch between light and dark").click();
    await expect(page.locator("elastic-app")).toHaveAttribute("theme", "dark");
    // The engine's own worker stays for the next run.
    await expectUnharmed(page, SMALL, 1);
    await button(page, "History").click();
    await expect(page.getByRole("dialog")).toContainText(
      fault === "blocked" ? "storage is blocked" : "will appear here",
    );
  });
}

test("pressing Run and Stop 100 times leaves no more workers than once", async ({ page }) => {
  await page.goto(`/${linkTo(ENDLESS, [{ kind: "elastic" }])}`);
  await fullEngineIn(page);
  for (let round = 0; round < 100; round++) {
    await button(page, "Run").press("Enter");
    await button(page, "Stop").press("Enter");
  }
  await button(page, "Run").press("Enter");
  await expect(page.locator('.summary [data-status="running"]')).toContainText(/\d,\d{3}/);
  await button(page, "Stop").press("Enter");
  await expect(page.locator('.summary [data-status="stopped"]')).toBeVisible();
  await expect(page.getByRole("alert")).toHaveCount(0);
  const engineAndPool =
    1 + (await page.evaluate(() => Math.min(navigator.hardwareConcurrency, 64)));
  await expectUnharmed(page, ENDLESS, engineAndPool);
  await enter(field(page, "End time"), "10");
  await expect(page.locator('.summary [data-status="done"]')).toBeVisible();
});

test("starting and stopping 100 times through the API leaves no worker behind", async ({ api }) => {
  const endings = await api.evaluate(async (scenario) => {
    const endings = new Set<string>();
    for (let round = 0; round < 100; round++) {
      const stopper = new AbortController();
      const running = elastic.run(scenario, { signal: stopper.signal });
      setTimeout(() => stopper.abort(), round % 25);
      // On a busy machine, an engine that is still loading may not hear of the stop in time.
      const unheard = (error: unknown) =>
        error === stopper.signal.reason ? "cancelled" : String(error);
      endings.add(await running.then(({ ended }) => ended, unheard));
    }
    return [...endings];
  }, ENDLESS);
  expect(endings).toEqual(["cancelled"]);
  expect(api.workers().length).toBeLessThanOrEqual(
    1 + (await api.evaluate(() => navigator.hardwareConcurrency)),
  );
  expect((await api.evaluate((scenario) => elastic.run(scenario), THREADED)).ended).toBe(
    "end-time",
  );
  await api.evaluate(() => elastic.shutDown());
  await expectWorkers(api, 0);
});

/** Stops a run once `moment` has come, and gives how that ended, and how the next run did. */
function stopAndRunAgain(page: Page, scenario: Scenario, moment: Promise<unknown>) {
  const stopping = moment.then(() => page.evaluate("stopper.abort()"));
  const endings = page.evaluate(
    async ([stuck, next]) => {
      const stopper = new AbortController();
      Object.assign(globalThis, { stopper });
      const first = elastic.run(stuck, { signal: stopper.signal }).then(
        ({ ended }) => ended,
        ({ name }) => name,
      );
      // This waits behind it, and must get its answer from the new workers.
      const names = elastic.presets().then((all) => all.length > 0);
      return [await first, await names, (await elastic.run(next)).ended];
    },
    [scenario, THREADED] as const,
  );
  return stopping.then(() => endings);
}

const TAKEN_BACK = ["AbortError", true, "end-time"];

test("a stop takes the engine back from a script's start", async ({ api }) => {
  const text = `export const lps = 100000; export function handle() {}
    export function start(lp) { let x = 0; for (let i = 0; i < 1e6; i++) x += i; return { x }; }`;
  await api.evaluate((scenario) => elastic.run(scenario), THREADED);
  const scenario: Scenario = { ...THREADED, model: { kind: "script", text } };
  expect(await stopAndRunAgain(api, scenario, api.waitForTimeout(300))).toEqual(TAKEN_BACK);
});

test("a stop takes the engine back from a download that has stalled", async ({ api }) => {
  await api.route("**/*.wasm", () => {}, { times: 1 });
  expect(await stopAndRunAgain(api, SMALL, api.waitForRequest("**/*.wasm"))).toEqual(TAKEN_BACK);
});

test("a stop takes the engine back from a worker that has died without a word", async ({ api }) => {
  await api.evaluate((scenario) => elastic.run(scenario), SMALL);
  await api.workers()[0]?.evaluate("setTimeout(close)");
  await expectWorkers(api, 0);
  expect(await stopAndRunAgain(api, SMALL, api.waitForTimeout(100))).toEqual(TAKEN_BACK);
});

test("large runs on threads share one memory, which the page never holds, and which goes when they are over", async ({
  api,
}) => {
  const model = { kind: "phold", lps: 1024, population: 1, state_bytes: 270_000 } as const;
  const heard = await api.evaluate(
    async (scenario) => {
      const heard = { memories: 0, workers: 0 };
      const holdsMemory = (data: unknown): boolean =>
        data instanceof WebAssembly.Memory ||
        (Object(data) === data && Object.values(Object(data)).some(holdsMemory));
      globalThis.Worker = class extends Worker {
        constructor(url: string | URL, options?: WorkerOptions) {
          super(url, options);
          heard.workers += Number(options?.name === "elastic-engine");
          this.addEventListener(
            "message",
            ({ data }) => (heard.memories += Number(holdsMemory(data))),
          );
        }
      };
      for (let round = 0; round < 3; round++) await elastic.run(scenario);
      return heard;
    },
    { ...THREADED, end_time: 0.11, model },
  );
  expect(heard).toEqual({ memories: 0, workers: 1 });
  await expectWorkers(api, 0);
});

test("a scenario that JSON cannot hold is refused as input, with its field", async ({ api }) => {
  const refusals = await api.evaluate(() => {
    const cyclic: Record<string, unknown> = { kind: "phold" };
    cyclic.topology = cyclic;
    let deep = {};
    for (let depth = 0; depth < 10_000; depth++) deep = { a: deep };
    const refusal = (error: unknown) =>
      error instanceof elastic.ElasticError && `${error.kind} ${error.message}`;
    const scenarios = [{ model: cyclic }, { model: { kind: "phold" }, seed: 1n }, { model: deep }];
    return Promise.all(scenarios.map((scenario) => elastic.run(scenario as never).catch(refusal)));
  });
  expect(refusals).toEqual([
    "input model.topology: contains itself",
    "input seed: 1n is a BigInt; give a number",
    "input model.a.a.a.a.a.a.a: is nested more than 100 deep",
  ]);
});

test("a run during which the page stood still is made again", async ({ page }) => {
  const model = {
    kind: "synthetic",
    topology: { kind: "ring", size: 2 },
    event_cost: { kind: "constant", value: 0.001 },
  } as const;
  // At the first run's first report, the page's clock jumps as it does over a sleep.
  await page.addInitScript(`{
    const now = performance.now.bind(performance);
    window.Worker = class extends Worker {
      postMessage(message, ...rest) {
        if (message.type === "run" && (window.runs = (window.runs ?? 0) + 1) === 1)
          this.addEventListener("message", () => (performance.now = () => now() + 5000));
        super.postMessage(message, ...rest);
      }
    };
  }`);
  await runInLab(page, { model, end_time: 5, platform: { kind: "sequential" } }, [
    { kind: "elastic" },
  ]);
  const timed = page.getByText(/the median of \d runs/);
  const counted = Number(/of (\d) runs/.exec(String(await timed.textContent()))?.[1]);
  expect(await page.evaluate("runs")).toBeGreaterThan(counted);
});
