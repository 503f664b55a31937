// A project outside the checkout that depends on the package.

import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Page } from "@playwright/test";
import { build, createServer } from "vite";
import { launch } from "../../../scripts/lib/shell.mjs";
import { type Environment, environmentWith } from "../../../scripts/lib/system.mjs";
import { expect, ISOLATION, pageWith, test } from "./fixtures";
import { agreedDigest } from "./lab";
import { runNatively } from "./native";
import { SMALL, THREADED } from "./scenarios";

const SCENARIO = JSON.stringify(THREADED);
const WIDGET = `<elastic-lab scenario='${SCENARIO}' autorun></elastic-lab>`;
const FILES = {
  "package.json": '{ "private": true, "type": "module" }',
  "plain.html": pageWith(WIDGET, "./node_modules/elastic-time/dist/elastic-time.js"),
  "index.html": `<!doctype html><script type="module" src="/main.ts"></script>${WIDGET}`,
  "main.ts": `import { type Result, run } from "elastic-time";
    const result: Result = await run(${SCENARIO});
    document.title = result.digest;
    export const inJsx: React.JSX.IntrinsicElements["elastic-lab"] = { preset: "phold", autorun: true };
    // @ts-expect-error The types know the fields of each model.
    export const wrong = () => run({ model: { kind: "phold", lps: "many" } });`,
  "study/net.gv": "graph { a -- b -- c -- a }",
  "study/net.json": JSON.stringify({
    model: { kind: "queueing", topology: { kind: "file", file: "net.gv" } },
    end_time: 50,
  }),
  "study/log.csv": "id,entity,time,cause\n1,a,0,\n2,b,1,1\n3,a,2,2\n",
  // It must end by itself, also after an error and a stop.
  "node.js": `import { estimate, run } from "elastic-time";
    const threaded = await run(${SCENARIO});
    console.log(JSON.stringify({
      threaded: [threaded.digest, threaded.clock, threaded.processors.length],
      byPath: (await run("study/net.json")).digest,
      trace: (await run({ model: { kind: "trace", file: "study/log.csv" } })).committed_events,
      estimate: (await estimate({ scenario: "study/net.json", replications: 3 })).replications,
      refusal: await run({ model: { kind: "script", file: "absent.js" } }).catch((error) => error.message),
      stopped: (await run({ model: { kind: "phold" }, end_time: 1e9 }, { signal: AbortSignal.timeout(1500) })).ended,
    }));`,
  "model.js": `/** @param {import("elastic-time").Lp} lp */
    export function start(lp) {
      lp.withdraw(lp.schedule(lp.exponential(1), "tick"));
      // @ts-expect-error The types know the members of lp.
      lp.shedule(1);
      const desk = lp.resource("desk", { capacity: 2 });
      lp.process(clerk(desk)).interrupt("lunch");
    }
    /** @param {import("elastic-time").Resource} desk */
    function* clerk(desk) {
      try {
        yield desk.request({ priority: 1 });
      } catch (error) {
        if (error instanceof Interrupt) desk.capacity = 0;
      }
    }`,
};

export function inFolder(cwd: string, command: string[], env: Environment = {}): string {
  return execFileSync(...launch(command), {
    cwd,
    env: environmentWith(env),
    encoding: "utf8",
    stdio: "pipe",
    // The test's own timeout cannot end a call that blocks.
    timeout: test.info().timeout,
    maxBuffer: 1 << 26,
  });
}

async function expectItRuns(page: Page, url: string): Promise<void> {
  await page.goto(url);
  expect(await agreedDigest(page)).toBe(runNatively(SMALL).digest);
  await expect(page.getByText("On 2 real threads.")).toBeVisible();
}

/** Tests the package as `npm install` gets it with the arguments that `source` returns. */
export function testConsumer(
  source: (folder: string) => { args: string[]; env?: Environment },
): void {
  // In one worker, so that it is installed once.
  test.describe.configure({ mode: "default" });
  let folder: string;
  test.beforeAll(() => {
    folder = mkdtempSync(join(tmpdir(), "elastic-consumer-"));
    mkdirSync(join(folder, "study"));
    for (const [name, content] of Object.entries(FILES)) writeFileSync(join(folder, name), content);
    const { args, env } = source(folder);
    inFolder(folder, ["npm", "install", "--no-audit", ...args], env);
  });
  test.afterAll(() => rmSync(folder, { recursive: true }));

  test("it runs in a plain page", async ({ page, host }) => {
    await expectItRuns(page, `${await host({ headers: ISOLATION }, folder)}plain.html`);
  });

  test("it runs in a Vite app, served and built", async ({ page, host }) => {
    const config = { root: folder, configFile: false, logLevel: "error" } as const;
    const server = await createServer({
      ...config,
      server: { host: "127.0.0.1", port: 0, headers: ISOLATION },
    });
    try {
      await expectItRuns(page, (await server.listen()).resolvedUrls?.local[0] ?? "");
      await page.goto("about:blank");
    } finally {
      await server.close();
    }
    await build(config);
    await expectItRuns(page, await host({ headers: ISOLATION }, join(folder, "dist")));
    await expect(page).toHaveTitle(runNatively(SMALL).digest);
  });

  test("it runs in Node, on threads and with files by path", () => {
    expect(JSON.parse(inFolder(folder, ["node", "node.js"]))).toEqual({
      threaded: [runNatively(SMALL).digest, "real", 2],
      byPath: runNatively(join(folder, "study/net.json")).digest,
      trace: 3,
      estimate: 3,
      refusal: expect.stringMatching(/absent.js could not be read/),
      stopped: "cancelled",
    });
  });

  test("its types check", () => {
    const options = "--noEmit --strict --target es2022 --module esnext --moduleResolution bundler";
    const files = ["--allowJs", "--checkJs", "main.ts", "model.js"];
    expect(inFolder(folder, ["tsc", ...options.split(" "), ...files])).toBe("");
  });
}
