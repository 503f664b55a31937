import assert from "node:assert/strict";
import { test } from "node:test";
import { launch, output } from "../../scripts/lib/shell.mjs";
import {
  environmentWith,
  findBrowser,
  findChromiumForTests,
  npmCommand,
  which,
} from "../../scripts/lib/system.mjs";

/** @param {string} platform @param {Record<string, string>} env @param {string[]} programs */
const system = (platform, env, ...programs) => ({
  platform,
  env,
  isProgram: (/** @type {string} */ path) => programs.includes(path),
});

const WINDOWS = { Path: "C:\\Windows;C:\\Program Files\\nodejs;D:\\cargo\\bin;" };

test("Windows has .exe files, on a Path of any case", () => {
  const rustup = "D:\\cargo\\bin\\rustup.exe";
  const windows = system("win32", WINDOWS, rustup, "C:\\Windows\\cargo");
  assert.deepEqual([which("rustup", windows), which("cargo", windows)], [rustup, undefined]);
});

test("a changed variable replaces one of another case, on Windows only", () => {
  const [env, changes] = [
    { Path: "old", RustFlags: "-g" },
    { PATH: "new", RUSTFLAGS: undefined },
  ];
  assert.deepEqual(environmentWith(changes, system("win32", env)), { PATH: "new" });
  assert.deepEqual(environmentWith(changes, system("linux", env)), { ...env, PATH: "new" });
});

test("on Windows npm starts without its .cmd file, under npm or another package manager", () => {
  const shim = "C:\\Program Files\\nodejs\\npm.cmd";
  const under = (/** @type {string} */ npm_execpath) =>
    npmCommand(system("win32", { ...WINDOWS, npm_execpath }, shim));
  assert.deepEqual(under("E:\\npm-cli.js"), [process.execPath, "E:\\npm-cli.js"]);
  assert.deepEqual(under("E:\\pnpm.cjs"), [
    process.execPath,
    "C:\\Program Files\\nodejs\\node_modules\\npm\\bin\\npm-cli.js",
  ]);
});

test("the commands of npm packages run as scripts of Node", () => {
  for (const name of ["biome", "playwright", "tsc", "vite", "wasm-opt"]) {
    assert.equal(launch([name])[0], process.execPath);
    assert.match(output([name, "--version"]) ?? `${name} failed`, /\d/);
  }
});

test("browsers are found where their installers put them", () => {
  const chrome = "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome";
  const firefox = "/Users/a/Applications/Firefox.app/Contents/MacOS/firefox";
  const macos = system("darwin", { HOME: "/Users/a" }, chrome, firefox);
  assert.equal(findBrowser("chromium", macos), chrome);
  assert.equal(findBrowser("firefox", macos), firefox);

  const edge = "C:\\x86\\Microsoft\\Edge\\Application\\msedge.exe";
  const windows = system(
    "win32",
    { ProgramFiles: "C:\\x64", "ProgramFiles(x86)": "C:\\x86" },
    edge,
  );
  assert.equal(findBrowser("chromium", windows), edge);
  assert.equal(findBrowser("firefox", windows), undefined);
});

test("tests take Chromium's headless shell where it is, unless the variable names a browser", () => {
  const [full, shell] = ["/a/chromium", "/a/chromium-headless-shell"];
  const found = (/** @type {object} */ env, /** @type {string[]} */ programs) =>
    findChromiumForTests(system("linux", { PATH: "/a", ...env }, ...programs));
  assert.equal(found({}, [full]), full);
  assert.equal(found({}, [full, shell]), shell);
  assert.equal(found({ CHROMIUM: "/mine" }, [full, shell]), "/mine");
});

test("a browser's variable comes before PATH", () => {
  const found = (/** @type {object} */ env) =>
    findBrowser("firefox", system("linux", { PATH: "/a:/b", ...env }, "/b/firefox"));
  assert.deepEqual([found({}), found({ FIREFOX: "/mine" })], ["/b/firefox", "/mine"]);
});
