import { test as base, expect, type Page } from "@playwright/test";
import puppeteer, { type Page as FirefoxPage } from "puppeteer-core";
import { ISOLATION, serve } from "../../../scripts/lib/serve.mjs";
import { siteDir } from "../../../scripts/lib/site.mjs";
import { findBrowser } from "../../../scripts/lib/system.mjs";
import type * as Package from "../../../www/src/index";

export { expect, ISOLATION };
export const DIST = process.env.ELASTIC_SITE ?? siteDir("lab");

declare global {
  /** The package's exports, on pages made by `pageWith`. */
  var elastic: typeof Package;
}

/** A page that loads the package and puts its exports in `elastic`. */
export function pageWith(body = "", script = "./elastic-time.js"): string {
  return `<!doctype html><html lang="en"><meta charset="utf-8"><title>Host</title><link rel="icon" href="data:,">
    <script type="module">import * as elastic from "${script}"; globalThis.elastic = elastic;</script>
    <body>${body}</body></html>`;
}

interface Fixtures {
  /** Serves a folder, the site by default, for this test, and gives its URL. */
  host(options?: Parameters<typeof serve>[1], folder?: string): Promise<string>;
  /** An isolated, empty page with the package loaded. */
  api: Page;
  /** A page in Firefox. Playwright drives only a build of its own, so this is Puppeteer's. */
  firefox: FirefoxPage;
}

/** `page.goto("/")` opens the built lab, with threads. An uncaught error or a request to a third party fails the test. */
export const test = base.extend<Fixtures>({
  // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern
  host: async ({}, use) => {
    const servers: { close(): void }[] = [];
    await use(async (options, folder = DIST) => {
      const server = await serve(folder, options);
      servers.push(server);
      return server.url;
    });
    for (const server of servers) server.close();
  },
  baseURL: async ({ host }, use) =>
    use(await host({ headers: ISOLATION, files: { "api.html": pageWith() } })),
  page: async ({ page }, use) => {
    const faults: string[] = [];
    page.on("pageerror", (error) => faults.push(error.stack ?? error.message));
    page.on("request", (request) => {
      if (!/^(data:|blob:|file:|http:\/\/(127\.0\.0\.1|localhost):)/.test(request.url()))
        faults.push(request.url());
    });
    await use(page);
    expect(faults).toEqual([]);
  },
  api: async ({ page }, use) => {
    await page.goto("/api.html");
    await use(page);
  },
  // biome-ignore lint/correctness/noEmptyPattern: as for `host`
  firefox: async ({}, use) => {
    const [executablePath, timeout] = [findBrowser("firefox"), 120_000];
    const browser = await puppeteer.launch({ browser: "firefox", executablePath, timeout });
    try {
      const page = await browser.newPage();
      page.setDefaultTimeout(timeout);
      await use(page);
    } finally {
      await browser.close();
    }
  },
});
