// What the figures of a run are called.
import { words } from "../ui/format";

const NAMES: Record<string, string> = {
  speedup: "Speed-up",
  sequential_seconds: "Sequential time",
  speedup_bound: "Critical-path bound",
  max_saved_states: "Most saved states",
  peak_bytes: "Peak memory",
};

/** A model's own figures may be in any unit, whatever their names. */
export const isModels = (response: string) => /^(model|statistics)\./.test(response);

export const responseName = (response: string): string =>
  NAMES[response] ??
  words(
    (isModels(response) ? response : response.replace(/_seconds$/, " time"))
      .replace(/^statistics\.(.*)\.(\w+)$/, "$1.$2")
      .replace(".", ": "),
  );
