import type { Outline, Scenario } from "../engine";
import type { Setup } from "./setup";

export type ScriptModel = Extract<Scenario["model"], { kind: "script" }>;

/** The preset whose script runs where a scenario names none. */
export const FIRST_SCRIPT = "script-stations";

/** Whether a view shows scripts alone, and so starts from one. */
export const needsScript = (view?: string | null): boolean => view === "model" || view === "app";

/** The scenario's model, if it is written in JavaScript. */
export function scriptOf({ model }: Scenario): ScriptModel | undefined {
  return model?.kind === "script" ? model : undefined;
}

/** Goes by the text, for those who cannot wait for the engine's `outline`. */
export function isScriptOnTopology(scenario: Scenario): boolean {
  const exportsLps = /^\s*export\b([^=(]*\blps\b|.*,\s*lps\s*=[^=>])/m;
  const model = scriptOf(scenario);
  return model !== undefined && !exportsLps.test(model.text ?? "");
}

/** The setup with another script as its model, which has another scale of time and other LPs. */
export function withScript(setup: Setup, { file, text }: ScriptModel): Setup {
  const { end_time: _, partition: __, ...general } = setup.scenario;
  return { ...setup, scenario: { ...general, model: { kind: "script", file, text } } };
}

/** The pause in typing after which the engine is asked about a script. */
export const TYPING_PAUSE_MS = 400;

/** Resolves at once, or after a pause if the script has changed, since more keys may follow. */
export async function afterTyping(before: Scenario | undefined, after: Scenario): Promise<void> {
  const [old, next] = [before && scriptOf(before), scriptOf(after)];
  if (old && next && old.text !== next.text)
    await new Promise((resolve) => setTimeout(resolve, TYPING_PAUSE_MS));
}

/** A name by which the command knows it for a script. */
export function savedAs(file: string): string {
  const name = file.replace(/.*[\\/]/, "").trim() || "model";
  return /\.m?js$/i.test(name) ? name : `${name}.js`;
}

/** The form's values without those whose parameter an edit has removed, or given another default. Undefined if all stand. */
export function valuesThatStand(
  values: ScriptModel["parameters"],
  before: Outline,
  after: Outline,
) {
  const defaultIn = ({ parameters }: Outline, name: string) =>
    parameters?.find((parameter) => parameter.name === name)?.default;
  const given = Object.entries(values ?? {});
  const kept = given.filter(([name]) => defaultIn(before, name) === defaultIn(after, name));
  return kept.length < given.length ? Object.fromEntries(kept) : undefined;
}

export type Positions = NonNullable<ScriptModel["picture"]>;

export function withPositions(setup: Setup, picture: Positions): Setup {
  const model = { ...(setup.scenario.model as ScriptModel), picture };
  return { ...setup, scenario: { ...setup.scenario, model } };
}

/** What decides a script's history and its statistics, to be run in order. */
export function historyOf({ model, seed, end_time, warm_up, fork }: Scenario): Scenario {
  const { picture: _, ...script } = model as ScriptModel;
  return { model: script, seed, end_time, warm_up, fork, platform: { kind: "sequential" } };
}
