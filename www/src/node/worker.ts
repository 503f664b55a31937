// Gives a worker thread the few globals of a Web Worker that the engine uses, and loads that.
import { parentPort, type Transferable, workerData } from "node:worker_threads";

const port = parentPort as NonNullable<typeof parentPort>;

Object.assign(globalThis, {
  self: globalThis,
  crossOriginIsolated: true,
  addEventListener: port.addEventListener.bind(port),
  removeEventListener: port.removeEventListener.bind(port),
  postMessage: (message: unknown, { transfer }: { transfer: Transferable[] }) =>
    port.postMessage(message, transfer),
});
Object.defineProperty(globalThis, "navigator", {
  value: { hardwareConcurrency: workerData.cores },
});

await import(/* @vite-ignore */ workerData.url);
