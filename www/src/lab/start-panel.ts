// The top of the sidebar: the examples, and the way to the user's own file.
import { html, nothing, type TemplateResult } from "lit";
import { live } from "lit/directives/live.js";
import type { Preset } from "../engine";
import { inputOf } from "../ui/controls";
import { icon } from "../ui/icons";
import { type Undoing, undoButtons } from "../view/undo";

export interface Examples {
  presets: Preset[];
  /** Whether those that need the full engine are among them. */
  isComplete: boolean;
  /** The name of the one on show. */
  preset?: string;
  description?: string;
}

export interface StartActions {
  choose(preset: string): void;
  browse(): void;
  open(): void;
  showDrafts(): void;
  step(by: number): void;
  fold(folded: boolean): void;
}

/** `folded` hides the forms, on a narrow screen only. */
export function startPanel(
  { presets, isComplete, preset, description }: Examples,
  undoing: Undoing,
  folded: boolean,
  actions: StartActions,
): TemplateResult {
  const option = ({ name, title }: Preset) =>
    html`<option value=${name} .selected=${live(name === preset)}>${title}</option>`;
  return html`<div class="start">
    <label for="preset">Start from an example</label>
    <select id="preset" @change=${(event: Event) => actions.choose(inputOf(event).value)}>
      <option value="" disabled .selected=${live(!preset)}>Choose…</option>
      ${[...Map.groupBy(presets, ({ group }) => group)].map(([group, members]) => html`<optgroup label=${group}>${members.map(option)}</optgroup>`)}
      ${isComplete ? nothing : html`<option disabled>More come with the full engine…</option>`}
    </select>
    <button class="browse" @click=${actions.browse}>Gallery</button>
    <p class="hint" ?hidden=${!description}>${description}</p>
    <button class="drop" @click=${actions.open}>${icon("open")} Or drop your own file or trace</button>
    <div class="work">
      <button class="unfold" aria-expanded=${!folded} @click=${() => actions.fold(!folded)}>
        ${folded ? "Edit the scenario" : "Hide the scenario"}
      </button>
      <button class="drafts" @click=${actions.showDrafts}>Your drafts</button>
      ${undoButtons(undoing, actions.step)}
    </div>
  </div>`;
}

/** The papers' workloads, which run on their own simulated machines, mean least to a newcomer. */
export function papersLast(all: Preset[]): Preset[] {
  const rank = ({ scenario }: Preset) => Number(scenario.platform?.kind === "virtual");
  return all.toSorted((a, b) => rank(a) - rank(b));
}
