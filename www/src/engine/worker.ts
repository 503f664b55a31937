// The script of every worker: the engine's own, and those of its thread pool.
import type * as Compact from "../../pkg/compact/elastic_time";
import type { Failure } from "./error";
import { type PoolSeat, type Request, type ToWorker, tell } from "./messages";
import { poolFailed, poolReady } from "./pool";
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

/** Only workers have it. */
declare const FileReaderSync: new () => { readAsArrayBuffer(blob: Blob): ArrayBuffer };

let wasm: typeof Compact;
const loaded = Promise.withResolvers<WebAssembly.Memory>();
let pool: Promise<void> | undefined;
/** What the page has asked of each run since the run last looked. */
const instructions = new Map<number, { cancel?: boolean; scale?: number | null }>();

export function serve(bindings: typeof Compact): void {
  wasm = bindings;
  addEventListener("message", ({ data }: MessageEvent<ToWorker>) => {
    hear(data).catch((error: unknown) => tell({ type: "crash", message: explain(error) }));
  });
}

async function hear(message: ToWorker): Promise<void> {
  switch (message.type) {
    case "load":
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
  const memory = await instantiate(module);
  wasm.throwOnPanic();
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
  const { module, memory, receiver } = await new Promise<PoolSeat>((resolve) => {
    port.onmessage = ({ data }) => resolve(data);
    port.postMessage(null);
  });
  port.close();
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
  return Reflect.apply(Reflect.get(wasm, "reproduce"), undefined, [topic, report]);
}

/** The engine asks for small pieces, and the file is read in large ones. */
function readTrace(id: number, { file, decimal = null }: Request & { type: "trace" }): string {
  let [offset, chunk] = [0, new Uint8Array()];
  const next = (most: number) => {
    if (chunk.length === 0) {
      tell({ type: "progress", id, progress: offset / file.size });
      const slice = file.slice(offset, offset + TRACE_CHUNK_BYTES);
      chunk = new Uint8Array(new FileReaderSync().readAsArrayBuffer(slice));
      offset += chunk.length;
    }
    const piece = chunk.subarray(0, most);
    chunk = chunk.subarray(most);
    return piece;
  };
  return Reflect.apply(Reflect.get(wasm, "readTrace"), undefined, [
    file.name,
    next,
    JSON.stringify(decimal),
  ]);
}

/** If it cannot start, runs fall back to the virtual platform and say so in their notes. */
async function startPool(): Promise<void> {
  if (hasThreads()) pool ??= wasm.initThreadPool(poolSize()).catch(() => wasm.setWorkerCount(0));
  await pool;
}

async function query({ name, args, threads }: Request & { type: "query" }): Promise<string> {
  if (threads) await startPool();
  return Reflect.apply(Reflect.get(wasm, name), undefined, args);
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
