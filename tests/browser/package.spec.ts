import { cpSync } from "node:fs";
import { join } from "node:path";
import { root } from "../../scripts/lib/shell.mjs";
import { inFolder, testConsumer } from "./support/consumer";

testConsumer((folder) => {
  // Packs a copy without the scripts, since `prepare` would rebuild dist/ under the other tests.
  const copy = join(folder, "checkout");
  for (const name of ["package.json", "dist"])
    cpSync(join(root, name), join(copy, name), { recursive: true });
  inFolder(copy, ["npm", "pkg", "delete", "scripts"]);
  return { args: [join(copy, inFolder(copy, ["npm", "pack", "--silent"]).trim())] };
});
