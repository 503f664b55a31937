import type { Build } from "./build";
import { ElasticError } from "./error";
import type { Arguments, FromWorker, PoolSeat, Query, Request, ToWorker } from "./messages";

interface Pending extends PromiseWithResolvers<unknown> {
  onProgress?: (progress: never) => void;
}

/** A request under way. */
export interface Job<T> {
  answer: Promise<T>;
  cancel(): void;
  setScale(scale: number | null): void;
}

/** One instance of the wasm with its workers. It starts when first asked, and again after a crash. */
export class Engine {
  private workers: Worker[] = [];
  private readonly pending = new Map<number, Pending>();
  private nextId = 0;
  private closeWhenIdle = false;

  /** Wasm memory never shrinks, so an engine that has grown past `maxKeptBytes` is closed when idle. */
  constructor(
    private readonly build: Build,
    private readonly maxKeptBytes = () => Infinity,
  ) {}

  get started(): boolean {
    return this.workers.length > 0;
  }

  query<T, Name extends Query = Query>(name: Name, ...args: Arguments<Name>): Promise<T> {
    return this.request<T>({ type: "query", name, args }).answer;
  }

  request<T>(request: Request, onProgress?: (progress: never) => void): Job<T> {
    const id = this.nextId++;
    const pending = { ...Promise.withResolvers<unknown>(), onProgress };
    this.pending.set(id, pending);
    this.send({ ...request, id });
    return {
      answer: pending.promise as Promise<T>,
      cancel: () => this.pending.has(id) && this.send({ type: "cancel", id }),
      setScale: (scale) => this.pending.has(id) && this.send({ type: "scale", id, scale }),
    };
  }

  /** Ends the workers as soon as they have nothing to do. */
  close(): void {
    this.closeWhenIdle = this.pending.size > 0;
    if (this.closeWhenIdle) return;
    for (const worker of this.workers.splice(0)) worker.terminate();
  }

  /** Ends the workers now, and rejects whatever they were doing. */
  abandon(reason: unknown): void {
    for (const { reject } of this.pending.values()) reject(reason);
    this.pending.clear();
    this.close();
  }

  private send(message: ToWorker): void {
    try {
      (this.workers[0] ?? this.start()).postMessage(message);
    } catch (error) {
      this.crash(`The engine's worker could not be started: ${(error as Error).message}`);
    }
  }

  private start(): Worker {
    const worker = this.spawn("elastic-engine", (message) => this.hear(message));
    this.build.module().then(
      (module) => worker.postMessage({ type: "load", module } satisfies ToWorker),
      (error: Error) => this.workers.includes(worker) && this.crash(error.message),
    );
    return worker;
  }

  private spawn(name: string, hear: (message: FromWorker) => void): Worker {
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
    if (message.type === "start-pool") this.startPool(message.size, message.seat);
    if (message.type === "progress")
      this.pending.get(message.id)?.onProgress?.(message.progress as never);
    if (message.type !== "answer") return;
    const { id, json, failure, memoryBytes } = message;
    const pending = this.pending.get(id);
    this.pending.delete(id);
    if (failure) pending?.reject(new ElasticError(failure));
    else pending?.resolve(JSON.parse(json ?? "null"));
    if (this.closeWhenIdle || memoryBytes > this.maxKeptBytes()) this.close();
  }

  /** A worker that fails before all have joined costs the threads, and one that fails later the run. */
  private startPool(size: number, seat: PoolSeat): void {
    let absent = size;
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
      for (let index = 0; index < size; index++) {
        const worker = this.spawn(`elastic-thread-${index}`, hear);
        worker.postMessage({ type: "join", ...seat } satisfies ToWorker);
      }
    } catch {
      fail();
    }
  }

  private crash(message: string): void {
    this.abandon(new ElasticError({ kind: "engine", message }));
  }
}
