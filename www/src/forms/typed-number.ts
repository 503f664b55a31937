import { numberAt } from "../engine";
import { inputOf } from "../ui/controls";

/** A field that reads a time with its unit, such as "5 ms", as seconds. */
export const SECONDS_FIELD = "platform.network.latency";

/**
 * Handles an input's `change`: reads its text as the scenario's field at `path` would, and dispatches
 * `number` with that number, or else the text, or null if it is empty. The engine may take a moment
 * to answer, and an event reaches the newest handler, which will not undo other changes since.
 */
export const readNumber = (path: string) => async (event: Event) => {
  const input = inputOf(event);
  const text = input.value.trim();
  const isPlain = Number.isFinite(Number(text));
  const number = isPlain ? Number(text) : await numberAt(path, text).catch(() => undefined);
  if (input.value.trim() !== text) return;
  input.dispatchEvent(new CustomEvent("number", { detail: text ? (number ?? text) : null }));
};

export type NumberEvent = CustomEvent<number | string | null>;
