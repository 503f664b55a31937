// The one engine that everything on a page shares. It is the compact build for as long as there
// are only widgets, whose readers wait for the download rather than for the runs.
import { type Build, COMPACT, FULL, ownBuild } from "./build";
import { Engine } from "./engine";
import { ElasticError } from "./error";

const MAX_KEPT_BYTES = 256 << 20;

let keptBytes = MAX_KEPT_BYTES;
let full = new Engine(FULL, () => keptBytes);
const owns = new Map<Build, Engine>();
let current = new Engine(COMPACT, () => keptBytes);

export function engine(): Engine {
  return current;
}

/** An engine that can take this JSON. The compact one has no readers of files, no scripts,
 * traces, colonies or forks, and no stations with several servers. */
export function engineFor(json: string): Engine {
  const needsFull = /"(file|text|fork)"\s*:|"(script|trace|colonies)\b/i.test(json);
  return needsFull || (/"nodes"/i.test(json) && /"servers"/i.test(json)) ? fullEngine() : current;
}

/** The full build, which the page uses from now on. */
export function fullEngine(): Engine {
  if (current !== full) current.close();
  current = full;
  return full;
}

/** The engine that was built from a user's crate, at this URL. */
export function ownEngine(url: string): Engine {
  const build = ownBuild(url);
  const own = owns.get(build) ?? new Engine(build, () => keptBytes);
  owns.set(build, own);
  return own;
}

/** From now on the page uses a user's engine, which has all that the full one has. */
export function switchTo(url: string): void {
  const [own, { bindings }] = [ownEngine(url), full.build];
  if (bindings && own !== full) {
    const message = `engine: this page's widgets share ${bindings}; put one with another engine in an iframe`;
    throw new ElasticError({ kind: "input", field: "engine", message });
  }
  if (own !== full) full.close();
  full = own;
  fullEngine();
}

/** The build that takes all scenarios. It does not change the one that the page uses. */
export const fullBuild = (): Build => full.build;

/** Whether the workers stay between calls. If not, they end once the work under way is over. */
export function keepWorkers(keeps: boolean): void {
  // Work that has yet to reach the engine, such as a run awaiting its turn, must not leave any either.
  keptBytes = keeps ? MAX_KEPT_BYTES : 0;
  if (!keeps) for (const each of [current, ...owns.values()]) each.close();
}
