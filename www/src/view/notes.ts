import type { Result } from "../engine";

/** Each note of the results once, with its class. A run's choice of processors is no warning. */
export function classedNotes(results: (Result | undefined)[]): Map<string, "hint" | "note"> {
  const ofOne = ({ notes, note_kinds }: Result) =>
    notes.map(
      (note) => [note, note_kinds?.[note] === "processor-count" ? "hint" : "note"] as const,
    );
  return new Map(results.flatMap((result) => (result ? ofOne(result) : [])));
}
