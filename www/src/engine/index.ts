// The engine as the views see it. `../index.ts` picks the public part.

import { bytesOf, fileAt, isWorkbook, openTable } from "./data";
import { isQuestion } from "./error";
import { host } from "./host";
import { type Fields, toJson } from "./json";
import { engine, engineFor, fullEngine, keepWorkers, offeringEngine, switchTo } from "./shared";
import type { Graph, Layout, Outline, Preset, Scenario, Schema, Topology } from "./types";

export * from "./data";
/** @internal */
export type { Engine } from "./engine";
export { ElasticError, isQuestion } from "./error";
export * from "./experiment";
export { type Fields, isFields, isSame } from "./json";
export * from "./picture";
export * from "./reproduce";
/** @internal */
export { isMachineBusy, run, runBaseline, runRecorded } from "./run";
/** @internal */
export { engineForTiming, onOneEngine } from "./shared";
export * from "./tables";
export { hasThreads } from "./threads";
export type * from "./types";

/** Ends the workers and frees their memory once the work under way is over. A later call starts them again. */
export function shutDown(): void {
  keepWorkers(false);
}

/** From now on the page uses the build that runs scripts. */
export function useFullEngine(): void {
  fullEngine();
}

/** From now on the page uses the engine at this URL, which was built from a user's crate. */
export function useEngine(url: string): void {
  switchTo(url);
}

/** The named scenarios. */
export function presets(): Promise<Preset[]> {
  return offeringEngine().query("presets");
}

/** The JSON Schema. The compact build describes only scenarios. */
export function schema(): Promise<Schema> {
  return offeringEngine().query("schema");
}

/** Checks a scenario, or finds a preset by name, and fills in the defaults. */
export async function resolve(scenario: Scenario | string): Promise<Scenario> {
  const json = toJson(scenario);
  return engineFor(json).query("resolve", json);
}

/** As `resolve`, with the defaults too that depend on the model's size and on this machine. */
export async function defaults(scenario: Scenario): Promise<Scenario> {
  const json = toJson(scenario);
  return engineFor(json).query("defaults", json);
}

/** The number that a text such as "10 us" stands for in the scenario's field at `path`, if any. */
export async function numberAt(path: string, text: string): Promise<number | undefined> {
  return (await engine().query<number | null>("numberAt", path, text)) ?? undefined;
}

/** The scenario's LPs, their arcs and their processors. */
export async function layout(scenario: Scenario | string): Promise<Layout> {
  const json = toJson(scenario);
  return engineFor(json).query("layout", json);
}

let lastOutline: { key: string; answer: Promise<Outline> } | undefined;

/** A script's parameters or its first mistake. The editor and the forms share one answer. */
export function outline(
  text: string,
  { parameters = {}, tables = {} }: { parameters?: object; tables?: object } = {},
  isRule = false,
): Promise<Outline> {
  const given = [text, toJson(parameters), toJson(tables), isRule] as const;
  const key = given.join("\0");
  if (lastOutline?.key !== key) {
    const answer = fullEngine().query<Outline>("outline", ...given);
    lastOutline = { key, answer };
    answer.catch(() => (lastOutline = undefined));
  }
  return lastOutline.answer;
}

/** A file's text, in whichever encoding it was saved. */
export async function decode(file: File): Promise<string> {
  const bytes = await bytesOf(file);
  // A widget's scenario need not fetch the full build, which anything else will need.
  if (file.name.endsWith(".json")) {
    const text = new TextDecoder().decode(bytes);
    if (!text.includes("\ufffd")) return text;
  }
  return fullEngine().query("decode", file.name, bytes);
}

/** The scenario in a text, or a default one around a bare graph, circuit or net. */
export function parse(name: string, text: string): Promise<Scenario> {
  return (isPlainScenario(text) ? engineFor(text) : fullEngine()).query("parse", name, text);
}

/** Only the full engine tells formats apart, and a graph or an ns-3 trace may be JSON too. */
function isPlainScenario(text: string): boolean {
  try {
    const keys = Object.keys(JSON.parse(text));
    return keys.includes("model") && !keys.includes("nodes") && !keys.includes("events");
  } catch {
    return false;
  }
}

/** Whether a file holds the events of another simulator. */
export async function isTrace(file: File): Promise<boolean> {
  const head = await file.slice(0, 1 << 16).arrayBuffer();
  return fullEngine().query("isTrace", file.name, new Uint8Array(head));
}

/**
 * A default scenario that holds a trace in packed form. `onProgress` gets the share that is read,
 * and `decimal` answers the question of that name.
 */
export function readTrace(
  file: File,
  onProgress?: (share: number) => void,
  decimal?: unknown,
): Promise<Scenario> {
  return fullEngine().request<Scenario>(
    { type: "trace", name: file.name, file, decimal },
    { onProgress },
  ).answer;
}

/**
 * The scenario in a file, which in Node may be a path and in a page a URL, or a default one
 * around a bare graph, circuit, net, script or trace.
 * A trace is read at once, so the answer to its question is given here.
 */
export async function open(
  given: File | string,
  { decimal }: { decimal?: "point" | "comma" } = {},
): Promise<Scenario> {
  const file = await fileAt(given);
  if (await isTrace(file)) return resolve(await readTrace(file, undefined, decimal));
  const scenario = await parse(file.name, await decode(file));
  return typeof given === "string" ? withContents(scenario, host.locate(given)) : scenario;
}

/** Gives each `file` in a scenario its `text`. As on the command line, it is relative to `base`. */
export async function withContents<T>(value: T, base?: string): Promise<T> {
  if (typeof value !== "object" || !value) return value;
  const fields = value as Fields;
  if (typeof fields.file === "string" && fields.text == null) {
    const file = await fileAt(fields.file, base);
    if (fields.kind === "trace")
      fields.text = Reflect.get((await readTrace(file, undefined, fields.decimal)).model, "text");
    else fields.text = isWorkbook(file.name) ? (await openTable(file)).text : await decode(file);
  }
  // A script's own parameter may have any name.
  for (const [name, inner] of Object.entries(fields))
    if (name !== "parameters") await withContents(inner, base);
  return value;
}

/** Throws if a file's model cannot be built. One that asks is not at fault: its run will ask again. */
export async function check(scenario: Scenario): Promise<void> {
  await layout(scenario).catch((error) => {
    if (!isQuestion(error)) throw error;
  });
}

/** Whether a text is JSON, as opposed to a bare graph, circuit or net. */
export function isScenarioText(name: string, text: string): Promise<boolean> {
  return fullEngine().query("isScenarioText", name, text);
}

/** A topology's nodes and arcs. */
export async function graph(topology: Topology): Promise<Graph> {
  return fullEngine().query("graph", toJson(topology));
}

/** A topology as GraphML or DOT. */
export async function exportGraph(topology: Topology, format: "graphml" | "dot"): Promise<string> {
  return fullEngine().query("exportGraph", toJson(topology), format);
}
