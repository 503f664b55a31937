// Starts the thread pool. The page starts its workers, so that it can end them, and hears of a
// failure in any of them even while the others are blocked.
import { deferred } from "./deferred";
import { type PoolSeat, tell } from "./messages";

const ready = deferred<void>();

export const poolReady = ready.resolve;
export const poolFailed = ready.reject;

/**
 * `start` is wasm-bindgen-rayon's, which fetches its own script and makes workers of it. In a user's
 * engine that code is not ours to change, so it is given stand-ins for those two.
 */
export async function startWorkers(
  start: (size: number) => Promise<void>,
  size: number,
  bindings?: string,
): Promise<void> {
  const ports: MessagePort[] = [];
  class Seat extends EventTarget {
    postMessage({ module, memory, receiver }: PoolSeat): void {
      const { port1, port2 } = new MessageChannel();
      port1.onmessage = () => port1.postMessage({ module, memory, receiver, bindings });
      if (ports.push(port2) === size) tell({ type: "start-pool", ports }, ports);
      const data = { type: "wasm_bindgen_worker_ready" };
      ready.promise.then(
        () => this.dispatchEvent(new MessageEvent("message", { data })),
        () => {},
      );
    }
  }
  Object.assign(globalThis, { Worker: Seat, fetch: async () => new Response() });
  await Promise.all([start(size), ready.promise]);
}
