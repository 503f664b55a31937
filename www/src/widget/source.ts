// Turns the widget's attributes into a setup.
import {
  decode,
  type Fields,
  isFields,
  isWorkbook,
  openTable,
  type Protocol,
  parse,
  resolve,
  type Scenario,
  useFullEngine,
} from "../engine";
import { FIRST_SCRIPT } from "../setup/script";
import { isSetup, type Setup, setupOf } from "../setup/setup";

export interface Source {
  preset?: string;
  /** A scenario, its JSON, or the URL of a scenario, graph, circuit, net or script. */
  scenario?: Scenario | string;
  /** A model in JavaScript, which takes the place of the scenario's. */
  script?: string;
  /** Protocols or their kinds; as text, a JSON list or kinds apart by spaces. */
  protocols?: (Protocol | string)[] | string;
  view?: string;
}

export const splitWords = (text: string): string[] => text.split(/[\s,]+/).filter(Boolean);

export async function setupFrom(source: Source): Promise<Setup> {
  const { protocols, view } = source;
  // These views need the full engine whatever the scenario, so the compact one is not fetched.
  if (view === "model" || view === "editor") useFullEngine();
  const whole = await scenarioOf(source);
  if (!protocols) return setupOf(whole);
  // A bare kind takes the scenario's parameters if it is the scenario's own protocol.
  const expand = (kind: string) => (kind === whole.protocol?.kind ? whole.protocol : { kind });
  const list = typeof protocols === "string" ? protocolsIn(protocols) : protocols;
  const setup = {
    ...setupOf(whole),
    protocols: list.map((item) => (typeof item === "string" ? expand(item) : item)),
  };
  if (isSetup(setup)) return setup;
  throw new Error("protocols: give at least one, each a kind or an object with a kind");
}

async function scenarioOf({ preset, scenario, script, view }: Source): Promise<Scenario> {
  const given = typeof scenario === "string" ? await scenarioIn(scenario) : scenario;
  if (!script) return resolve(given ?? preset ?? (view === "model" ? FIRST_SCRIPT : "phold"));
  const model = given?.model?.kind === "script" ? given.model : undefined;
  return resolve({ ...given, model: { ...model, kind: "script", text: unindented(script) } });
}

/** Takes away the indentation that the page's HTML gave it. */
function unindented(text: string): string {
  const lines = text
    .replace(/^\s*\n/, "")
    .trimEnd()
    .split("\n");
  const filled = lines.filter((line) => line.trim());
  const indent = filled.reduce((least, line) => Math.min(least, line.search(/\S/)), Infinity);
  return lines.map((line) => `${line.slice(indent)}\n`).join("");
}

function protocolsIn(text: string): (Protocol | string)[] {
  try {
    return text.trimStart().startsWith("[") ? JSON.parse(text) : splitWords(text);
  } catch (error) {
    throw new Error(`protocols: ${(error as Error).message}`);
  }
}

async function scenarioIn(text: string): Promise<Scenario> {
  if (text.trimStart().startsWith("{")) return parse("the scenario attribute", text);
  const url = new URL(text, document.baseURI);
  return withFetchedFiles(await parse(fileName(url), await fetchText(url)), url);
}

const fileName = (url: URL) => url.pathname.split("/").pop() ?? "";

async function fetchText(url: URL): Promise<string> {
  const response = await fetch(url).catch(() => undefined);
  if (response?.ok) {
    const file = new File([await response.blob()], fileName(url));
    return isWorkbook(file.name) ? ((await openTable(file)).text ?? "") : decode(file);
  }
  throw new Error(
    `${url} could not be fetched${response ? `: the server answered ${response.status}` : ""}`,
  );
}

/** As on the command line, a `file` is relative to its scenario. */
async function withFetchedFiles<T>(value: T, base: URL): Promise<T> {
  if (!isFields(value)) return value;
  const fields: Fields = value;
  if (typeof fields.file === "string") fields.text ??= await fetchText(new URL(fields.file, base));
  for (const inner of Object.values(fields)) await withFetchedFiles(inner, base);
  return value;
}
