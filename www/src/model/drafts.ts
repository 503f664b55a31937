// Every script that was typed in this browser, so that no reload or other example loses one.

const KEY = "elastic-drafts";
const MAX_DRAFTS = 100;

export interface Draft {
  id: string;
  file: string;
  text: string;
  /** The text that the lab's address had at the time, which is a moment behind the typing. */
  applied?: string;
  /** When it was last changed, in milliseconds since 1970. */
  time: number;
}

/** Stands in for the storage once that has failed. */
let unstored: Draft[] | undefined;

/** The newest first. They are read anew each time, since another tab may have added one. */
export function drafts(): Draft[] {
  try {
    const isDraft = (draft?: Partial<Draft>) =>
      typeof draft?.text === "string" &&
      typeof draft.file === "string" &&
      Number.isFinite(draft.time);
    return unstored ?? JSON.parse(localStorage.getItem(KEY) ?? "[]").filter(isDraft);
  } catch {
    return [];
  }
}

/** Gives whether it will outlast the page. */
export function keepDraft(draft: Draft): boolean {
  const all = [draft, ...drafts().filter(({ id }) => id !== draft.id)].slice(0, MAX_DRAFTS);
  try {
    localStorage.setItem(KEY, JSON.stringify(all));
    unstored = undefined;
  } catch {
    unstored = all;
  }
  return !unstored;
}
