// A pretended machine: a copy of the scripts, and a PATH with only the programs that a test gives
// it. Each of those is a shell script that notes its call.
import { spawnSync } from "node:child_process";
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { launch, root } from "../../scripts/lib/shell.mjs";
import { which } from "../../scripts/lib/system.mjs";

export const NEEDS_SH = { skip: process.platform === "win32" && "its programs are shell scripts" };

export class Machine {
  folder = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), "elastic-machine-")));
  checkout = join(this.folder, "checkout");

  /** @param {import("node:test").TestContext} test
   * @param {{ uid?: number }} [user] */
  constructor(test, { uid = 1000 } = {}) {
    test.after(() => fs.rmSync(this.folder, { recursive: true }));
    for (const folder of ["scripts", "crate/own-engine/.cargo"])
      fs.cpSync(join(root, folder), join(this.checkout, folder), { recursive: true });
    const { name, version, scripts } = JSON.parse(
      fs.readFileSync(join(root, "package.json"), "utf8"),
    );
    this.write("checkout/package.json", JSON.stringify({ name, version, scripts }));
    this.write("checkout/package-lock.json", '{ "lockfileVersion": 3, "packages": {} }');
    this.write("checkout/node_modules/.package-lock.json", "{}");
    this.write("user.mjs", `process.getuid = () => ${uid};`);
    this.write("calls", "");
    fs.mkdirSync(join(this.folder, "bin"));
  }

  /** @param {string} name @param {string} text */
  write(name, text) {
    const path = join(this.folder, name);
    fs.mkdirSync(dirname(path), { recursive: true });
    fs.writeFileSync(path, text, { mode: 0o755 });
  }

  /** @param {Record<string, string>} programs what each does after noting its call */
  has(programs) {
    for (const [name, script] of Object.entries(programs)) {
      const note = `echo "${name} $*" >> "${this.folder}/calls"`;
      this.write(`bin/${name}`, `#!/bin/sh\n${note}\n${script}\n`);
    }
  }

  /** A `rustc` with these of its parts. @param {("source" | "linker")[]} parts */
  hasRust(...parts) {
    const rustlib = "rust/lib/rustlib";
    if (parts.includes("source")) this.write(`${rustlib}/src/rust/library/std/Cargo.toml`, "");
    if (parts.includes("linker")) this.write(`${rustlib}/host/bin/rust-lld`, "");
    const [sysroot, libraries] = [`${this.folder}/rust`, `${this.folder}/${rustlib}/host/lib`];
    this.has({ rustc: `[ "$2" = sysroot ] && echo "${sysroot}" || echo "${libraries}"` });
  }

  /** Gives it some of this machine's real programs. @param {string[]} names */
  borrows(...names) {
    for (const name of names) fs.symlinkSync(String(which(name)), join(this.folder, "bin", name));
  }

  /** @param {string[]} command @param {{ cwd?: string, env?: object }} [options] */
  run(command, { cwd = this.checkout, env } = {}) {
    return spawnSync(...launch(command), {
      cwd,
      encoding: "utf8",
      env: {
        PATH: join(this.folder, "bin"),
        HOME: this.folder,
        NODE_OPTIONS: `--import=${pathToFileURL(join(this.folder, "user.mjs"))}`,
        ...env,
      },
    });
  }

  /** The calls so far, but for questions to `rustc`. */
  get calls() {
    const lines = fs.readFileSync(join(this.folder, "calls"), "utf8").split("\n");
    return lines.filter((line) => line && !line.startsWith("rustc --print"));
  }
}
