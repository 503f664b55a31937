import type { Scenario } from "../engine";

export type ScriptModel = Extract<Scenario["model"], { kind: "script" }>;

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
