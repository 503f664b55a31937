// Opening and saving scenarios and results.
import {
  check,
  decode,
  isScenarioText,
  isTrace,
  parse,
  type Result,
  readTrace,
  type Scenario,
} from "../engine";
import type { Outcome, ViewState } from "../setup/events";
import type { LabPart } from "../setup/file";
import { isSetup, type Setup, setupOf, textOf } from "../setup/setup";
import { download } from "../ui/download";

const VERSION = 1;

interface Opened {
  setup: Setup;
  outcome?: Outcome;
  experiment?: ViewState;
}

export function saveResults({ setup: _, ...figures }: Outcome): void {
  download("results.json", `${JSON.stringify({ version: VERSION, ...figures })}\n`);
}

/**
 * What the files make of the current setup. A scenario replaces it, taking the files that it names
 * from the others. Any other file replaces only the model. `decimal` answers a trace's question.
 */
export async function openFiles(
  files: File[],
  current: Setup,
  onProgress: (name: string, share: number) => void,
  decimal?: unknown,
): Promise<Opened> {
  const texts = await Promise.all(
    files.map(async (file) => {
      if (await isTrace(file)) {
        const trace = await readTrace(file, (share) => onProgress(file.name, share), decimal);
        return { name: file.name, text: textOf(trace), trace };
      }
      const text = await decode(file);
      return { name: file.name, text, isScenario: await isScenarioText(file.name, text) };
    }),
  );
  const {
    name = "",
    text = "",
    isScenario,
    trace,
  } = texts.find((file) => file.isScenario) ?? texts[0] ?? {};
  if (trace) return { setup: withModelOf(trace, current) };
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
    const usual = setupOf(withContents(own, texts));
    if (compared_with === undefined) return { setup: usual, experiment };
    const setup = { ...usual, protocols: [compared_with, own.protocol].flat() };
    if (isSetup(setup)) return { setup, experiment };
    throw new Error(`${name}: $lab.compared_with must be a list of protocols, each with a kind`);
  }
  const scenario = await parse(name, text);
  // Reads the file now, so that a damaged one does not take the place of a good model.
  await check(scenario);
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

function withContents<T>(value: T, texts: { name: string; text: string }[]): T {
  return JSON.parse(JSON.stringify(value), (_key, item) => {
    if (typeof item?.file !== "string" || item.text) return item;
    const match = texts.find(({ name }) => name === item.file.split(/[\\/]/).pop());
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
  if (Number(saved.version) > VERSION)
    throw new Error(`${name} was saved by a newer version of the lab.`);
  if (Array.isArray(results) && results[0] && results.every(isResult)) {
    const protocols = results.map(({ scenario }) => scenario.protocol);
    const setup = { scenario: setupOf(results[0].scenario).scenario, protocols };
    const { baseline, times, crowded } = saved;
    const areTimes = (list: unknown) => Array.isArray(list) && list.every(Number.isFinite);
    const isWhole =
      (!baseline || isResult(baseline)) &&
      (!times || (Array.isArray(times) && times.every(areTimes)));
    if (isSetup(setup) && isWhole) return { setup, results, baseline, times, crowded };
  }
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
