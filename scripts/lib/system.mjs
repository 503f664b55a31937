// What differs between Linux, macOS and Windows. Each function takes the system as its last
// argument, so that one system can test the others' rules.
import { accessSync, constants, statSync } from "node:fs";
import { posix, win32 } from "node:path";

/**
 * @typedef {Record<string, string | undefined>} Environment
 * @typedef {{ platform: string, env: Environment, isProgram: (path: string) => boolean }} System
 */

/** @type {System} */
const HERE = {
  platform: process.platform,
  env: process.env,
  isProgram(path) {
    try {
      accessSync(path, constants.X_OK);
      return statSync(path).isFile();
    } catch {
      return false;
    }
  },
};

/** The name of a compiled program's file.
 * @param {string} name */
export function executable(name, { platform } = HERE) {
  return platform === "win32" ? `${name}.exe` : name;
}

/** The environment after some changes. Windows ignores the case of names, and has `Path`.
 * @param {Environment} changes `undefined` removes a variable */
export function environmentWith(changes, { platform, env } = HERE) {
  const key = (/** @type {string} */ name) => (platform === "win32" ? name.toUpperCase() : name);
  const entries = [env, changes].flatMap((part) => Object.entries(part));
  const merged = new Map(entries.map(([name, value]) => [key(name), value]));
  return Object.fromEntries([...merged].filter(([, value]) => value !== undefined));
}

/** @param {string} file @param {System} system */
function onPath(file, system) {
  const { delimiter, join } = system.platform === "win32" ? win32 : posix;
  const folders = (environmentWith({}, system).PATH ?? "").split(delimiter).filter(Boolean);
  return folders.map((folder) => join(folder, file)).find((path) => system.isProgram(path));
}

/** The path of a compiled program, if it is on PATH.
 * @param {string} name */
export function which(name, system = HERE) {
  return onPath(executable(name, system), system);
}

/** How to start npm. On Windows it is a `.cmd` file, which only a shell would run. */
export function npmCommand(system = HERE) {
  const running = system.env.npm_execpath;
  if (running?.endsWith("npm-cli.js")) return [process.execPath, running];
  const shim = system.platform === "win32" && onPath("npm.cmd", system);
  if (!shim) return ["npm"];
  return [process.execPath, win32.join(shim, "../node_modules/npm/bin/npm-cli.js")];
}

const BROWSERS = {
  chromium: {
    variable: "CHROMIUM",
    names: ["chromium", "chromium-browser", "google-chrome"],
    macos: [
      "Chromium.app/Contents/MacOS/Chromium",
      "Google Chrome.app/Contents/MacOS/Google Chrome",
    ],
    windows: [
      "Chromium/Application/chrome.exe",
      "Google/Chrome/Application/chrome.exe",
      "Microsoft/Edge/Application/msedge.exe",
    ],
  },
  firefox: {
    variable: "FIREFOX",
    names: ["firefox-esr", "firefox"],
    macos: ["Firefox.app/Contents/MacOS/firefox"],
    windows: ["Mozilla Firefox/firefox.exe"],
  },
};

/** Where a variable says, or else on PATH, or else where the browser's installer puts it.
 * @param {keyof typeof BROWSERS} browser */
export function findBrowser(browser, system = HERE) {
  const { variable, names, macos, windows } = BROWSERS[browser];
  const env = environmentWith({}, system);
  const windowsFolders = [env.PROGRAMFILES, env["PROGRAMFILES(X86)"], env.LOCALAPPDATA];
  /** @type {Record<string, string[]>} */
  const installed = {
    darwin: macos.flatMap((app) => [`/Applications/${app}`, `${env.HOME}/Applications/${app}`]),
    win32: windows.flatMap((file) =>
      windowsFolders.flatMap((folder) => (folder ? [win32.join(folder, file)] : [])),
    ),
  };
  return (
    env[variable] ||
    names.map((name) => which(name, system)).find(Boolean) ||
    installed[system.platform]?.find((path) => system.isProgram(path))
  );
}

/** Chromium without its windows and toolbars, which take half the time of a short test. */
export const HEADLESS_SHELL = "chromium-headless-shell";

/** The Chromium that opens a page fastest, unless the variable names one. */
export function findChromiumForTests(system = HERE) {
  const named = environmentWith({}, system)[BROWSERS.chromium.variable];
  return named || (which(HEADLESS_SHELL, system) ?? findBrowser("chromium", system));
}
