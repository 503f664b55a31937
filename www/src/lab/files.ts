// Opening and saving scenarios and results.
import {
  check,
  decode,
  isScenarioText,
  isTrace,
  isWorkbook,
  openTable,
  outline,
  parse,
  type Result,
  readTrace,
  type Scenario,
} from "../engine";
import { type Revision, withoutBorrowed } from "../setup/document";
import type { Outcome, ViewState } from "../setup/events";
import { type LabPart, RESULTS_VERSION } from "../setup/file";
import { withRule } from "../setup/rule";
import { scriptOf } from "../setup/script";
import { isSetup, type Setup, setupOf, textOf } from "../setup/setup";
import { isSpreadsheet, withTables } from "./tables";

interface Opened {
  setup: Setup;
  outcome?: Outcome;
  experiment?: ViewState;
  /** The names of the files that had no part in it. */
  unused?: string[];
}

interface Read {
  name: string;
  text: string;
  isScenario?: boolean;
  trace?: Scenario;
}

type Current = Pick<Revision, "setup" | "borrowed">;
type OnProgress = (name: string, share: number) => void;

/**
 * What the files make of the current setup. A scenario replaces it, taking the files that it names
 * from the others. A spreadsheet goes to a script's table, and any other file replaces the model.
 * `decimal` answers a trace's question.
 */
export async function openFiles(
  files: File[],
  current: Current,
  onProgress: OnProgress,
  decimal?: unknown,
): Promise<Opened> {
  const open = (chosen: File[]) => openModel(chosen, current, onProgress, decimal);
  const names = (chosen: File[]) => chosen.map(({ name }) => name);
  if (!files.every(isSpreadsheet)) {
    const opened = await open(files.toSorted((a, b) => +isSpreadsheet(a) - +isSpreadsheet(b)));
    const unused = files.filter(({ name }) => opened.unused?.includes(name));
    const { setup, left } = await withTables(opened.setup, unused);
    return { ...opened, setup, unused: names(left) };
  }
  const { setup, left, lack } = await withTables(current.setup, files);
  if (left.length < files.length) return { setup, unused: names(left) };
  if (lack) throw new Error(lack);
  return open(files);
}

async function openModel(
  files: File[],
  current: Current,
  onProgress: OnProgress,
  decimal?: unknown,
): Promise<Opened> {
  const read = async (file: File): Promise<Read> => {
    const { name } = file;
    if (isWorkbook(name) && file !== files[0])
      return { name, text: (await openTable(file)).text ?? "" };
    if (await isTrace(file)) {
      const trace = await readTrace(file, (share) => onProgress(name, share), decimal);
      return { name, text: textOf(trace), trace };
    }
    const text = await decode(file);
    return { name, text, isScenario: await isScenarioText(name, text) };
  };
  const all = await Promise.all(files.map(read));
  const main = all.find((file) => file.isScenario) ?? (all[0] as Read);
  const used = new Set([main]);
  const take = (name?: string) => {
    const found = all.find((file) => file.name === name);
    if (found) used.add(found);
    return found;
  };
  const opened = await openMain(main, current, take);
  return { ...opened, unused: all.filter((file) => !used.has(file)).map(({ name }) => name) };
}

async function openMain(
  { name, text, isScenario, trace }: Read,
  { setup: current, borrowed }: Current,
  take: (name?: string) => Read | undefined,
): Promise<Opened> {
  // A trace asks what this machine could do, and not the machine of the last example.
  if (trace)
    return { setup: withModelOf(trace, withoutBorrowed(current, borrowed, setupOf(trace))) };
  if (isScenario) {
    const json = jsonIn(text);
    const outcome = readResults(name, json);
    if (outcome) return { setup: outcome.setup, outcome };
    const { $lab, kind, scenario: inner } = json as SavedByLab;
    const { compared_with, topic, settings } = $lab ?? {};
    const experiment = typeof topic === "string" ? { topic, settings } : undefined;
    // An experiment holds its scenario, unless it is a study that brings its own.
    if (experiment && kind && typeof inner !== "object") return { setup: current, experiment };
    const own = await parse(name, experiment && kind ? JSON.stringify(inner) : text);
    const usual = setupOf(withContents(own, take));
    if (compared_with === undefined) return { setup: usual, experiment };
    const setup = { ...usual, protocols: [compared_with, own.protocol].flat() };
    if (isSetup(setup)) return { setup, experiment };
    throw new Error(`${name}: $lab.compared_with must be a list of protocols, each with a kind`);
  }
  const scenario = await parse(name, text);
  if (scriptOf(scenario) && !(await outline(text, {}, true)).error)
    return { setup: withRule(current, { kind: "script", file: name, text }) };
  // Reads the file now, so that a damaged one does not take the place of a good model.
  // A script's mistakes are for its editor to show.
  if (!scriptOf(scenario)) await check(scenario);
  return { setup: withModelOf(scenario, current) };
}

interface SavedByLab {
  $lab?: LabPart;
  kind?: string;
  scenario?: unknown;
}

/** Empty if the text is no JSON, of which the engine then says what is wrong. */
function jsonIn(text: string): object {
  try {
    return Object(JSON.parse(text));
  } catch {
    return {};
  }
}

function withModelOf({ model, end_time }: Scenario, current: Setup): Setup {
  const { partition: _, ...kept } = current.scenario;
  return { ...current, scenario: { ...kept, end_time, model } };
}

function withContents<T>(value: T, take: (name?: string) => Read | undefined): T {
  return JSON.parse(JSON.stringify(value), (_key, item) => {
    if (typeof item?.file !== "string" || item.text) return item;
    const match = take(item.file.split(/[\\/]/).pop());
    return match ? { ...item, file: match.name, text: match.text } : item;
  });
}

/** Results as the lab saves them or as `elastic run --json` prints one; undefined for other JSON. */
function readResults(
  name: string,
  saved: Partial<Outcome> & { version?: number; digest?: string },
): Outcome | undefined {
  const results = saved.digest === undefined ? saved.results : [saved as Result];
  if (results === undefined) return undefined;
  if (Number(saved.version) > RESULTS_VERSION)
    throw new Error(`${name} was saved by a newer version of the lab.`);
  const isListOf = (list: unknown, isItem: (item: never) => boolean) =>
    Array.isArray(list) && list.every(isItem as (item: unknown) => boolean);
  const { baseline, times, crowded, compact, errors, steered } = saved;
  const isWhole =
    isListOf(results, (result) => result === null || isResult(result)) &&
    (!baseline || isResult(baseline)) &&
    (!times || isListOf(times, (list) => isListOf(list, Number.isFinite))) &&
    (!errors || isListOf(errors, (error) => error === null || typeof error === "string"));
  // The command and earlier versions of the lab give the scenario only as it ran.
  const ran = () => ({
    scenario: results[0] && setupOf(results[0].scenario).scenario,
    protocols: results.map((result) => result?.scenario.protocol),
  });
  const setup = isWhole && (saved.setup ?? ran());
  if (isSetup(setup) && setup.protocols.length === results.length)
    return { setup, results, baseline, times, crowded, compact, errors, steered };
  throw new Error(`${name} looks like saved results, but parts of them are missing.`);
}

function isResult(result: Partial<Result> | null): boolean {
  const isList = (list: unknown, type: string) =>
    Array.isArray(list) && list.every((item) => item !== null && typeof item === type);
  const { scenario, completion_seconds, series, processors, notes } = result ?? {};
  const hasLists =
    isList(series, "object") && isList(processors, "object") && isList(notes, "string");
  return hasLists && Boolean(scenario) && typeof completion_seconds === "number";
}
