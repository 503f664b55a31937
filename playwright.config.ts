import { defineConfig } from "@playwright/test";
import { chromiumFlags } from "./scripts/lib/install.mjs";
import { findBrowser } from "./scripts/lib/system.mjs";

export default defineConfig({
  testDir: "tests/browser",
  // The engine takes all cores for itself.
  workers: 1,
  forbidOnly: true,
  reporter: "list",
  // Patience only: no test measures speed.
  timeout: 180_000,
  expect: { timeout: 60_000 },
  use: {
    viewport: { width: 1400, height: 900 },
    launchOptions: { executablePath: findBrowser("chromium"), args: chromiumFlags },
  },
  projects: [
    { name: "browser", testIgnore: "install.spec.ts" },
    { name: "install", testMatch: "install.spec.ts", timeout: 3_600_000 },
  ],
});
