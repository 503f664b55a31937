// Undo and redo. The links hang on the setups themselves, so they outlast a visit to another view.
import type { Setup } from "../setup/setup";

const MAX_STEPS = 100;

const earlier = new WeakMap<Setup, Setup>();
const later = new WeakMap<Setup, Setup>();

export const before = (setup: Setup): Setup | undefined => earlier.get(setup);
export const after = (setup: Setup): Setup | undefined => later.get(setup);

/** Notes that one setup has replaced another, unless that was itself an undo or redo. */
export function follow(old: Setup, next: Setup): void {
  if (earlier.has(next) || later.has(next)) return;
  earlier.set(next, old);
  later.set(old, next);
  let oldest: Setup | undefined = next;
  for (let steps = 0; oldest && steps < MAX_STEPS; steps++) oldest = earlier.get(oldest);
  const forgotten = oldest && earlier.get(oldest);
  if (!oldest || !forgotten) return;
  earlier.delete(oldest);
  later.delete(forgotten);
}
