// The ways in which the benchmark runs a scenario. Each builds what it needs when first used.
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { availableParallelism, tmpdir } from "node:os";
import { join } from "node:path";
import { chromiumFlags, ensureBrowser, ensureNodeModules } from "../lib/install.mjs";
import { setupParameter } from "../lib/link.mjs";
import { ISOLATION, serve } from "../lib/serve.mjs";
import { fail, run, targetDir } from "../lib/shell.mjs";
import { buildSite, siteDir } from "../lib/site.mjs";
import { executable } from "../lib/system.mjs";

/**
 * @typedef {{ committed_events: number, executed_events: number, completion_seconds: number,
 *   safe_events?: number, peak_bytes: number, realSeconds: number, wasmBytes?: number, scenario?: any, digest?: string }} Measured
 */

/** Optimistic runs get a cap on time. Their memory budget is the cap on memory. */
const PATIENCE_MS = 120_000;
/** A file's run is lengthened until it commits about this many events. */
const FILE_EVENTS = 1e7;
const BUILD_NATIVE =
  "cargo build --release -p elastic-time -p elastic-time-benchmarks --bin elastic --example bare_loop --example user_models";

/** A page with `run()`, which also overhears how large the engine says that its memory is. */
const PAGE = `<script type="module">
  window.Worker = class extends Worker {
    constructor(...given) {
      super(...given);
      this.addEventListener("message", ({ data }) => (window.wasmBytes = data.memoryBytes ?? window.wasmBytes));
    }
  };
  window.elastic = await import("./elastic-time.js");
</script>`;

/** @param {string} path @param {string} command what makes it */
function built(path, command) {
  return existsSync(path) ? path : fail(`There is no ${path}. Run \`${command}\` in its checkout.`);
}

export class Runners {
  #folder = mkdtempSync(join(tmpdir(), "elastic-bench-"));
  /** @type {Map<string, Promise<any>>} */
  #made = new Map();
  /** @type {(() => unknown)[]} */
  #closers = [() => rmSync(this.#folder, { recursive: true })];

  /** @param {{ builds?: boolean, checkout?: string }} options `checkout` is another, built one */
  constructor({ builds = false, checkout }) {
    this.builds = builds;
    this.programs = join(checkout ? join(checkout, "target") : targetDir, "release");
    this.dist = checkout ? join(checkout, "dist") : siteDir("bench");
  }

  /** Makes a thing when it is first wanted.
   * @template T @param {string} name @param {() => Promise<T>} make @returns {Promise<T>} */
  once(name, make) {
    if (!this.#made.has(name)) this.#made.set(name, make());
    return /** @type {Promise<T>} */ (this.#made.get(name));
  }

  /** @param {string} program @param {string[]} args @param {string[]} [launcher] @returns {Promise<Measured>} */
  async #command(program, args, launcher = []) {
    await this.once("native", async () => {
      if (this.builds) run(BUILD_NATIVE.split(" "));
    });
    const path = built(join(this.programs, executable(program)), BUILD_NATIVE);
    const start = performance.now();
    const [first = path, ...rest] = [...launcher, path, ...args];
    const done = spawnSync(first, rest, {
      encoding: "utf8",
      timeout: PATIENCE_MS,
      maxBuffer: 2 ** 28,
    });
    const realSeconds = (performance.now() - start) / 1000;
    if (done.status !== 0) throw new Error(done.error?.message ?? done.stderr.trim());
    return { ...JSON.parse(done.stdout), realSeconds };
  }

  /** @param {{ model: Record<string, unknown>, end_time: number }} scenario */
  async bareLoop({ model, end_time }) {
    const args = [model.lps, model.population, model.remote, model.lookahead, model.mean, end_time];
    const measured = await this.#command("examples/bare_loop", args.map(String));
    return {
      ...measured,
      executed_events: measured.committed_events,
      realSeconds: measured.completion_seconds,
    };
  }

  /** The command, held to so many cores. @param {number} cores @param {string[]} args */
  onCores(cores, args) {
    return this.#command("elastic", args, ["taskset", "--cpu-list", `0-${cores - 1}`]);
  }

  /** @param {string} name */
  scratch(name) {
    return join(this.#folder, name);
  }

  /** What a subcommand says of a scenario.
   * @param {string} command @param {object} scenario @param {string[]} flags */
  ask(command, scenario, flags, program = "examples/user_models") {
    const path = this.scratch("scenario.json");
    writeFileSync(path, JSON.stringify(scenario));
    return this.#command(program, [command, path, "--json", ...flags]);
  }

  /** @param {string} name @returns {Promise<Record<string, any>>} */
  async preset(name) {
    const { realSeconds: _, ...scenario } = await this.#command("elastic", ["presets", name]);
    return scenario;
  }

  /** Gives the file with this machine's costs. */
  async calibration() {
    const path = this.scratch("machine.json");
    await this.#command("elastic", [
      "calibrate",
      "--replications",
      "15",
      "--json",
      "--output",
      path,
    ]);
    return path;
  }

  /** @param {object} scenario */
  native(scenario, program = "elastic") {
    return this.ask("run", scenario, [], program);
  }

  /** A scenario of one of the models in crate/benchmarks.
   * @param {object} scenario */
  userModel(scenario) {
    return this.native(scenario, "examples/user_models");
  }

  /** The same in two processes at once, until both have ended. @param {object} scenario */
  async twiceAtOnce(scenario) {
    const path = this.scratch("scenario.json");
    writeFileSync(path, JSON.stringify(scenario));
    const twice = ["sh", "-c", '"$0" "$@" >/dev/null & "$0" "$@" && wait $!'];
    const one = await this.#command("examples/user_models", ["run", path, "--json"], twice);
    return { ...one, committed_events: 2 * one.committed_events };
  }

  /** Measures while another program spins on each core.
   * @param {() => Promise<Measured>} measure */
  async besideOthers(measure) {
    // They end by themselves, in case this process is killed.
    const spin = `console.log(); for (const end = Date.now() + ${PATIENCE_MS}; Date.now() < end; );`;
    const others = Array.from({ length: availableParallelism() }, () =>
      spawn(process.execPath, ["-e", spin], { stdio: ["ignore", "pipe", "ignore"] }),
    );
    try {
      await Promise.all(others.map(({ stdout }) => once(stdout, "data")));
      return await measure();
    } finally {
      for (const other of others) other.kill();
    }
  }

  /** The file's default scenario, made long enough to time.
   * @param {string} path @returns {Promise<object>} */
  lengthened(path) {
    return this.once(path, async () => {
      const { scenario, committed_events } = await this.#command("elastic", [
        "run",
        path,
        "--json",
      ]);
      const factor = FILE_EVENTS / committed_events;
      if (scenario.model.random_vectors) {
        scenario.model.random_vectors = Math.ceil(scenario.model.random_vectors * factor);
      } else if (scenario.end_time === null) {
        throw new Error(`${path} ends by itself, after ${committed_events} events.`);
      } else {
        scenario.end_time *= factor;
      }
      return scenario;
    });
  }

  /** @param {string} path @param {object} platform */
  async file(path, platform) {
    return this.native({ ...(await this.lengthened(path)), platform });
  }

  /** @returns {Promise<string>} */
  #site() {
    return this.once("site", async () => {
      ensureNodeModules();
      if (this.builds) await buildSite("bench");
      built(join(this.dist, "elastic-time.js"), "npm run build");
      const server = await serve(this.dist, {
        headers: ISOLATION,
        files: { "bench.html": PAGE },
      });
      this.#closers.push(server.close);
      return server.url;
    });
  }

  /** @param {"Chromium" | "Firefox"} name @returns {Promise<import("puppeteer-core").Browser>} */
  #launch(name) {
    return this.once(name, async () => {
      const { launch } = await import("puppeteer-core");
      const browser = await launch(
        name === "Firefox"
          ? { browser: "firefox", executablePath: ensureBrowser("firefox") }
          : { executablePath: ensureBrowser("chromium"), args: chromiumFlags },
      );
      this.#closers.push(() => browser.close());
      return browser;
    });
  }

  /** @param {"Chromium" | "Firefox"} name @param {string} path */
  async #open(name, path) {
    const site = await this.#site();
    const page = await (await this.#launch(name)).newPage();
    page.setDefaultTimeout(PATIENCE_MS);
    await page.goto(site + path);
    return page;
  }

  /** The first run of a page is not measured, since the browser is still compiling during it.
   * @param {"Chromium" | "Firefox"} name @param {object} scenario @param {"fresh"} [fresh]
   * @returns {Promise<Measured>} */
  async browser(name, scenario, fresh) {
    /** @param {import("puppeteer-core").Page} page */
    const runIn = (page) =>
      page.evaluate(
        `((start) => elastic.run(${JSON.stringify(scenario)}).then(({ lps, ...result }) =>
          ({ ...result, wasmBytes, realSeconds: (performance.now() - start) / 1000 })))(performance.now())`,
      );
    const open = async () => {
      const page = await this.#open(name, "bench.html");
      await page.waitForFunction("window.elastic !== undefined");
      return page;
    };
    const warm = async () => {
      const page = await open();
      await runIn(page);
      return page;
    };
    const page = fresh ? await open() : await this.once(`${name} page`, warm);
    await page.bringToFront();
    const result = /** @type {Measured} */ (await runIn(page));
    if (fresh) await page.close();
    return result;
  }

  /** How long some statements take, on a page that has `elastic`. As above, their first time is not measured.
   * @param {string} code @returns {Promise<number>} */
  async secondsInChromium(code) {
    const timed = `(async (start) => { ${code}; return performance.now() - start; })(performance.now())`;
    const page = await this.once("timing page", async () => {
      const page = await this.#open("Chromium", "bench.html");
      await page.waitForFunction("window.elastic !== undefined");
      await page.evaluate(timed);
      return page;
    });
    await page.bringToFront();
    return Number(await page.evaluate(timed)) / 1000;
  }

  /** Presses Run in the lab, with its charts in view.
   * @param {object} scenario @returns {Promise<Measured>} */
  async lab(scenario) {
    const setup = setupParameter({ scenario, protocols: [{ kind: "elastic" }] });
    /** @param {import("puppeteer-core").Page} page */
    const press = async (page) => {
      await page.bringToFront();
      const result = page.evaluate(
        `new Promise((done) => document.querySelector("elastic-app").shadowRoot.addEventListener("result", (event) => done(event.detail), { once: true }))`,
      );
      await (await page.waitForSelector("::-p-aria(Run)"))?.click();
      return /** @type {Promise<Measured>} */ (result);
    };
    const page = await this.once("lab page", async () => {
      const page = await this.#open("Chromium", `#${setup}`);
      await page.setViewport({ width: 1400, height: 1000 });
      await press(page);
      return page;
    });
    return press(page);
  }

  async close() {
    for (const close of this.#closers) await close();
  }
}
