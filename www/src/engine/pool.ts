// Takes the place of wasm-bindgen-rayon's starter (see vite.config.ts). The page starts the pool's
// workers, so that it hears of a failure in any of them even while the others are blocked.
import type { wbg_rayon_PoolBuilder } from "../../pkg/full/elastic_time";
import { type PoolSeat, tell } from "./messages";

const ready = Promise.withResolvers<void>();

export const poolReady = ready.resolve;
export const poolFailed = ready.reject;

export async function startWorkers(
  module: WebAssembly.Module,
  memory: WebAssembly.Memory,
  builder: wbg_rayon_PoolBuilder,
): Promise<void> {
  const seat: PoolSeat = { module, memory, receiver: builder.receiver() };
  const ports = Array.from({ length: builder.numThreads() }, () => {
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => port1.postMessage(seat);
    return port2;
  });
  tell({ type: "start-pool", ports }, ports);
  await ready.promise;
  builder.build();
}
