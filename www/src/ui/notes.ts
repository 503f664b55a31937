/** What a run found its best number of processors to be is no warning. */
export const noteClass = (note: string): string =>
  note.startsWith("The run chose ") ? "hint" : "note";
