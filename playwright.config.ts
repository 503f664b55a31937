import { defineConfig } from "@playwright/test";
import { chromiumFlags } from "./scripts/lib/install.mjs";
import { findChromiumForTests } from "./scripts/lib/system.mjs";

const specs = (...names: string[]) => names.map((name) => `${name}.spec.ts`);

/** Those of widgets, the API and the lab's start, which in a published build load the compact engine. */
const ON_COMPACT_ENGINE = [
  "api",
  "docs",
  "experiment-api",
  "faults",
  "hosting",
  "loading",
  "protocols",
  "release",
  "results",
  "scripts",
  "sharing",
  "widget",
];

export default defineConfig({
  testDir: "tests/browser",
  // A page starts a thread for each core, so more at once would mostly wait for each other.
  workers: 2,
  fullyParallel: true,
  forbidOnly: true,
  reporter: "list",
  // Patience only: no test measures speed.
  timeout: 360_000,
  expect: { timeout: 120_000 },
  use: {
    viewport: { width: 1400, height: 900 },
    launchOptions: { executablePath: findChromiumForTests(), args: chromiumFlags },
  },
  // Each is a stage of scripts/test.mjs.
  projects: [
    {
      name: "browser",
      testIgnore: specs("install", "package", "webkit"),
      grepInvert: /@firefox|@published/,
    },
    { name: "package", testMatch: specs("package", ...ON_COMPACT_ENGINE), grepInvert: /@firefox/ },
    { name: "firefox", grep: /@firefox/ },
    { name: "webkit", testMatch: specs("webkit") },
    { name: "install", testMatch: specs("install"), timeout: 3_600_000 },
  ],
});
