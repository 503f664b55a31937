// Who may install what. The machines are pretended, so nothing is really installed.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, test } from "node:test";
import { root } from "../../scripts/lib/shell.mjs";
import { Machine, NEEDS_SH } from "./machine.mjs";

const PREPARE = [process.execPath, "scripts/prepare.mjs"];
const START = [process.execPath, "scripts/start.mjs"];
const DEBIAN = { sudo: "", "apt-get": "" };
const FAILS = "exit 1";

/** @type {[string, (machine: Machine) => void, RegExp][]} */
const LACKS = [
  ["Rust", () => {}, /sudo sh -c 'apt-get update && .*rustc-web/],
  [
    "Rust's source",
    (machine) => {
      machine.hasRust("linker");
      machine.has({ rustup: "" });
    },
    /rustup component add rust-src/,
  ],
  ["a linker", (machine) => machine.hasRust("source"), /apt-get install .* lld-22/],
];

describe("packing, or installing from git,", NEEDS_SH, () => {
  for (const [what, equip, advice] of LACKS) {
    for (const uid of [0, 1000]) {
      test(`without ${what}, as user ${uid}, installs nothing and says what to run`, (t) => {
        const machine = new Machine(t, { uid });
        machine.has({ ...DEBIAN, cargo: "" });
        equip(machine);
        const { status, stderr } = machine.run(PREPARE);
        assert.deepEqual([status, machine.calls], [1, []]);
        assert.match(stderr, advice);
      });
    }
  }

  test("with every tool there, builds inside the checkout and lets rustup download nothing", (t) => {
    const machine = new Machine(t);
    machine.hasRust("source", "linker");
    // It builds nothing, so the first to end stops the script. Each waits until all three have begun.
    const cargo = `echo "cargo $1 $RUSTUP_AUTO_INSTALL $CARGO_TARGET_DIR" >&2
      begun="${machine.checkout}/begun"; printf x >> "$begun"; tries=0
      until read -r marks < "$begun"; [ "$marks" = xxx ] || [ $((tries += 1)) -gt 1000000 ]; do :; done`;
    machine.has({ ...DEBIAN, rustup: "", cargo });
    const builds = machine.run(PREPARE).stderr.match(/^cargo .*/gm);
    assert.deepEqual(builds?.sort(), [
      `cargo build 0 ${machine.checkout}/target/bindgen`,
      `cargo rustc 0 ${machine.checkout}/target/wasm`,
      `cargo rustc 0 ${machine.checkout}/target/wasm-compact`,
    ]);
    assert.equal(machine.calls.length, 3);
  });

  test("by the manual's command gets past npm's ban on git, and installs nothing", (t) => {
    const machine = new Machine(t);
    machine.hasRust("linker");
    machine.has({ ...DEBIAN, rustup: "" });
    machine.borrows("node", "npm", "git", "sh", "basename", "sed", "uname");
    machine.write(".gitconfig", "[user]\nname = Test\nemail = test@example.org\n");
    machine.write(".npmrc", "allow-git=none\noffline=true\naudit=false\nupdate-notifier=false\n");
    machine.write("checkout/.gitignore", "node_modules\n");
    machine.write("consumer/package.json", "{}");
    for (const command of ["git init", "git add .", "git commit -m First"])
      assert.equal(machine.run(command.split(" ")).status, 0);

    const manual = readFileSync(join(root, "docs/embedding.md"), "utf8");
    const words = /`(npm install [^`]*git\+URL)`/.exec(manual)?.[1]?.split(" ") ?? [];
    const command = words.map((word) => word.replace("URL", `file://${machine.checkout}`));
    const { stderr } = machine.run(command, { cwd: join(machine.folder, "consumer") });
    assert.match(stderr, /rustup component add rust-src/);
    assert.deepEqual(machine.calls, []);
  });
});

describe("in a checkout,", NEEDS_SH, () => {
  test("npm install builds nothing", (t) => {
    const machine = new Machine(t);
    const env = { npm_command: "install", INIT_CWD: machine.checkout };
    assert.equal(machine.run(PREPARE, { env }).status, 0);
  });

  test("npm start asks rustup for the source, and then Debian", (t) => {
    const machine = new Machine(t, { uid: 0 });
    machine.hasRust("linker");
    machine.has({ ...DEBIAN, rustup: FAILS });
    machine.run(START);
    assert.match(
      machine.calls.join("\n"),
      /^rustup component add rust-src\napt-get update\napt-get install .*rust-web-src.*$/,
    );
  });

  test("npm start prints the command where sudo wants a password", (t) => {
    const machine = new Machine(t);
    machine.has({ ...DEBIAN, sudo: FAILS });
    assert.match(machine.run(START).stderr, /sudo sh -c 'apt-get update && /);
    assert.deepEqual(machine.calls, ["sudo -n true"]);
  });

  test("npm start names rustup on a system without apt", (t) => {
    const machine = new Machine(t);
    machine.has({ sudo: "" });
    assert.match(machine.run(START).stderr, /Missing: Rust.*rustup\.rs/);
    assert.deepEqual(machine.calls, []);
  });

  test("npm start compiles one engine, and installs no tool for tests", (t) => {
    const machine = new Machine(t);
    machine.hasRust("source", "linker");
    machine.has({ cargo: "" });
    machine.run(START);
    assert.deepEqual(machine.calls.join("\n").match(/--profile \S+/g), ["--profile wasm"]);
    assert.doesNotMatch(machine.calls.join("\n"), /cargo install/);
  });
});

test("the bindings come from the version of wasm-bindgen that the engine links", () => {
  const [engine, tool] = ["Cargo.lock", "scripts/bindgen/Cargo.lock"].map((lock) => {
    const text = readFileSync(join(root, lock), "utf8");
    return /name = "wasm-bindgen-shared"\s+version = "(.+)"/.exec(text)?.[1] ?? lock;
  });
  assert.equal(tool, engine);
});
