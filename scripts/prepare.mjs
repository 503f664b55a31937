// npm runs this when it packs the package or installs it from git. Whoever does that has asked for
// a package, not for changes to their machine, so a missing tool is named and not installed.
import { relative } from "node:path";
import { forbidInstalling } from "./lib/install.mjs";
import { root } from "./lib/shell.mjs";
import { buildSite } from "./lib/site.mjs";

// It also runs on a plain `npm install` in a checkout, which should only install.
const { npm_command = "", INIT_CWD = "" } = process.env;
const onlyInstalling = ["install", "ci"].includes(npm_command) && relative(root, INIT_CWD) === "";
if (!onlyInstalling) {
  forbidInstalling();
  await buildSite("publish");
}
