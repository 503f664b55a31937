// npm run build [-- OPTION]: builds dist/, ready to publish. With an option, it builds target/site/.
//   --lab      without the compact engine, so that widgets and the lab start on the full one
//   --quick    the same, with an engine that compiles fast and runs slowly
import { parseArgs } from "node:util";
import { keepingLastAssets } from "./lib/assets.mjs";
import { buildSite, siteDir } from "./lib/site.mjs";

const { values } = parseArgs({ options: { lab: { type: "boolean" }, quick: { type: "boolean" } } });
if (values.quick || values.lab) await buildSite(values.quick ? "quick" : "lab");
else await keepingLastAssets(siteDir("publish"), () => buildSite("publish"));
