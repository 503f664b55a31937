// One worker runs the engine and advances a run in steps of about 20 ms, between which it reports
// progress and hears from the page. The `threads` platform adds a pool of one worker per core,
// which shares that worker's memory. The page itself starts all of them, so it can end them all
// when one fails or a stop is not answered. The memory goes from worker to worker, so that the page
// never keeps it alive.
import type { Build } from "./build";
import { type Deferred, deferred } from "./deferred";
import { ElasticError } from "./error";
import type { Thread } from "./host";
import type { Arguments, FromWorker, Query, Request, ToWorker } from "./messages";
import { withPolicy } from "./policy";
import type { TraceEvent } from "./types";

/** A stop that the worker has not heard after this long ends the workers. */
const STOP_MS = 1000;
/** The time for a run that has heard it to gather its figures, and more for each entry of its trace. */
const FINISH_MS = 5000;
const FINISH_MS_PER_ENTRY = 0.1;
/** An engine that has grown large waits this long for another run, which can use the same memory. */
const IDLE_MS = 1000;

export interface RequestOptions {
  onProgress?: (progress: never) => void;
  /** Asks a run to stop. Whatever does not stop in time is rejected with the signal's reason. */
  signal?: AbortSignal;
}

interface Pending extends Deferred<unknown>, RequestOptions {
  request: Request;
  /** The entries of its trace that have come so far. */
  trace: TraceEvent[];
  deadline?: ReturnType<typeof setTimeout>;
}

/** A request under way. */
export interface Job<T> {
  answer: Promise<T>;
  setScale(scale: number | null): void;
}

/** One instance of the wasm with its workers. It starts when first asked, and again after a crash. */
export class Engine {
  private workers: Thread[] = [];
  private readonly pending = new Map<number, Pending>();
  private nextId = 0;
  private closeWhenIdle = false;
  private idleTimer?: ReturnType<typeof setTimeout>;

  /** Wasm memory never shrinks, so an engine that has grown past `maxKeptBytes` is closed when idle. */
  constructor(
    readonly build: Build,
    private readonly maxKeptBytes = () => Infinity,
  ) {}

  get started(): boolean {
    return this.workers.length > 0;
  }

  query<T, Name extends Query = Query>(name: Name, ...args: Arguments<Name>): Promise<T> {
    return this.request<T>({ type: "query", name, args }).answer;
  }

  request<T>(request: Request, options: RequestOptions = {}): Job<T> {
    const id = this.nextId++;
    const pending: Pending = { ...deferred(), ...options, request, trace: [] };
    const stop = () => {
      this.send({ type: "cancel", id });
      this.allow(id, STOP_MS);
    };
    options.signal?.addEventListener("abort", stop);
    const answer = pending.promise.finally(() => {
      clearTimeout(pending.deadline);
      this.workers[0]?.hold?.(this.pending.size > 0);
      options.signal?.removeEventListener("abort", stop);
    });
    clearTimeout(this.idleTimer);
    this.pending.set(id, pending);
    this.send({ ...request, id });
    return {
      answer: answer as Promise<T>,
      setScale: (scale) => this.pending.has(id) && this.send({ type: "scale", id, scale }),
    };
  }

  /** Ends the workers as soon as they have nothing to do. */
  close(): void {
    this.closeWhenIdle = this.pending.size > 0;
    if (!this.closeWhenIdle) this.endWorkers();
  }

  /** Ends the workers now, and rejects whatever they were doing. */
  abandon(reason: unknown): void {
    for (const { reject } of this.pending.values()) reject(reason);
    this.pending.clear();
    this.close();
  }

  private endWorkers(): void {
    clearTimeout(this.idleTimer);
    for (const worker of this.workers.splice(0)) worker.terminate();
    this.build.retryIfStalled();
  }

  /** Unless a stopped request ends in this time, new workers take over the other requests. */
  private allow(id: number, milliseconds: number): void {
    const stopped = this.pending.get(id);
    if (!stopped) return;
    clearTimeout(stopped.deadline);
    stopped.deadline = setTimeout(() => {
      this.pending.delete(id);
      stopped.reject(stopped.signal?.reason);
      this.endWorkers();
      this.closeWhenIdle &&= this.pending.size > 0;
      for (const [id, { request }] of this.pending) this.send({ ...request, id });
    }, milliseconds);
  }

  private send(message: ToWorker): void {
    try {
      const worker = this.workers[0] ?? this.start();
      worker.hold?.(this.pending.size > 0);
      worker.postMessage(message);
    } catch (error) {
      this.crash(`The engine's worker could not be started: ${(error as Error).message}`);
    }
  }

  private start(): Thread {
    const worker = this.spawn("elastic-engine", (message) => this.hear(message));
    const { bindings } = this.build;
    this.build.module().then(
      (module) => worker.postMessage({ type: "load", module, bindings } satisfies ToWorker),
      (error: Error) => this.workers.includes(worker) && this.crash(error.message),
    );
    return worker;
  }

  private spawn(name: string, hear: (message: FromWorker) => void): Thread {
    const worker = this.build.startWorker(name);
    const receive = (message: FromWorker) => {
      if (this.workers.includes(worker)) hear(message);
    };
    worker.onmessage = ({ data }) => receive(data);
    worker.onerror = (event) => {
      event.preventDefault();
      const cause = event.message ?? "its script could not be loaded";
      receive({ type: "crash", message: `The engine's worker failed: ${cause}` });
    };
    this.workers.push(worker);
    return worker;
  }

  private hear(message: FromWorker): void {
    if (message.type === "crash") this.crash(message.message);
    if (message.type === "start-pool") this.startPool(message.ports);
    if (!("id" in message)) return;
    const pending = this.pending.get(message.id);
    if (!pending) return;
    if (message.type === "progress") pending.onProgress?.(message.progress as never);
    if (message.type === "trace-part") pending.trace.push(...JSON.parse(message.json));
    if (message.type === "answer") this.settle(pending, message);
    if (message.type === "stopping" && pending.signal?.aborted) {
      const entries = (pending.request.type === "run" && pending.request.trace) || 0;
      this.allow(message.id, FINISH_MS + Math.min(entries, 1e6) * FINISH_MS_PER_ENTRY);
    }
  }

  private settle(pending: Pending, message: FromWorker & { type: "answer" }): void {
    const { id, json = "null", failure, memoryBytes } = message;
    const answer = JSON.parse(json);
    if (pending.trace.length > 0) answer.trace.traceEvents = pending.trace;
    if (failure) pending.reject(new ElasticError(failure));
    else pending.resolve(answer);
    this.pending.delete(id);
    clearTimeout(this.idleTimer);
    if (this.closeWhenIdle || this.maxKeptBytes() === 0) this.close();
    else if (memoryBytes > this.maxKeptBytes() && this.pending.size === 0)
      this.idleTimer = setTimeout(() => this.close(), IDLE_MS);
  }

  /** A worker that fails before all have joined costs the threads, and one that fails later the run. */
  private startPool(ports: MessagePort[]): void {
    let absent = ports.length;
    let failed = false;
    // Those that did start are left waiting: ended now, one might hold the allocator's lock.
    const fail = () => {
      if (!failed) this.send({ type: "pool-failed" });
      failed = true;
    };
    const hear = (message: FromWorker) => {
      if (message.type === "joined" && --absent === 0) this.send({ type: "pool-ready" });
      if (message.type !== "crash") return;
      if (absent > 0) fail();
      else this.hear(message);
    };
    try {
      for (const [index, port] of ports.entries()) {
        const worker = this.spawn(`elastic-thread-${index}`, hear);
        worker.postMessage({ type: "join", port } satisfies ToWorker, [port]);
      }
    } catch {
      fail();
    }
  }

  private crash(message: string): void {
    const lost = [...this.pending.values()];
    this.pending.clear();
    this.close();
    withPolicy(message).then((message) => {
      for (const { reject } of lost) reject(new ElasticError({ kind: "engine", message }));
    });
  }
}
