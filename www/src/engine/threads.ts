/** Whether this page or worker can run the `threads` platform. Without it, runs use the virtual one. */
export function hasThreads(): boolean {
  // WebKit can isolate a page and still withhold shared memory.
  return globalThis.crossOriginIsolated === true && typeof SharedArrayBuffer === "function";
}
