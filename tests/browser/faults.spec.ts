import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import type { Page } from "@playwright/test";
import type { Scenario } from "../../www/src/engine";
import { unpackSetup } from "../../www/src/setup/link";
import { DIST, expect, ISOLATION, test } from "./support/fixtures";
import {
  agreedDigest,
  button,
  enter,
  expectWorkers,
  field,
  linkTo,
  runInLab,
  savedScenario,
} from "./support/lab";
import { ENDLESS, SMALL, THREADED } from "./support/scenarios";

/** The lab still holds the scenario, has it in its address, and has just this many workers. */
async function expectUnharmed(page: Page, scenario: Scenario, workers = 0): Promise<void> {
  await expectWorkers(page, workers);
  expect(await savedScenario(page)).toMatchObject({ ...scenario });
  const packed = new URLSearchParams(new URL(page.url()).hash.slice(1)).get("setup");
  expect((await unpackSetup(packed ?? "")).scenario).toEqual(scenario);
}

/** A site whose worker script runs `prelude` first. */
function withWorkerPrelude(prelude: string) {
  const name = `assets/${readdirSync(join(DIST, "assets")).find((file) => file.startsWith("worker-full"))}`;
  const script = readFileSync(join(DIST, name), "utf8");
  const files = { [name]: `${prelude};${script}` };
  return { headers: ISOLATION, files, mend: () => Object.assign(files, { [name]: script }) };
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
  await page.goto(`${await host(site)}${linkTo(ENDLESS, [{ kind: "elastic" }])}`);
  await button(page, "Run").click();
  await expect(page.getByRole("alert")).toContainText("panicked on purpose");
  await expectUnharmed(page, ENDLESS);
  site.mend();
  await enter(field(page, "End time"), "10");
  await expect(page.locator('.summary [data-status="done"]')).toBeVisible();
});

test("a panic on one thread is reported with its message", async ({ page, host }) => {
  // Without a clock to read, the Rust code panics.
  const site = withWorkerPrelude('if (name === "elastic-thread-0") self.performance = undefined');
  await page.goto(`${await host(site)}${linkTo(ENDLESS, [{ kind: "elastic" }])}`);
  await button(page, "Run").click();
  await expect(page.getByRole("alert")).toContainText(/panicked at .*Performance/s);
  await expectUnharmed(page, ENDLESS);
});

test("memory that runs out gives a message and keeps the scenario", async ({ page, host }) => {
  const site = withWorkerPrelude(`const { Memory } = WebAssembly;
    WebAssembly.Memory = function (limits) { return new Memory({ ...limits, maximum: 512 }); }`);
  const large = { ...THREADED, model: { kind: "phold", lps: 20_000, population: 200 } } as const;
  await page.goto(`${await host(site)}${linkTo(large, [{ kind: "elastic" }])}`);
  await button(page, "Run").click();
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
  await page.goto(`${await host(site)}${linkTo(THREADED)}`);
  await button(page, "Run").click();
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
    await page.goto(`${await host(withWorkerPrelude(prelude))}${linkTo(THREADED)}`);
    await button(page, "Run").click();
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
  full: `IDBObjectStore.prototype.add = Storage.prototype.setItem = () => {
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

test("pressing Run and Stop 100 times starts no more workers than once", async ({ page }) => {
  let started = 0;
  page.on("worker", () => started++);
  await page.goto(`/${linkTo(ENDLESS, [{ kind: "elastic" }])}`);
  for (let round = 0; round < 100; round++) {
    await button(page, "Run").press("Enter");
    await button(page, "Stop").press("Enter");
  }
  await expect(page.locator('.summary [data-status="stopped"]')).toBeVisible();
  await expect(page.getByRole("alert")).toHaveCount(0);
  const engineAndPool =
    1 + (await page.evaluate(() => Math.min(navigator.hardwareConcurrency, 64)));
  await expectUnharmed(page, ENDLESS, engineAndPool);
  expect(started).toBe(engineAndPool);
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
      endings.add((await running).ended);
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
