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

/** The full build, which the page uses from now on. */
export function fullEngine(): Engine {
  if (current !== full) current.close();
  current = full;
  return full;
}

/** Ends the workers and frees their memory once the work under way is over. A later call starts them again. */
export function shutDown(): void {
  // Work that has yet to reach the engine, such as a run awaiting its turn, must not leave any either.
  keptBytes = 0;
  current.close();
}

/** Lets the workers stay between calls again, after `shutDown`. */
export function keepWorkers(): void {
  keptBytes = MAX_KEPT_BYTES;
}
