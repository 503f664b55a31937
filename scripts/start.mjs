// npm start [-- --engine FOLDER]: installs what is missing, builds, and serves the lab on loopback.
// The folder is what `wasm-pack build` made of your own crate.
import { cpSync, existsSync, readdirSync } from "node:fs";
import { join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { fail, say } from "./lib/shell.mjs";
import { buildSite, siteDir } from "./lib/site.mjs";

const { values } = parseArgs({ options: { engine: { type: "string" } } });
const folder = values.engine && resolve(process.env.INIT_CWD ?? ".", values.engine);
const files = folder && existsSync(folder) ? readdirSync(folder) : [];
const engine = files.find((name) => name.endsWith("_bg.wasm"))?.replace(/_bg\.wasm$/, ".js");
if (folder && !engine) fail(`${folder} has no engine. Name the folder that wasm-pack wrote.`);

await buildSite("lab");
if (folder) cpSync(folder, join(siteDir("lab"), "engine"), { recursive: true });
const { preview } = await import("vite");
const server = await preview();
const query = engine ? `?engine=engine/${engine}` : "";
say(`The lab is at ${server.resolvedUrls?.local[0]}${query} (Ctrl+C stops it)`);
