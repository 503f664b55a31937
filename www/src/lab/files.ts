// Opening and saving scenarios and results.
import {
  decode,
  isScenarioText,
  isTrace,
  layout,
  parse,
  type Result,
  readTrace,
  type Scenario,
} from "../engine";
import { isSetup, mainScenario, type Setup, setupOf } from "../setup/setup";
import { download } from "../ui/download";

const VERSION = 1;

export function saveScenario(setup: Setup): void {
  download("scenario.json", `${JSON.stringify(mainScenario(setup), null, 2)}\n`);
}

export function saveResults(results: Result[]): void {
  download("results.json", `${JSON.stringify({ version: VERSION, results })}\n`);
}

/**
 * What the files make of the current setup. A scenario replaces it, taking the files that it names
 * from the others. Any other file replaces only the model.
 */
export async function openFiles(
  files: File[],
  current: Setup,
  onProgress: (name: string, share: number) => void,
): Promise<{ setup: Setup; results?: Result[] }> {
  const texts = await Promise.all(
    files.map(async (file) => {
      if (await isTrace(file)) {
        const trace = await readTrace(file, (share) => onProgress(file.name, share));
        return { name: file.name, text: (trace.model as { text: string }).text, trace };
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
  const saved = isScenario ? readResults(name, text) : undefined;
  if (saved) return saved;
  const scenario = await parse(name, text);
  if (isScenario) return { setup: setupOf(withContents(scenario, texts)) };
  // Reads the file now, so that a damaged one does not take the place of a good model.
  await layout(scenario);
  return { setup: withModelOf(scenario, current) };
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

/** Results as the lab saves them or as `elastic run --json` prints one; undefined for other text. */
function readResults(name: string, text: string): { setup: Setup; results: Result[] } | undefined {
  let saved: { version?: number; results?: Result[]; digest?: string };
  try {
    saved = JSON.parse(text);
  } catch {
    return undefined;
  }
  const results = saved?.digest === undefined ? saved?.results : [saved as Result];
  if (results === undefined) return undefined;
  if (Number(saved.version) > VERSION)
    throw new Error(`${name} was saved by a newer version of the lab.`);
  if (Array.isArray(results) && results[0] && results.every(isResult)) {
    const protocols = results.map(({ scenario }) => scenario.protocol);
    const setup = { scenario: setupOf(results[0].scenario).scenario, protocols };
    if (isSetup(setup)) return { setup, results };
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
