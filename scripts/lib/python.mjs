// A Python with SimPy and the linters, in a virtual environment under target/.
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { installDebian } from "./install.mjs";
import { output, root, run, say, targetDir } from "./shell.mjs";

const CHECK = "import ensurepip, sys, venv; assert sys.version_info >= (3, 10)";

function systemPython() {
  const found = ["python3", "python"].find((name) => output([name, "-c", CHECK]) !== undefined);
  if (!found) installDebian("Python", ["python3-venv"], "Install Python 3.10 or later.");
  return found ?? "/usr/bin/python3";
}

/** Gives the path of its interpreter. */
export function ensurePython() {
  const folder = join(targetDir, "python");
  const python = join(folder, process.platform === "win32" ? "Scripts/python.exe" : "bin/python");
  const wanted = join(root, "scripts/simpy/requirements.txt");
  const installed = join(folder, "requirements.txt");
  const requirements = readFileSync(wanted, "utf8");
  if (!existsSync(installed) || readFileSync(installed, "utf8") !== requirements) {
    say("Installing SimPy and Python's linters");
    run([systemPython(), "-m", "venv", "--clear", folder]);
    run([python, "-m", "pip", "install", "--quiet", "--requirement", wanted]);
    writeFileSync(installed, requirements);
  }
  return python;
}
