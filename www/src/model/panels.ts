// The parts of the Model view that hold no state.
import { html } from "lit";
import { declarations, EXPORTS, MEMBERS, type Member, PROCESS_MEMBERS } from "../code/help";
import type { Preset } from "../engine";
import { type Draft, timeOfDraft } from "../setup/drafts";
import type { ScriptModel } from "../setup/script";
import { inputOf } from "../ui/controls";
import { download } from "../ui/download";
import { manualLink } from "../ui/manual";
import { EMPTY } from "./script";

export interface MenuActions {
  openScript(model: ScriptModel): void;
  openDraft(id: string): void;
  /** The menu is about to open, and another tab may have added a draft. */
  refresh(): void;
}

export function scriptMenu(examples: Preset[], drafts: Draft[], actions: MenuActions) {
  const models = new Map([["new", EMPTY]]);
  for (const { name, scenario } of examples) models.set(name, scenario.model as ScriptModel);
  const groups: Record<string, [key: string, label: string][]> = {
    New: [["new", "An empty model"]],
    Examples: examples.map(({ name, description }) => [
      name,
      `${models.get(name)?.file}: ${description}`,
    ]),
    "Your drafts": drafts.map((draft) => [draft.id, `${draft.title}, ${timeOfDraft(draft)}`]),
  };
  const choose = (event: Event) => {
    const select = inputOf(event);
    const [key, model] = [select.value, models.get(select.value)];
    select.value = "";
    if (model) actions.openScript(model);
    else actions.openDraft(key);
  };
  const filled = Object.entries(groups).filter(([, members]) => members.length > 0);
  return html`<select aria-label="Open a script" @change=${choose} @pointerenter=${actions.refresh} @focus=${actions.refresh}>
    <option value="" hidden>Examples and drafts</option>
    ${filled.map(([group, members]) => html`<optgroup label=${group}>${members.map(([key, label]) => html`<option value=${key}>${label}</option>`)}</optgroup>`)}
  </select>`;
}

/** What the view shows while the scenario's model is no script. */
export function noScriptPanel(title: string, menu: unknown, write: () => void) {
  return html`<section class="card stack source">
    <h2>${title}</h2>
    <p class="muted">This model is built in, and has no code to edit. A script takes its place, and Undo brings it back.</p>
    <div class="row"><button class="primary" @click=${write}>Write a model</button>${menu}</div>
  </section>`;
}

export function referencePanel(isOpen: boolean, embedded: boolean) {
  const list = (members: Member[], prefix: string) =>
    html`<dl>${members.map(({ name, signature, help }) => html`<dt><code>${prefix}${name}${signature}</code></dt><dd>${help}</dd>`)}</dl>`;
  return html`<details class="card reference" ?open=${isOpen}>
    <summary>What a script can export and call</summary>
    <div class="stack">
      <p class="muted">A model is a set of logical processes (LPs) that share nothing. Each has a state, and may run processes: generators that yield waits. LPs affect each other only by events, and by processes that move.</p>
      <h3>Exports</h3>
      ${list(EXPORTS, "")}
      <h3>In start, handle and processes</h3>
      ${list(MEMBERS, "lp.")}
      <h3>On waits, resources, stores and containers</h3>
      ${list(PROCESS_MEMBERS, ".")}
      <p class="hint">Ctrl+Enter runs the model, and Ctrl+Space completes a name. To leave the editor by keyboard, press Escape and then Tab.</p>
      <p ?hidden=${embedded}>${manualLink("tutorial", "Your first model")} goes step by step, and ${manualLink("scripts", "the reference")} has the rest.</p>
      <div><button class="small" @click=${() => download("lp.d.ts", declarations, "text/plain")}>Type declarations for your own editor</button></div>
    </div>
  </details>`;
}
