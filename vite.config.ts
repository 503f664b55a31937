import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { lookup } from "mrmime";
import { defineConfig, type Plugin, type UserConfig } from "vite";
import { manualFiles } from "./scripts/lib/manual.mjs";
import { ISOLATION } from "./scripts/lib/serve.mjs";
import { siteDir } from "./scripts/lib/site.mjs";

const path = (relative: string) => fileURLToPath(new URL(relative, import.meta.url));

/** Older ones would have `light-dark()` rewritten into a form that shadow roots cannot use. */
const CSS_TARGET = ["chrome123", "firefox120", "safari17.5"];

const server = { host: "127.0.0.1", port: Number(process.env.PORT ?? 5173), headers: ISOLATION };

/** For hosts that cannot send those headers: see www/src/lab/isolation.ts. */
const serviceWorker: Plugin = {
  name: "service-worker",
  generateBundle() {
    const fileName = "coi-serviceworker.js";
    const source = readFileSync(path(`node_modules/coi-serviceworker/${fileName}`));
    this.emitFile({ type: "asset", fileName, source });
  },
};

const manual: Plugin = {
  name: "manual",
  generateBundle() {
    for (const [name, source] of manualFiles())
      this.emitFile({ type: "asset", fileName: `manual/${name}`, source });
  },
  configureServer({ middlewares }) {
    middlewares.use("/manual", ({ url = "" }, response, next) => {
      const content = manualFiles().get(url.slice(1));
      if (content)
        response
          .setHeader("Content-Type", `${lookup(url) ?? "text/plain"}; charset=utf-8`)
          .end(content);
      else next();
    });
  },
};

/** On loading, uPlot hands the browser's language to `Intl`, which throws on a tag such as "C". */
const anyLocale: Plugin = {
  name: "any-locale",
  transform: (code, id) =>
    id.includes("uPlot.esm.js") ? code.replace("nav.language", '"en"') : null,
};

/** The script of an app that is one HTML file. It is built after the site, into that. */
const OFFLINE: UserConfig = {
  plugins: [anyLocale],
  root: path("www"),
  publicDir: false,
  resolve: { alias: [{ find: /^\.\/assets$/, replacement: path("www/src/offline/assets.ts") }] },
  build: {
    outDir: siteDir("lab"),
    emptyOutDir: false,
    modulePreload: false,
    cssTarget: CSS_TARGET,
    rolldownOptions: {
      input: path("www/src/offline/main.ts"),
      output: { entryFileNames: "offline.js", codeSplitting: false },
    },
  },
};

const SITE: UserConfig = {
  plugins: [serviceWorker, manual, anyLocale],
  optimizeDeps: { exclude: ["uplot"] },
  root: path("www"),
  base: "./",
  appType: "mpa",
  server,
  // The built files are public, and the embed code must work in a page that is opened from disk.
  preview: { ...server, cors: true },
  define: {
    PACKAGE_VERSION: JSON.stringify(JSON.parse(readFileSync(path("package.json"), "utf8")).version),
  },
  worker: { format: "es" },
  build: {
    outDir: siteDir("lab"),
    emptyOutDir: true,
    modulePreload: false,
    license: { fileName: "third-party-licenses.md" },
    assetsInlineLimit: 0,
    cssTarget: CSS_TARGET,
    rolldownOptions: {
      input: {
        lab: path("www/index.html"),
        embed: path("www/embed.html"),
        "elastic-time": path("www/src/index.ts"),
        node: path("www/src/node/index.ts"),
        "node-worker": path("www/src/node/worker.ts"),
      },
      external: [/^node:/],
      preserveEntrySignatures: "exports-only",
      output: {
        entryFileNames: ({ name }) =>
          /^(elastic-time|node)/.test(name) ? "[name].js" : "assets/[name]-[hash].js",
      },
    },
  },
};

export default defineConfig(({ mode }) => (mode === "offline" ? OFFLINE : SITE));
