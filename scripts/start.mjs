// npm start: installs what is missing, builds, and serves the lab on loopback.
import { say } from "./lib/shell.mjs";
import { buildSite } from "./lib/site.mjs";

await buildSite("lab");
const { preview } = await import("vite");
const server = await preview();
say(`The lab is at ${server.resolvedUrls?.local[0]} (Ctrl+C stops it)`);
