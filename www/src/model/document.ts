// The script in the editor, and its way into a setup.
import type { Outline } from "../engine";
import { type ScriptModel, scriptOf } from "../setup/script";
import type { Setup } from "../setup/setup";
import { drafts, keepDraft } from "./drafts";

const UNNAMED = "model.js";

export const EMPTY: ScriptModel = {
  kind: "script",
  file: UNNAMED,
  text: `export const lps = 2;
export const endTime = 100;

// Runs once for each LP: schedule its first events, and return its state.
export function start(lp) {
  lp.schedule(lp.exponential(1), { kind: "tick" });
  return { ticks: 0 };
}

// Runs for each event: change the state, and send or schedule further events.
export function handle(state, event, lp) {
  state.ticks++;
  lp.schedule(lp.exponential(1), { kind: "tick" });
}

// Makes the results from the last state of each LP.
export const results = (states) => ({ ticks: states.map((state) => state.ticks) });
`,
};

export class ScriptDocument {
  file: string;
  text: string;
  /** Whether the last edit could be stored. */
  isStored = true;
  /** The text that the setup has, if it has this script. */
  applied?: string;
  private readonly draftId: string;

  constructor(model: ScriptModel, { isApplied = false, recovers = false } = {}) {
    const [file, text] = [model.file ?? UNNAMED, model.text ?? ""];
    const own = drafts().filter((draft) => draft.file === file);
    const ahead = recovers && own[0]?.applied === text ? own[0] : undefined;
    const draft = ahead ?? own.find((draft) => draft.text === text);
    this.file = file;
    this.text = draft?.text ?? text;
    this.applied = isApplied ? text : undefined;
    this.draftId = draft?.id ?? Math.random().toString(36).slice(2);
  }

  edit(text: string): void {
    this.text = text;
    const { draftId: id, file, applied } = this;
    this.isStored = keepDraft({ id, file, text, applied, time: Date.now() });
  }

  rename(file: string): void {
    this.file = file;
    this.edit(this.text);
  }

  /** A name by which the command knows it for a script. */
  get savedAs(): string {
    const name = this.file.replace(/.*[\\/]/, "").trim() || "model";
    return /\.m?js$/i.test(name) ? name : `${name}.js`;
  }

  /** The setup with this script as its model. */
  applyTo(setup: Setup): Setup {
    const { file, text } = this;
    const current = this.applied === undefined ? undefined : scriptOf(setup.scenario);
    if (current?.text === text && (current.file ?? UNNAMED) === file) return setup;
    this.applied = text;
    if (drafts().some(({ id }) => id === this.draftId)) this.edit(text);
    if (current)
      return { ...setup, scenario: { ...setup.scenario, model: { ...current, file, text } } };
    // Another model has another scale of time and other LPs.
    const { end_time: _, partition: __, ...general } = setup.scenario;
    return { ...setup, scenario: { ...general, model: { kind: "script", file, text } } };
  }
}

/** Drops the form's values where an edit has removed a parameter or changed a default. */
export function withoutOutdated(setup: Setup, before: Outline, after: Outline): Setup {
  const model = scriptOf(setup.scenario);
  if (!model) return setup;
  const defaultIn = ({ parameters }: Outline, name: string) =>
    parameters?.find((parameter) => parameter.name === name)?.default;
  const given = Object.entries(model.parameters ?? {});
  const kept = given.filter(([name]) => defaultIn(before, name) === defaultIn(after, name));
  let { scenario } = setup;
  if (kept.length < given.length)
    scenario = { ...scenario, model: { ...model, parameters: Object.fromEntries(kept) } };
  if (scenario.end_time != null && before.end_time !== after.end_time)
    scenario = { ...scenario, end_time: undefined };
  return scenario === setup.scenario ? setup : { ...setup, scenario };
}
