// npm run dev: serves the sources with live reload, on an engine that compiles fast.
import { ensureNodeModules } from "./lib/install.mjs";
import { run } from "./lib/shell.mjs";
import { buildWasm } from "./lib/wasm.mjs";

ensureNodeModules();
await buildWasm("quick");
run(["vite", ...process.argv.slice(2)]);
