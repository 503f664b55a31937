// The script of every worker: the engine's own, and those of its thread pool.
import type * as Compact from "../../pkg/compact/elastic_time";
import { deferred } from "./deferred";
import type { Failure } from "./error";
import { type PoolSeat, type Request, type ToWorker, tell } from "./messages";
import { poolFailed, poolReady, startWorkers } from "./pool";
import { hasThreads } from "./threads";
import type { Progress, Result } from "./types";

const PROGRESS_INTERVAL_MS = 50;
const MAX_THREADS = 64;
const TRACE_CHUNK_BYTES = 2 << 20;
/** The page reads a run's trace in parts of so many entries, each in a task of its own. */
const TRACE_PART_ENTRIES = 5000;
const MIB = 1 << 20;
const PAGE_BYTES = 1 << 16;
/** Phones refuse to reserve the gigabyte that the engine asks for. */
const SMALLER_MEMORIES = [512 * MIB, 256 * MIB, 128 * MIB];
const FIRST_MEMORY = 8 * MIB;

/** Only a browser's workers have it. */
declare const FileReaderSync:
  | (new () => { readAsArrayBuffer(blob: Blob): ArrayBuffer })
  | undefined;
declare const PACKAGE_VERSION: string;

let wasm: typeof Compact;
let importBindings: (url?: string) => Promise<typeof Compact>;
/** The URL of a user's engine. */
let bindings: string | undefined;
const loaded = deferred<WebAssembly.Memory>();
let pool: Promise<void> | undefined;
/** What the page has asked of each run since the run last looked. */
const instructions = new Map<number, { cancel?: boolean; scale?: number | null }>();

export function serve(load: typeof importBindings): void {
  importBindings = load;
  addEventListener("message", ({ data }: MessageEvent<ToWorker>) => {
    hear(data).catch((error: unknown) => tell({ type: "crash", message: explain(error) }));
  });
}

async function hear(message: ToWorker): Promise<void> {
  switch (message.type) {
    case "load":
      bindings = message.bindings;
      return loaded.resolve(await load(message.module));
    case "join":
      return join(message.port);
    case "pool-ready":
      return poolReady();
    case "pool-failed":
      return poolFailed();
    case "cancel":
      return void Object.assign(instructions.get(message.id) ?? {}, { cancel: true });
    case "scale":
      return void Object.assign(instructions.get(message.id) ?? {}, { scale: message.scale });
    default:
      return answer(message.id, message);
  }
}

async function load(module: WebAssembly.Module): Promise<WebAssembly.Memory> {
  wasm = await importBindings(bindings);
  if (!("register" in (wasm as object) && "version" in (wasm as object)))
    throw new Error(`${bindings} is no engine; its crate must call elastic_time_wasm::engine!`);
  const memory = await instantiate(module);
  if (wasm.version() !== PACKAGE_VERSION)
    throw new Error(
      `${bindings} is of version ${wasm.version()}, and this page of ${PACKAGE_VERSION}; build it again`,
    );
  wasm.throwOnPanic();
  wasm.register();
  wasm.setWorkerCount(hasThreads() ? poolSize() : 0);
  return memory;
}

async function instantiate(module: WebAssembly.Module): Promise<WebAssembly.Memory> {
  let refusal: unknown;
  for (const bytes of [undefined, ...SMALLER_MEMORIES]) {
    try {
      const limits = { initial: FIRST_MEMORY / PAGE_BYTES, maximum: Number(bytes) / PAGE_BYTES };
      const smaller = bytes ? new WebAssembly.Memory({ ...limits, shared: true }) : undefined;
      const { memory } = await wasm.default({ module_or_path: module, memory: smaller });
      if (bytes) wasm.setGrantedMemory(bytes);
      return memory;
    } catch (error) {
      refusal ??= error;
    }
  }
  throw refusal;
}

function poolSize(): number {
  return Math.min(navigator.hardwareConcurrency || 2, MAX_THREADS);
}

async function join(port: MessagePort): Promise<void> {
  // The seat is sent only now, since shared memory cannot wait in a port that is on its way.
  const { module, memory, receiver, bindings } = await new Promise<PoolSeat>((resolve) => {
    port.onmessage = ({ data }) => resolve(data);
    port.postMessage(null);
  });
  port.close();
  wasm = await importBindings(bindings);
  await wasm.default({ module_or_path: module, memory });
  tell({ type: "joined" });
  wasm.wbg_rayon_start_worker(receiver);
}

async function answer(id: number, request: Request): Promise<void> {
  instructions.set(id, {});
  const memory = await loaded.promise;
  let outcome: { json: string } | { failure: Failure };
  try {
    outcome = { json: await carryOut(id, request) };
  } catch (error) {
    // The engine throws its own errors as JSON. Anything else leaves its memory in doubt.
    if (typeof error !== "string") throw error;
    outcome = { failure: JSON.parse(error) };
  }
  instructions.delete(id);
  tell({ type: "answer", id, ...outcome, memoryBytes: memory.buffer.byteLength });
}

async function carryOut(id: number, request: Request): Promise<string> {
  if (request.type === "trace") return readTrace(id, request);
  if (request.type === "reproduce") return reproduce(id, request.topic);
  return request.type === "run" ? run(id, request) : query(request);
}

function reproduce(id: number, topic: string): string {
  const report = (done: number, known: number) =>
    tell({ type: "progress", id, progress: { done, known } });
  return call("reproduce", [topic, report]);
}

/** The engine asks for small pieces, and the file is read in large ones. */
async function readTrace(id: number, request: Request & { type: "trace" }): Promise<string> {
  const { name, file, decimal = null } = request;
  const reader = typeof FileReaderSync === "function" ? new FileReaderSync() : undefined;
  let [offset, chunk] = [0, reader ? new Uint8Array() : new Uint8Array(await file.arrayBuffer())];
  const next = (most: number) => {
    if (reader && chunk.length === 0) {
      tell({ type: "progress", id, progress: offset / file.size });
      const slice = file.slice(offset, offset + TRACE_CHUNK_BYTES);
      chunk = new Uint8Array(reader.readAsArrayBuffer(slice));
      offset += chunk.length;
    }
    const piece = chunk.subarray(0, most);
    chunk = chunk.subarray(most);
    return piece;
  };
  return call("readTrace", [name, next, JSON.stringify(decimal)]);
}

function call(name: string, args: readonly unknown[]): string {
  const body = Reflect.get(wasm, name);
  if (body) return body(...args);
  const message = `${bindings} has no \`${name}\`; build it from this page's version, with its default features`;
  throw JSON.stringify({ kind: "input", message } satisfies Failure);
}

/** If it cannot start, runs fall back to the virtual platform and say so in their notes. */
async function startPool(): Promise<void> {
  if (!hasThreads()) return;
  pool ??= startWorkers(wasm.initThreadPool, poolSize(), bindings).catch(() =>
    wasm.setWorkerCount(0),
  );
  await pool;
}

async function query({ name, args, threads }: Request & { type: "query" }): Promise<string> {
  if (threads) await startPool();
  return call(name, args);
}

async function run(id: number, request: Request & { type: "run" }): Promise<string> {
  const { scenario, trace, baseline, endsWithTrace } = request;
  const prepared = new wasm.Prepared(scenario);
  if (prepared.wantsThreads()) await startPool();
  const running = baseline ? prepared.startBaseline() : prepared.start(trace);
  let [due, hasScale] = [0, false];
  do {
    if (performance.now() >= due) {
      const progress: Progress = running.progress();
      tell({ type: "progress", id, progress });
      hasScale = progress.scale != null;
      if (endsWithTrace && progress.executed_events > Number(trace)) running.cancel();
      due = performance.now() + PROGRESS_INTERVAL_MS;
    }
    await nextTask();
    const { cancel, scale } = instructions.get(id) ?? {};
    instructions.set(id, {});
    if (cancel) {
      tell({ type: "stopping", id });
      running.cancel();
    }
    if (scale !== undefined && hasScale) running.setScale(scale);
  } while (!running.advance());
  return trace ? sendTraceAhead(id, running.finish()) : running.finish();
}

/** Gives the result without the entries of its trace. */
function sendTraceAhead(id: number, json: string): string {
  const result: Result = JSON.parse(json);
  const entries = result.trace?.traceEvents.splice(0) ?? [];
  for (let from = 0; from < entries.length; from += TRACE_PART_ENTRIES) {
    const part = entries.slice(from, from + TRACE_PART_ENTRIES);
    tell({ type: "trace-part", id, json: JSON.stringify(part) });
  }
  return JSON.stringify(result);
}

/** Lets waiting messages in. A timer would be slowed down in a hidden tab. */
function nextTask(): Promise<void> {
  const { port1, port2 } = new MessageChannel();
  return new Promise((resolve) => {
    port1.onmessage = () => resolve(port1.close());
    port2.postMessage(null);
  });
}

function explain(error: unknown): string {
  // A panic arrives with its message. A failed allocation is the one trap that has none.
  const trapped = error instanceof WebAssembly.RuntimeError && /unreachable/i.test(error.message);
  if (trapped || (error instanceof RangeError && /memory/i.test(error.message))) {
    return "The browser ran out of memory. Make the model smaller or lower memory_budget.";
  }
  return `The engine failed: ${error instanceof Error ? error.message : error}`;
}
