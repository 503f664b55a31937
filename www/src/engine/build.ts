// The engine comes in two builds. Each finds its wasm and worker, wherever they are served from.
import compactWasm from "../../pkg/compact/elastic_time_bg.wasm?url";
import fullWasm from "../../pkg/full/elastic_time_bg.wasm?url";
import compactWorker from "./worker-compact?worker&url";
import fullWorker from "./worker-full?worker&url";

/** A download has stalled if nothing has come for this long. */
const STALLED_MS = 900;

export class Build {
  private compiled?: Promise<WebAssembly.Module>;
  private script?: string;
  private download?: { stopper: AbortController; heardAt: number };

  constructor(
    private readonly wasmUrl: string,
    private readonly workerUrl: string,
  ) {}

  /** The compiled wasm. After a failure, the next call tries again. */
  module(): Promise<WebAssembly.Module> {
    this.compiled ??= this.compile().catch((error: Error) => {
      this.compiled = undefined;
      throw new Error(`The engine could not be loaded from ${this.wasmUrl}: ${error.message}`);
    });
    return this.compiled;
  }

  /** Begins the download again if it has stalled. Those who wait for it get the new one. */
  retryIfStalled(): void {
    const { download } = this;
    if (download && performance.now() - download.heardAt > STALLED_MS) download.stopper.abort();
  }

  private async compile(): Promise<WebAssembly.Module> {
    const download = { stopper: new AbortController(), heardAt: performance.now() };
    const { signal } = download.stopper;
    this.download = download;
    try {
      const response = await fetch(this.wasmUrl, { signal });
      if (!response.ok) throw new Error(`the server answered ${response.status}`);
      const hear = (until: number) => {
        download.heardAt = until;
      };
      const listener = new WritableStream({
        write: () => hear(performance.now()),
        close: () => hear(Infinity),
      });
      // Only the response itself lets the browser cache the compiled code. It fails if the copy does.
      response
        .clone()
        .body?.pipeTo(listener)
        .catch(() => {});
      return await (response.headers.get("Content-Type") === "application/wasm"
        ? WebAssembly.compileStreaming(response)
        : WebAssembly.compile(await response.arrayBuffer()));
    } catch (error) {
      if (signal.aborted) return this.compile();
      throw error;
    }
  }

  startWorker(name: string): Worker {
    const url = new URL(this.workerUrl, location.href);
    if (url.origin === location.origin) return new Worker(url, { type: "module", name });
    // A worker must come from the page's origin, but it may import from another.
    const isFromDisk = location.protocol === "file:";
    const text = isFromDisk ? importLater(url) : `import ${JSON.stringify(url)};`;
    this.script ??= URL.createObjectURL(new Blob([text], { type: "text/javascript" }));
    return new Worker(this.script, { type: isFromDisk ? "classic" : "module", name });
  }
}

/** A page on disk cannot start a module as a worker. This script keeps the messages until the module is there. */
function importLater(url: URL): string {
  return `const early = [];
onmessage = ({ data }) => early.push(data);
import(${JSON.stringify(url)}).then(() => {
  onmessage = null;
  for (const data of early) dispatchEvent(new MessageEvent("message", { data }));
}, reportError);`;
}

/** Compiled for speed. */
export const FULL = new Build(fullWasm, fullWorker);
/** Compiled for size, and without experiments. */
export const COMPACT = new Build(compactWasm, compactWorker);
