// Work that was edited in this browser. Other tabs share the storage, so a tab writes only to drafts
// whose ids it has made or claimed.
import { type DBSchema, type IDBPDatabase, openDB } from "idb";
import { counted } from "../ui/format";
import type { Revision } from "./document";
import type { SetupChange } from "./events";
import { rulesOf } from "./rule";
import { scriptOf } from "./script";
import { isSetup, type Setup, setupOf, titleOf } from "./setup";

/** What was typed or drawn exists nowhere else, and no number of other drafts pushes it out. */
const MAX_KEPT = { written: 100, other: 20 };
/** The lock of a page that was reloaded is free well within this time. */
const CLAIM_MS = 400;
/** Where earlier versions kept scripts. */
const SCRIPTS_KEY = "elastic-drafts";

export interface Draft {
  id: string;
  title: string;
  kind: "script" | "rule" | "drawing" | "other";
  /** When it was last changed, in milliseconds since 1970. */
  time: number;
}

export type Content = Pick<Revision, "setup" | "borrowed">;

/** The contents are apart, since they can be large and a list needs none. */
interface Stores extends DBSchema {
  drafts: { key: string; value: Draft };
  contents: { key: string; value: Content };
}

let opened: Promise<IDBPDatabase<Stores>> | undefined;
const owned = new Set<string>();
/** Those that the storage refused. They last as long as the page. */
const unstored = new Map<string, [Draft, Content]>();

/** It stays open, so that a key that is pressed just before a reload is stored. */
async function database(): Promise<IDBPDatabase<Stores>> {
  opened ??= openDB<Stores>("elastic-time-lab-drafts", 1, {
    upgrade(created) {
      created.createObjectStore("drafts", { keyPath: "id" });
      created.createObjectStore("contents");
    },
    terminated: () => (opened = undefined),
  });
  return opened;
}

/** Gives whether the id is this tab's now. It is not if another tab has it, as after Duplicate. */
export async function claimDraft(id: string): Promise<boolean> {
  if (owned.has(id)) return true;
  const granted = Promise.withResolvers<boolean>();
  const holdForGood = () => new Promise(() => granted.resolve(true));
  const signal = AbortSignal.timeout(CLAIM_MS);
  const refused = async () =>
    navigator.locks.request(`elastic-draft-${id}`, { signal }, holdForGood);
  refused().catch(() => granted.resolve(false));
  if (await granted.promise) owned.add(id);
  return owned.has(id);
}

/** Marks an id that this tab has made as its own. */
export function ownDraft(id: string): void {
  claimDraft(id);
  owned.add(id);
  // Open by the first edit, which a reload might otherwise overtake.
  database().catch(() => {});
}

function describe(setup: Setup): Pick<Draft, "title" | "kind"> {
  const { file, text } = scriptOf(setup.scenario) ?? {};
  if (text != null)
    return {
      kind: "script",
      title: `${file ?? "model.js"}, ${counted(text.split("\n").length, "line")}`,
    };
  const [rule] = rulesOf(setup);
  if (rule) return { kind: "rule", title: `${rule.file ?? "A rule"} on ${titleOf(setup)}` };
  const { topology } = setup.scenario.model as { topology?: { kind?: string; nodes?: unknown } };
  if (topology?.kind !== "arcs") return { kind: "other", title: titleOf(setup) };
  const size = Array.isArray(topology.nodes) ? ` of ${counted(topology.nodes.length, "LP")}` : "";
  return { kind: "drawing", title: `${titleOf(setup)}: a drawing${size}` };
}

/** Gives whether it will outlast the page. */
export async function keepDraft(id: string, { setup, borrowed }: Content): Promise<boolean> {
  const draft = { id, ...describe(setup), time: Date.now() };
  const content = { setup, borrowed };
  try {
    const writing = (await database()).transaction(["drafts", "contents"], "readwrite");
    await Promise.all([
      writing.done,
      writing.objectStore("drafts").put(draft),
      writing.objectStore("contents").put(content, id),
      writing.commit(),
    ]);
    unstored.delete(id);
  } catch {
    unstored.set(id, [draft, content]);
  }
  if (!pruned.has(id)) prune(id).catch(() => {});
  return !unstored.has(id);
}

/** Only a new draft can push out an old one. */
const pruned = new Set<string>();

async function prune(id: string): Promise<void> {
  pruned.add(id);
  const all = newestFirst(await (await database()).getAll("drafts"));
  const { written = [], other = [] } = Object.groupBy(all, ({ kind }) =>
    kind === "other" ? "other" : "written",
  );
  for (const old of [...written.slice(MAX_KEPT.written), ...other.slice(MAX_KEPT.other)])
    await deleteDraft(old.id);
}

export async function deleteDraft(id: string): Promise<void> {
  unstored.delete(id);
  if (id.startsWith(SCRIPTS_KEY)) {
    const all: { id: string }[] = JSON.parse(localStorage.getItem(SCRIPTS_KEY) ?? "[]");
    const others = all.filter((script) => `${SCRIPTS_KEY}-${script.id}` !== id);
    localStorage.setItem(SCRIPTS_KEY, JSON.stringify(others));
  }
  const writing = (await database()).transaction(["drafts", "contents"], "readwrite");
  await Promise.all([
    writing.done,
    writing.objectStore("drafts").delete(id),
    writing.objectStore("contents").delete(id),
  ]);
}

const newestFirst = (drafts: Draft[]): Draft[] => drafts.toSorted((a, b) => b.time - a.time);

/** The newest first. They are read anew each time, since another tab may have added one. */
export async function listDrafts(): Promise<Draft[]> {
  const stored = await database().then(
    (it) => it.getAll("drafts"),
    () => [],
  );
  const all = [...stored, ...[...earlierScripts(), ...unstored.values()].map(([draft]) => draft)];
  return newestFirst([...new Map(all.map((draft) => [draft.id, draft])).values()]);
}

export async function readDraft(id: string): Promise<Content | undefined> {
  const content =
    unstored.get(id)?.[1] ??
    (await database()
      .then((it) => it.get("contents", id))
      .catch(() => undefined)) ??
    earlierScripts().find(([draft]) => draft.id === id)?.[1];
  return isSetup(content?.setup) ? content : undefined;
}

/** The change that opens a draft. One that another tab or visit wrote is opened as a copy. */
export async function openDraft(id: string): Promise<SetupChange | undefined> {
  const content = await readDraft(id);
  const opens = { id: owned.has(id) ? id : undefined, borrowed: content?.borrowed };
  return content && { setup: content.setup, opens };
}

function earlierScripts(): [Draft, Content][] {
  try {
    const all: Record<string, unknown>[] = JSON.parse(localStorage.getItem(SCRIPTS_KEY) ?? "[]");
    return all.flatMap(({ id, file, text, time }) => {
      if (typeof file !== "string" || typeof text !== "string" || typeof time !== "number")
        return [];
      const setup = setupOf({ model: { kind: "script", file, text } });
      return [[{ id: `${SCRIPTS_KEY}-${id}`, ...describe(setup), time }, { setup }]];
    });
  } catch {
    return [];
  }
}

const WHEN = new Intl.DateTimeFormat("en", { dateStyle: "medium", timeStyle: "short" });

export const timeOfDraft = ({ time }: Draft): string => WHEN.format(time);
