// The parts of the Model view that hold no state.
import { html, nothing } from "lit";
import type { Preset, Result } from "../engine";
import type { ScriptModel } from "../setup/script";
import { inputOf } from "../ui/controls";
import { download } from "../ui/download";
import { counted } from "../ui/format";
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
    <option value="" hidden>New, examples, drafts…</option>
    ${filled.map(([group, members]) => html`<optgroup label=${group}>${members.map(([label], index) => html`<option value="${group}/${index}">${label}</option>`)}</optgroup>`)}
  </select>`;
}

export function logPanel({ log = [] }: Result) {
  if (log.length === 0) return nothing;
  return html`<section class="card stack">
    <h3>Log <span class="muted">of committed events</span></h3>
    <div class="scroll log" tabindex="0" role="group" aria-label="Log"><table>
      <thead><tr><th scope="col">Time</th><th scope="col">LP</th><th scope="col">Text</th></tr></thead>
      <tbody>${log.map(({ time, lp, text }) => html`<tr><td>${Number(time.toPrecision(7))}</td><td>${lp}</td><td>${text}</td></tr>`)}</tbody>
    </table></div>
  </section>`;
}

export function referencePanel(isOpen: boolean) {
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
      <div><button class="small" @click=${() => download("lp.d.ts", declarations, "text/plain")}>Type declarations for your own editor</button></div>
    </div>
  </details>`;
}
