// Installs what is missing. Whatever changes the machine outside the checkout is in this file.
import { existsSync, statSync } from "node:fs";
import { join } from "node:path";
import { attempt, fail, output, root, run, say } from "./shell.mjs";
import { findBrowser, HEADLESS_SHELL, which } from "./system.mjs";

let mayInstall = true;

/** From now on a missing tool stops the script, with the command that would install it. */
export function forbidInstalling() {
  mayInstall = false;
  // Otherwise merely calling `rustc` can make rustup download a toolchain.
  process.env.RUSTUP_AUTO_INSTALL = "0";
}

/** @param {string} what @param {string} command @returns {never} */
function askFor(what, command) {
  fail(`Missing: ${what}. Run this command, then try again:\n\n  ${command}`);
}

/** Says whether rustup is there and could add these components.
 * @param {string} what
 * @param {string[]} components */
export function installWithRustup(what, components) {
  if (!which("rustup")) return false;
  const command = ["rustup", "component", "add", ...components];
  if (!mayInstall) askFor(what, command.join(" "));
  say(`Asking rustup for ${what}`);
  return attempt(command);
}

/** Installs Debian packages or, without the right to, prints the command and stops.
 * @param {string} what
 * @param {string[]} packages
 * @param {string} elsewhere what to do on a system that does not have them */
export function installDebian(what, packages, elsewhere) {
  if (!which("apt-get")) fail(`Missing: ${what}. ${elsewhere}`);
  const install = ["apt-get", "install", "-y", "--no-install-recommends", ...packages];
  const sudo = process.getuid?.() === 0 ? [] : ["sudo", "-n"];
  if (!mayInstall || (sudo.length > 0 && output([...sudo, "true"]) === undefined)) {
    const command = `sudo sh -c 'apt-get update && ${install.join(" ")}'`;
    askFor(what, `${command}\n\nThat is for Debian. On another system: ${elsewhere}`);
  }
  say(`Installing ${what} from the system's packages`);
  run([...sudo, "apt-get", "update"]);
  if (!attempt([...sudo, ...install], { DEBIAN_FRONTEND: "noninteractive" }))
    fail(`The system's packages did not give ${what}. ${elsewhere}`);
}

export function ensureNodeModules() {
  const installed = join(root, "node_modules/.package-lock.json");
  const wanted = statSync(join(root, "package-lock.json")).mtimeMs;
  if (existsSync(installed) && statSync(installed).mtimeMs >= wanted) return;
  say("Installing the npm packages");
  run(["npm", "ci", "--include=dev", "--ignore-scripts"]);
}

/** The path of a browser, which is installed first if it is missing.
 * @param {"chromium" | "firefox"} browser */
export function ensureBrowser(browser) {
  if (!findBrowser(browser)) {
    const [what, debian] =
      browser === "firefox" ? ["Firefox", "firefox-esr"] : ["Chromium or Chrome", "chromium"];
    installDebian(what, [debian], `Install it, or give its path in ${browser.toUpperCase()}.`);
    // It only saves time, and not every system with apt has it.
    if (browser === "chromium" && output(["apt-cache", "show", HEADLESS_SHELL]))
      installDebian("Chromium's headless shell", [HEADLESS_SHELL], "It is not needed there.");
  }
  return findBrowser(browser);
}

/** The path of the program through which wasm-pack drives Chromium. */
export function ensureChromeDriver() {
  const find = () => process.env.CHROMEDRIVER || which("chromedriver");
  const elsewhere = "Install the one of your browser's version, or give its path in CHROMEDRIVER.";
  if (!find()) installDebian("ChromeDriver", ["chromium-driver"], elsewhere);
  return find() ?? fail(`Missing: ChromeDriver. ${elsewhere}`);
}

/** Open MPI, and the libclang with which its Rust binding is made. */
export function ensureMpi() {
  const hasClang = () => /libclang[-.]/.test(output(["/sbin/ldconfig", "-p"]) ?? "libclang.");
  if (which("mpirun") && which("mpicc") && hasClang()) return;
  const packages = ["libopenmpi-dev", "openmpi-bin", "libclang-dev"];
  installDebian("Open MPI", packages, "Install it, and libclang, with their headers.");
}

/** WebKit's driver and a screen for it. Only Debian's are known to work, so elsewhere its tests are skipped. */
export function ensureWebKit() {
  if (!which("apt-get") || (which("WebKitWebDriver") && which("Xvfb"))) return;
  installDebian("WebKit", ["webkit2gtk-driver", "xvfb"], "Its tests are skipped there.");
}

/** Keeps Chromium off the network. Its sandbox does not start as root. */
export const chromiumFlags = [
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
  "--disable-quic",
  "--no-first-run",
  ...(process.getuid?.() === 0 ? ["--no-sandbox"] : []),
];
