// Turns the widget's attributes into a setup.
import {
  decode,
  fileAt,
  type Protocol,
  parse,
  resolve,
  type Scenario,
  useEngine,
  useFullEngine,
  withContents,
} from "../engine";
import { FIRST_SCRIPT, needsScript } from "../setup/script";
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
  /** The URL of an engine that was built from a user's crate. */
  engine?: string;
}

export const splitWords = (text: string): string[] => text.split(/[\s,]+/).filter(Boolean);

export async function setupFrom(source: Source): Promise<Setup> {
  const { protocols, view, engine } = source;
  if (engine) useEngine(engine);
  // These views need the full engine whatever the scenario, so the compact one is not fetched.
  if (needsScript(view) || view === "editor") useFullEngine();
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
  if (!script) return resolve(given ?? preset ?? (needsScript(view) ? FIRST_SCRIPT : "phold"));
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
  const file = await fileAt(text);
  return withContents(
    await parse(file.name, await decode(file)),
    new URL(text, document.baseURI).href,
  );
}
