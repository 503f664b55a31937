// What the page and its workers say to each other.
import type * as Bindings from "../../pkg/full/elastic_time";
import type { Failure } from "./error";

type Exports = typeof Bindings;

/** The engine's functions that answer at once, with JSON. */
export type Query = {
  [Name in keyof Exports]: Exports[Name] extends (...args: never[]) => string ? Name : never;
}[keyof Exports];
export type Arguments<Name extends Query> = Parameters<Exports[Name]>;

export type Request =
  | { type: "query"; name: Query; args: readonly unknown[]; threads?: boolean }
  | { type: "trace"; name: string; file: Blob; decimal?: unknown }
  | { type: "reproduce"; topic: string }
  | ({ type: "run"; scenario: string; trace?: number } & RunMode);

export interface RunMode {
  /** Whether it is the sequential run that the scenario is measured against. */
  baseline?: boolean;
  /** Whether it ends once its trace is full. */
  endsWithTrace?: boolean;
}

/**
 * What a worker of the thread pool needs to join the engine. It goes through a port, past the page,
 * which would hold on to the memory until it next collected garbage.
 */
export interface PoolSeat {
  module: WebAssembly.Module;
  memory: WebAssembly.Memory;
  receiver: number;
  bindings?: string;
}

export type ToWorker =
  | { type: "load"; module: WebAssembly.Module; bindings?: string }
  | { type: "join"; port: MessagePort }
  | { type: "pool-ready" | "pool-failed" }
  | (Request & { id: number })
  | { type: "cancel"; id: number }
  | { type: "scale"; id: number; scale: number | null };

export type FromWorker =
  | { type: "start-pool"; ports: MessagePort[] }
  | { type: "joined" }
  | { type: "progress"; id: number; progress: unknown }
  | { type: "stopping"; id: number }
  | { type: "trace-part"; id: number; json: string }
  | { type: "answer"; id: number; json?: string; failure?: Failure; memoryBytes: number }
  | { type: "crash"; message: string };

/** Sends from a worker to the page. */
export function tell(message: FromWorker, transfer: Transferable[] = []): void {
  postMessage(message, { transfer });
}
