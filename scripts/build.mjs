// npm run build [-- OPTION]: builds dist/, ready to publish unless an option is given.
//   --lab      without the compact engine, so that widgets download the full one
//   --quick    the same, with an engine that compiles fast and runs slowly
import { parseArgs } from "node:util";
import { buildSite } from "./lib/site.mjs";

const { values } = parseArgs({ options: { lab: { type: "boolean" }, quick: { type: "boolean" } } });
await buildSite(values.quick ? "quick" : values.lab ? "lab" : "publish");
