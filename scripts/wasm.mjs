// node scripts/wasm.mjs [--quick]: builds the engine alone, as `npm run dev` does first.
import { ensureNodeModules } from "./lib/install.mjs";
import { buildWasm } from "./lib/wasm.mjs";

ensureNodeModules();
await buildWasm({ quick: process.argv.includes("--quick") });
