// The package's entry in Node: the same API, on worker threads, with files by path.
import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { availableParallelism } from "node:os";
import { isAbsolute } from "node:path";
import { pathToFileURL } from "node:url";
import { setFlagsFromString } from "node:v8";
import { type Transferable, Worker } from "node:worker_threads";
import { isFields, open, withContents } from "../engine";
import { type Host, host, type Thread } from "../engine/host";
import { fullEngine } from "../engine/shared";

export * from "../index";

/** From the script of any of the engine's workers. */
const WORKER = "../node-worker.js";

function startWorker(url: string, name: string): Thread {
  const workerData = { url, cores: availableParallelism() };
  // The flags of the process, such as `--eval` or a test runner's loader, are not for these.
  const worker = new Worker(new URL(WORKER, url), { name, workerData, execArgv: [] });
  const thread: Thread = {
    onmessage: null,
    onerror: null,
    postMessage: (message: unknown, transfer?: unknown[]) =>
      worker.postMessage(message, transfer as Transferable[]),
    terminate: () => void worker.terminate(),
    hold: (isBusy) => (isBusy ? worker.ref() : worker.unref()),
  };
  worker.on("message", (data) => thread.onmessage?.({ data } as MessageEvent));
  worker.on("error", ({ message }) =>
    thread.onerror?.({ message, preventDefault() {} } as ErrorEvent),
  );
  worker.unref();
  return thread;
}

/** As for the command, a name is a file if one exists, and otherwise a preset. */
const scenarioAt = (given: unknown) =>
  typeof given === "string" && existsSync(given) ? open(given) : withContents(given);

Object.assign(host, {
  cores: availableParallelism,
  startWorker,
  locate(name, base) {
    if (name.startsWith("file:")) return name;
    const escaped = name.split(/[\\/]/).map(encodeURIComponent).join("/");
    return (base && !isAbsolute(name) ? new URL(escaped, base) : pathToFileURL(name)).href;
  },
  fetch: async (url) => new Response(await readFile(new URL(url))),
  async withFiles(json) {
    const given = JSON.parse(json);
    const isExperiment = isFields(given) && "scenario" in given;
    return JSON.stringify(
      isExperiment
        ? { ...given, scenario: await scenarioAt(given.scenario) }
        : await scenarioAt(given),
    );
  },
} satisfies Host);

// Under Node 20's quick compiler for WebAssembly, threads that wait for each other can hang, and did
// in most runs on a busy machine. They never did with its optimising one, or in Node 22.
if (Number.parseInt(process.versions.v8, 10) < 12) setFlagsFromString("--no-liftoff");

// Nothing is downloaded here, so the smaller build has no use.
fullEngine();
