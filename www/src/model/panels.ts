// The parts of the Model view that hold no state.
import { html } from "lit";
import type { Preset } from "../engine";
import type { ScriptModel } from "../setup/script";
import { inputOf } from "../ui/controls";
import { download } from "../ui/download";
import { counted } from "../ui/format";
import { manualLink } from "../ui/manual";
import { EMPTY } from "./document";
import type { Draft } from "./drafts";
import { declarations, EXPORTS, MEMBERS, type Member } from "./help";

const WHEN = new Intl.DateTimeFormat("en", { dateStyle: "medium", timeStyle: "short" });

export function scriptMenu(
  examples: Preset[],
  drafts: Draft[],
  open: (model: ScriptModel) => void,
) {
  const groups: Record<string, [label: string, model: ScriptModel][]> = {
    New: [["An empty model", EMPTY]],
    Examples: examples.map(({ scenario, description }) => {
      const model = scenario.model as ScriptModel;
      return [`${model.file}: ${description}`, model];
    }),
    "Your drafts": drafts.map(({ file, text, time }) => [
      `${file}, ${counted(text.split("\n").length, "line")}, ${WHEN.format(time)}`,
      { kind: "script", file, text },
    ]),
  };
  const choose = (event: Event) => {
    const select = inputOf(event);
    const [group = "", index] = select.value.split("/");
    const model = groups[group]?.[Number(index)]?.[1];
    select.value = "";
    if (model) open(model);
  };
  const filled = Object.entries(groups).filter(([, members]) => members.length > 0);
  return html`<select aria-label="Open a script" @change=${choose}>
    <option value="" hidden>Examples and drafts</option>
    ${filled.map(([group, members]) => html`<optgroup label=${group}>${members.map(([label], index) => html`<option value="${group}/${index}">${label}</option>`)}</optgroup>`)}
  </select>`;
}

/** A message, with what it has between backticks set as code. */
export function withCode(message: string) {
  const parts = message.split("`");
  // Quoted code that has backticks of its own would be cut in the wrong places.
  if (parts.length % 2 === 0 || /``|\$\{/.test(message)) return message;
  return parts.map((part, index) => (index % 2 ? html`<code>${part}</code>` : part));
}

export function referencePanel(isOpen: boolean, embedded: boolean) {
  const list = (members: Member[], prefix: string) =>
    html`<dl>${members.map(({ name, signature, help }) => html`<dt><code>${prefix}${name}${signature}</code></dt><dd>${help}</dd>`)}</dl>`;
  return html`<details class="card reference" ?open=${isOpen}>
    <summary>What a script can export and call</summary>
    <div class="stack">
      <p class="muted">A model is a set of logical processes (LPs) that share nothing. Each has a state, and they affect each other only by sending events.</p>
      <h3>Exports</h3>
      ${list(EXPORTS, "")}
      <h3>In start and handle</h3>
      ${list(MEMBERS, "lp.")}
      <p class="hint">Ctrl+Enter runs the model, and Ctrl+Space completes a name. To leave the editor by keyboard, press Escape and then Tab.</p>
      <p ?hidden=${embedded}>${manualLink("tutorial", "Your first model")} goes step by step, and ${manualLink("scripts", "the reference")} has the rest.</p>
      <div><button class="small" @click=${() => download("lp.d.ts", declarations, "text/plain")}>Type declarations for your own editor</button></div>
    </div>
  </details>`;
}
