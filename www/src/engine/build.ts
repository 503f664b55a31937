// The engine comes in two builds, and users make their own.
import { compactWasm, compactWorker, fullWasm, fullWorker, ownWorker } from "./assets";
import { deferred } from "./deferred";
import { host, type Thread } from "./host";

/** A download has stalled if nothing has come for this long. */
const STALLED_MS = 900;

export class Build {
  state: "absent" | "loading" | "failed" | "loaded" = "absent";
  /** Whether any work has been given to it, as opposed to its being fetched ahead. */
  isNeeded = false;
  /** Resolves when a download has succeeded, however many failed before. */
  readonly arrival = deferred<void>();
  /** The last one. `bytes` have come so far, as counted after unpacking. */
  download?: { stopper: AbortController; heardAt: number; bytes: number };
  private compiled?: Promise<WebAssembly.Module>;

  constructor(
    readonly wasmUrl: string,
    readonly workerUrl: string,
    /** The URL of its JavaScript, unless that is part of the worker. */
    readonly bindings?: string,
  ) {}

  /** The compiled wasm. After a failure, the next call tries again. */
  module(): Promise<WebAssembly.Module> {
    this.compiled ??= this.compile().then(
      (module) => {
        this.state = "loaded";
        this.arrival.resolve();
        return module;
      },
      (error: Error) => {
        [this.compiled, this.state] = [undefined, "failed"];
        throw new Error(`The engine could not be loaded from ${this.wasmUrl}: ${error.message}`);
      },
    );
    return this.compiled;
  }

  /** Begins the download again if it has stalled. Those who wait for it get the new one. */
  retryIfStalled(): void {
    const { download } = this;
    if (download && performance.now() - download.heardAt > STALLED_MS) download.stopper.abort();
  }

  private async compile(): Promise<WebAssembly.Module> {
    const download = { stopper: new AbortController(), heardAt: performance.now(), bytes: 0 };
    const { signal } = download.stopper;
    [this.download, this.state] = [download, "loading"];
    try {
      const response = await host.fetch(this.wasmUrl, { signal });
      if (!response.ok) throw new Error(`the server answered ${response.status}`);
      if (response.headers.get("Content-Type")?.startsWith("text/html"))
        throw new Error(
          "the server sent an HTML page in its place, as for a missing file or a login",
        );
      const hear = (until: number, bytes = 0) => {
        download.heardAt = until;
        download.bytes += bytes;
      };
      const listener = new WritableStream<Uint8Array>({
        write: ({ length }) => hear(performance.now(), length),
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

  startWorker(name: string): Thread {
    this.isNeeded = true;
    return host.startWorker(this.workerUrl, name);
  }
}

const owns = new Map<string, Build>();

/** What `wasm-pack build --target web` made of a user's crate, by the URL of its JavaScript. */
export function ownBuild(name: string): Build {
  const url = new URL(host.locate(name));
  const named = (end: string) =>
    new URL(url.pathname.replace(/(_bg\.wasm|\.m?js)?$/, end) + url.search, url).href;
  const build = owns.get(url.href) ?? new Build(named("_bg.wasm"), ownWorker, named(".js"));
  owns.set(url.href, build);
  return build;
}

/** Compiled for speed. */
export const FULL = new Build(fullWasm, fullWorker);
/** Compiled for size, and without experiments. A site that was built without it has the full one in its place. */
export const COMPACT = compactWasm === fullWasm ? FULL : new Build(compactWasm, compactWorker);
