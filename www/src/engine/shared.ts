// The one engine that everything on a page shares. It is the compact build for as long as there
// are only widgets, whose readers wait for the download rather than for the runs. The lab
// wants the full build, and lets the compact one stand in until that has arrived.
import { type Build, COMPACT, FULL, ownBuild } from "./build";
import { Engine } from "./engine";
import { ElasticError } from "./error";

const MAX_KEPT_BYTES = 256 << 20;

let keptBytes = MAX_KEPT_BYTES;
let full = new Engine(FULL, () => keptBytes);
const owns = new Map<Build, Engine>();
const compact = COMPACT === FULL ? full : new Engine(COMPACT, () => keptBytes);
let current = compact;
let isUpgrading = false;
/** How many series of runs must finish on the compact engine. */
let holds = 0;

/** The engine for what both builds can do. A stand-in goes on with that while other work waits. */
export function engine(): Engine {
  return isUpgrading && COMPACT.state === "loaded" ? compact : current;
}

/** The engine whose presets and schema the page offers. */
export const offeringEngine = (): Engine => current;

/** An engine that can take this JSON, or a preset's name. The compact one has no readers of files, no scripts,
 * rules, traces, colonies or forks, and no stations with several servers. */
export function engineFor(json: string): Engine {
  const needsFull = /"(file|text|fork)"\s*:|"(script|trace|colonies|rule-\w+)\b/i.test(json);
  return needsFull || (/"nodes"/i.test(json) && /"servers"/i.test(json)) ? fullEngine() : engine();
}

/** The full build, which the page uses from now on. */
export function fullEngine(): Engine {
  current = full;
  retireCompact();
  return full;
}

function retireCompact(): void {
  if (compact.started && compact !== engine() && holds === 0) compact.close();
}

/** Moves the page to the full build, which it fetches once the build in use is there. Resolves when it has moved. */
export async function upgrade(): Promise<void> {
  isUpgrading = true;
  // A failure is reported by the first call that needs the build.
  await current.build.module().catch(() => {});
  if (full.build.state === "absent") full.build.module().catch(() => {});
  await full.build.arrival.promise;
  isUpgrading = false;
  fullEngine();
}

/** For a run on a real clock whose view cannot say that a stand-in made it. */
export const engineForTiming = (): Engine | undefined => (isUpgrading ? fullEngine() : undefined);

/** Gives `work` one engine for all its runs of this JSON, so that their times can be compared. */
export async function onOneEngine(
  json: string,
  work: (engine: Engine, standsIn: boolean) => Promise<void>,
): Promise<void> {
  const chosen = engineFor(json);
  const hold = Number(chosen !== full);
  holds += hold;
  try {
    await work(chosen, isUpgrading && chosen !== full);
  } finally {
    holds -= hold;
    retireCompact();
  }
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
  if (!keeps) for (const each of [compact, current, ...owns.values()]) each.close();
}
