// What the address says: `#view=replay&preset=echo`, or `#setup=…` for a whole setup.
import { resolve } from "../engine";
import { packSetup, unpackSetup } from "./link";
import { OPENING } from "./opening";
import { type Setup, setupOf } from "./setup";

/** A view, and where in it. */
export interface Page {
  view?: string;
  topic?: string;
  /** The form of an experiment. */
  settings?: string;
}

/** What the lab shows. */
export interface Place extends Page {
  setup: Setup;
  /** The name of the preset, while the setup is still that. */
  preset?: string;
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

export function pageInAddress(): Page {
  const { view, topic, settings } = Object.fromEntries(parameters());
  return { view, topic, settings };
}

/** The fragment with all but a setup of the user's own. */
export function shortFragmentOf({ preset, view, topic, settings }: Place): string {
  const named = { view: view === "compare" ? undefined : view, topic, settings, preset };
  const given = Object.entries(named).filter((entry): entry is [string, string] => !!entry[1]);
  return `#${new URLSearchParams(given)}`;
}

/** Undefined if the setup is too large for a link. */
export async function fragmentOf(place: Place): Promise<string | undefined> {
  const short = shortFragmentOf(place);
  if (place.preset || place.setup === OPENING) return short;
  const packed = await packSetup(place.setup);
  return packed && `${short}${short === "#" ? "" : "&"}setup=${packed}`;
}
