// What the engine needs of its surroundings. These are a page's, and Node has its own in `../node`.

/** As much of a worker as the engine uses. */
export interface Thread {
  onmessage: ((event: MessageEvent) => void) | null;
  onerror: ((event: ErrorEvent) => void) | null;
  terminate(): void;
  postMessage(message: unknown, transfer: Transferable[]): void;
  postMessage(message: unknown): void;
  /** Says whether it has work, for which the process must stay. */
  hold?(isBusy: boolean): void;
}

export interface Host {
  cores(): number;
  /** The absolute URL of what a user has named. */
  locate(name: string, base?: string): string;
  fetch(url: string, options?: RequestInit): Promise<Response>;
  startWorker(url: string, name: string): Thread;
  /** Gives the JSON of a scenario or an experiment with the content of the files that it names. */
  withFiles(json: string): Promise<string>;
}

const scripts = new Map<string, string>();

export const host: Host = {
  cores: () => navigator.hardwareConcurrency || 2,
  locate: (name, base = document.baseURI) => new URL(name, base).href,
  fetch: (url, options) => fetch(url, options),
  withFiles: async (json) => json,
  startWorker(address, name) {
    const url = new URL(address, location.href);
    if (url.origin === location.origin) return new Worker(url, { type: "module", name });
    // A worker must come from the page's origin, but it may import from another.
    const isFromDisk = location.protocol === "file:";
    const text = isFromDisk ? importLater(url) : `import ${JSON.stringify(url)};`;
    const script =
      scripts.get(address) ?? URL.createObjectURL(new Blob([text], { type: "text/javascript" }));
    scripts.set(address, script);
    return new Worker(script, { type: isFromDisk ? "classic" : "module", name });
  },
};

/** A page on disk cannot start a module as a worker. This script keeps the messages until the module is there. */
export function importLater(url: URL | string): string {
  return `const early = [];
onmessage = ({ data }) => early.push(data);
import(${JSON.stringify(url)}).then(() => {
  onmessage = null;
  for (const data of early) dispatchEvent(new MessageEvent("message", { data }));
}, reportError);`;
}
