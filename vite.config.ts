import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { lookup } from "mrmime";
import { defineConfig, type Plugin } from "vite";
import { manualFiles } from "./scripts/lib/manual.mjs";
import { ISOLATION } from "./scripts/lib/serve.mjs";

const path = (relative: string) => fileURLToPath(new URL(relative, import.meta.url));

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

export default defineConfig({
  plugins: [serviceWorker, manual, anyLocale],
  optimizeDeps: { exclude: ["uplot"] },
  root: path("www"),
  base: "./",
  appType: "mpa",
  server,
  // The built files are public, and the embed code must work in a page that is opened from disk.
  preview: { ...server, cors: true },
  resolve: {
    // wasm-bindgen-rayon's own starter can neither stop its workers nor hear them fail.
    alias: [
      { find: /^.*workerHelpers\.no-bundler\.js$/, replacement: path("www/src/engine/pool.ts") },
    ],
  },
  worker: { format: "es" },
  build: {
    outDir: path("dist"),
    emptyOutDir: true,
    modulePreload: false,
    license: { fileName: "third-party-licenses.md" },
    assetsInlineLimit: 0,
    // Older targets would have `light-dark()` rewritten into a form that shadow roots cannot use.
    cssTarget: ["chrome123", "firefox120", "safari17.5"],
    rolldownOptions: {
      input: {
        lab: path("www/index.html"),
        embed: path("www/embed.html"),
        "elastic-time": path("www/src/index.ts"),
      },
      preserveEntrySignatures: "exports-only",
      output: {
        entryFileNames: ({ name }) =>
          name === "elastic-time" ? "[name].js" : "assets/[name]-[hash].js",
      },
    },
  },
});
