// Debian's WebKit through plain WebDriver. Playwright drives only a build of its own.
import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { type AddressInfo, createServer } from "node:net";
import type { Readable } from "node:stream";
import { which } from "../../../scripts/lib/system.mjs";
import { test as base, expect } from "./fixtures";

export interface WebKit {
  goto(url: string): Promise<void>;
  /** `script` runs in the page, so it uses nothing from outside itself. */
  evaluate<A, T>(script: (argument: A) => T, argument: A): Promise<Awaited<T>>;
}

async function freePort(): Promise<number> {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address() as AddressInfo;
  await once(server.close(), "close");
  return port;
}

async function start(variables: object, started: ChildProcess[]): Promise<WebKit> {
  const screen = spawn("Xvfb", ["-displayfd", "3", "-nolisten", "tcp"], {
    stdio: ["ignore", "ignore", "ignore", "pipe"],
    detached: true,
  });
  started.push(screen);
  const [display] = await once(screen.stdio[3] as Readable, "data");
  const port = await freePort();
  const env = { ...process.env, DISPLAY: `:${String(display).trim()}`, ...variables };
  const flags = [`--port=${port}`, "--host=127.0.0.1"];
  started.push(spawn("WebKitWebDriver", flags, { env, stdio: "ignore", detached: true }));

  const call = async (path: string, body?: object) => {
    const request = body && { method: "POST", body: JSON.stringify(body) };
    const response = await fetch(`http://127.0.0.1:${port}/${path}`, request);
    const { value } = await response.json();
    if (!response.ok) throw new Error(`WebKit: ${JSON.stringify(value)}`);
    return value;
  };
  await expect(() => call("status")).toPass();
  const capabilities = { alwaysMatch: { timeouts: { script: 120_000 } } };
  const session = `session/${(await call("session", { capabilities })).sessionId}`;
  const evaluate: WebKit["evaluate"] = (script, argument) =>
    call(`${session}/execute/sync`, {
      script: `return (${script})(arguments[0])`,
      args: [argument],
    });
  const goto = async (url: string) => {
    await call(`${session}/url`, { url });
    // The driver answers early when isolation moves the page to another process.
    await expect(async () => {
      const state = await evaluate(() => [location.pathname, document.readyState], null);
      expect(state).toEqual([new URL(url).pathname, "complete"]);
    }).toPass();
  };
  return { goto, evaluate };
}

/** `startWebKit` gives a browser that has these environment variables, or skips the test. */
export const test = base.extend<{ startWebKit(variables: object): Promise<WebKit> }>({
  // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern
  startWebKit: async ({}, use) => {
    base.skip(!which("WebKitWebDriver") || !which("Xvfb"), "needs Debian's WebKit driver");
    const started: ChildProcess[] = [];
    await use((variables) => start(variables, started));
    // Each leads a group of its own, which for the driver holds the browser.
    for (const { pid, exitCode } of started.reverse())
      if (pid && exitCode === null) process.kill(-pid);
  },
});
