// The one engine that everything on a page shares. It is the compact build for as long as there
// are only widgets, whose readers wait for the download rather than for the runs.
import { COMPACT, FULL } from "./build";
import { Engine } from "./engine";

const MAX_KEPT_BYTES = 256 << 20;

let keptBytes = MAX_KEPT_BYTES;
const full = new Engine(FULL, () => keptBytes);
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

/** Whether the workers stay between calls. If not, they end once the work under way is over. */
export function keepWorkers(keeps: boolean): void {
  // Work that has yet to reach the engine, such as a run awaiting its turn, must not leave any either.
  keptBytes = keeps ? MAX_KEPT_BYTES : 0;
  if (!keeps) current.close();
}
