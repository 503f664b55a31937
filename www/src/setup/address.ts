// What the address says: `#view=replay&preset=echo`, or `#setup=…` for a whole setup.
import { resolve } from "../engine";
import { packSetup, unpackSetup } from "./link";
import { OPENING } from "./opening";
import { type Setup, setupOf } from "./setup";

/** What the lab shows. */
export interface Place {
  setup: Setup;
  /** The name of the preset, while the setup is still that. */
  preset?: string;
  view?: string;
  topic?: string;
  /** The form of an experiment. */
  settings?: string;
}

export function parameters(): URLSearchParams {
  return new URLSearchParams(location.hash.slice(1));
}

/**
 * The setup that the address names. Only the lab's own scenarios may run unasked,
 * since a link could hold one that takes hours.
 */
export async function readAddress(): Promise<Place & { trusted: boolean }> {
  const { setup: packed, preset } = Object.fromEntries(parameters());
  if (packed !== undefined) return { setup: await unpackSetup(packed), trusted: false };
  const setup = preset ? setupOf(await resolve(preset)) : OPENING;
  return { setup, preset, trusted: true };
}

export async function fragmentOf({ setup, preset, view, topic, settings }: Place): Promise<string> {
  const fragment = new URLSearchParams();
  if (view && view !== "compare") fragment.set("view", view);
  if (topic) fragment.set("topic", topic);
  if (settings) fragment.set("settings", settings);
  if (preset) fragment.set("preset", preset);
  else if (setup !== OPENING) fragment.set("setup", await packSetup(setup));
  return `#${fragment}`;
}
