import { html, nothing, type PropertyValues } from "lit";
import { customElement, query, state } from "lit/decorators.js";
import { guard } from "lit/directives/guard.js";
import { live } from "lit/directives/live.js";
import compareStyles from "../compare/compare.css?inline";
import { ComparingView } from "../compare/comparing-view";
import { Comparison, type Ending } from "../compare/comparison";
import { machineOf } from "../compare/machine";
import { activityOf, conclusion, digestMark, summaryTable } from "../compare/summary";
import {
  type ElasticError,
  type Layout,
  layout,
  type Outline,
  outline,
  type Preset,
  presets,
  type ScriptMistake,
  useFullEngine,
} from "../engine";
import { type ScriptModel, scriptOf } from "../setup/script";
import { mainScenario, type Setup } from "../setup/setup";
import { inputOf } from "../ui/controls";
import { download } from "../ui/download";
import { icon } from "../ui/icons";
import { noteClass } from "../ui/notes";
import { styled } from "../ui/styles";
import { markedIfStale } from "../view/stale";
import "./code";
import type { Code } from "./code";
import { ScriptDocument, withoutOutdated } from "./document";
import { drafts } from "./drafts";
import styles from "./model.css?inline";
import { answerPanels, endingOf, resultOf } from "./outcome";
import { referencePanel, scriptMenu, withCode } from "./panels";

/** The pause in typing after which the script is checked. */
const PAUSE_MS = 500;
const REDRAW_MS = 500;
/** Where the error of a run says that it happened. */
const PLACE = /\bline (\d+), column (\d+): /;

/** Writes a model in JavaScript, runs it, and shows its own results. */
@customElement("elastic-model")
export class ModelView extends ComparingView {
  static override styles = styled(compareStyles, styles);

  @state() private script?: ScriptDocument;
  @state() private examples: Preset[] = [];
  /** What the script's own check, or else its last run, found wrong. */
  @state() private mistake?: ScriptMistake;
  /** Of the last text that had no mistake, which is `outlined`. */
  @state() private outline?: Outline;
  private outlined?: string;
  @state() protected comparison?: Comparison;
  /** Names the LPs of the last run, if a topology does. */
  @state() private layout?: Layout;
  @query("elastic-code") private code?: Code;
  /** The setup that this view last made. */
  private made?: Setup;
  /** Whether the script is being checked for a run. */
  @state() private starting = false;
  private pause?: number;

  override connectedCallback(): void {
    super.connectedCallback();
    useFullEngine();
    presets().then(
      (all) => (this.examples = all.filter(({ scenario }) => scriptOf(scenario))),
      // The engine's failure is reported when something is run.
      () => {},
    );
  }

  override disconnectedCallback(): void {
    super.disconnectedCallback();
    window.clearTimeout(this.pause);
  }

  override willUpdate(changed: PropertyValues): void {
    const isForeign = changed.has("setup") && this.setup !== this.made;
    if (isForeign || !this.script) this.follow();
  }

  /** Shows the setup's script or, for a setup that has none, one to start from. */
  private follow(): void {
    const model = scriptOf(this.setup.scenario);
    const first = this.examples[0] && scriptOf(this.examples[0].scenario);
    const [draft] = this.embedded || model ? [] : drafts();
    const shown =
      model?.text === undefined ? (draft ? { kind: "script" as const, ...draft } : first) : model;
    if (!shown) return;
    if (!model || model.text === undefined || model.text !== this.script?.applied) {
      const recovers = !this.script && !this.autorun;
      this.script = new ScriptDocument(shown, { isApplied: Boolean(model), recovers });
      this.outline = undefined;
    }
    this.comparison?.stop();
    if (!model || !this.autorun) [this.comparison, this.layout] = [undefined, undefined];
    if (model && this.outcome) {
      this.comparison = new Comparison(this.setup, { changed() {}, ended() {} }, this.outcome);
      this.nameLps(this.comparison, this.setup);
    }
    if (model && this.autorun && !this.outcome) queueMicrotask(() => this.run());
    else this.check();
  }

  private open(model: ScriptModel): void {
    [this.script, this.outline] = [new ScriptDocument(model), undefined];
    this.run();
  }

  private edit({ detail: text }: CustomEvent<string>): void {
    this.script?.edit(text);
    window.clearTimeout(this.pause);
    this.pause = window.setTimeout(() => this.apply(), PAUSE_MS);
    this.requestUpdate();
  }

  /** The rest of the lab needs the text now. Our buttons do not, and might move under the click. */
  private leave({ relatedTarget }: FocusEvent): void {
    const staysHere = relatedTarget instanceof Node && this.renderRoot.contains(relatedTarget);
    if (this.pause !== undefined && !staysHere) this.apply();
  }

  private rename(event: Event): void {
    this.script?.rename(inputOf(event).value);
  }

  private change(setup: Setup): void {
    if (setup === this.setup) return;
    [this.made, this.setup] = [setup, setup];
    this.changeSetup(setup);
  }

  /** Puts what was typed into the setup. Gives whether it is fit to run. */
  private async apply(): Promise<boolean> {
    window.clearTimeout(this.pause);
    this.pause = undefined;
    if (this.script) this.change(this.script.applyTo(this.setup));
    return this.check();
  }

  private async check(): Promise<boolean> {
    const { script } = this;
    const text = script?.text ?? "";
    const given = script?.applied === undefined ? {} : scriptOf(this.setup.scenario)?.parameters;
    const found = await outline(text, given).catch(() => undefined);
    if (script !== this.script || text !== script?.text || !this.isConnected) return false;
    this.mistake = found?.error ?? undefined;
    if (found?.parameters && !found.error) {
      if (this.outline && text !== this.outlined)
        this.change(withoutOutdated(this.setup, this.outline, found));
      [this.outline, this.outlined] = [found, text];
    }
    return !this.mistake;
  }

  private async run(): Promise<void> {
    this.comparison?.stop();
    this.starting = true;
    const isFit = await this.apply();
    this.starting = false;
    if (!isFit) return;
    const { setup } = this;
    const comparison: Comparison = new Comparison(setup, {
      changed: () => this.redrawWithin(REDRAW_MS),
      ended: (run) => this.ended(comparison, run),
    }).succeed(this.comparison);
    [this.comparison, this.layout] = [comparison, undefined];
    if (await this.complete(comparison)) this.nameLps(comparison, setup);
  }

  private async nameLps(comparison: Comparison, setup: Setup): Promise<void> {
    if (!/^(file|arcs)$/.test(scriptOf(setup.scenario)?.topology?.kind ?? "")) return;
    // Without it, the tables give the LPs' numbers.
    const found = await layout(mainScenario(setup)).catch(() => undefined);
    if (comparison === this.comparison) this.layout = found;
  }

  private ended(comparison: Comparison, { error, result, protocol }: Ending): void {
    if (comparison !== this.comparison) return;
    const place = error && PLACE.exec(error.message);
    if (place && (error as ElasticError).kind === "run") {
      // The script's own error is the same under every protocol.
      comparison.stop();
      if (this.isCurrent)
        this.mistake = { message: error.message, place: [Number(place[1]), Number(place[2])] };
    } else if (error) this.reportError(error, protocol);
    else if (result) this.emit("result", result);
  }

  /** Whether the last run was of what the editor shows. */
  private get isCurrent(): boolean {
    return this.comparison?.setup === this.setup && this.script?.text === this.script?.applied;
  }

  private renderToolbar(script: ScriptDocument) {
    const busy = this.comparison?.busy;
    const save = () => download(script.savedAs, script.text, "text/javascript");
    return html`<header class="row">
      <button class="primary run" title="Ctrl+Enter" @click=${() => (busy ? this.comparison?.stop() : this.run())}>
        ${icon(busy ? "stop" : "play")} ${busy ? "Stop" : "Run"}
      </button>
      <input class="name" aria-label="The script's name" title="The script's name" spellcheck="false"
        .value=${live(script.file)} @input=${this.rename} @change=${() => this.apply()}>
      ${this.shows("examples") ? scriptMenu(this.examples, drafts(), (model) => this.open(model)) : nothing}
      <button title="For elastic run, or your own editor" @click=${save}>${icon("save")} Download</button>
    </header>`;
  }

  private renderMessages(script: ScriptDocument) {
    const { mistake } = this;
    const line = mistake?.place?.[0];
    // While the text has a mistake, its outline is that of an earlier one.
    const isOutlineOld = mistake && this.outlined !== script.text;
    const notes = [
      ...(isOutlineOld ? [] : (this.outline?.notes ?? [])),
      ...(script.isStored
        ? []
        : [
            "This browser's storage is full or blocked, so drafts will not outlast the page. Download the script to keep it.",
          ]),
    ];
    return html`
      <div class="error mistake" role="alert" ?hidden=${!mistake}>
        <button class="small" ?hidden=${!line} @click=${() => this.code?.reveal()}>Line ${line}</button>
        <span>${withCode(mistake?.message.replace(PLACE, "") ?? "")}</span>
      </div>
      ${notes.map((note) => html`<p class="note">${withCode(note)}</p>`)}
      <p class="hint" ?hidden=${script.applied !== undefined}>
        The scenario has another model. Run or edit this script to put it in that model's place.
      </p>`;
  }

  private renderOutcome(comparison: Comparison) {
    const { entries, busy, warning } = comparison;
    const shown = comparison.standIn ?? comparison;
    const isStale = shown !== comparison || !this.isCurrent;
    const lasts = !this.starting && !(busy && this.isCurrent);
    const result = resultOf(shown.entries);
    const messages = new Set(entries.flatMap(({ error }) => error?.message ?? []));
    messages.delete(this.mistake?.message ?? "");
    const notes = (result?.notes ?? []).filter((note) => !this.outline?.notes.includes(note));
    const { clock, description } = machineOf(shown);
    const status = this.isCurrent ? endingOf(entries) : "The model has changed since this run.";
    // The log and the statistics are no part of the digest, and are the same under each protocol.
    const answer = [shown, result?.digest, this.layout];
    const results = html`
      <section class="card stack outcome">
        <header class="row">
          <p class="heading muted" role="status">${busy ? activityOf(comparison) : status}</p>
          ${isStale ? nothing : digestMark(shown.all)}
        </header>
        ${warning ? html`<p class="note">${warning}</p>` : nothing}
        ${notes.map((note) => html`<p class=${noteClass(note)}>${withCode(note)}</p>`)}
        ${isStale ? nothing : conclusion(shown, this.advise)}
      </section>
      ${guard(answer, () => answerPanels(result, this.layout))}
      <section class="card stack outcome">
        <div><h3>Speed against the sequential run</h3><p class="hint">${description}</p></div>
        ${summaryTable(shown, clock)}
      </section>`;
    return html`
      ${this.isCurrent ? [...messages].map((message) => html`<p class="error" role="alert">${message}</p>`) : nothing}
      ${markedIfStale(isStale, results, lasts)}`;
  }

  override render() {
    const { script, comparison } = this;
    if (!script) return html`<p class="muted">Loading…</p>`;
    return html`<div class="columns ${this.embedded ? "embedded" : ""}" aria-busy=${this.starting || (comparison?.busy ?? false)}>
      <section class="card stack source">
        ${this.renderToolbar(script)}
        <elastic-code .text=${script.text} .mistake=${this.mistake} .parameters=${this.outline?.parameters ?? []}
          @code-input=${this.edit} @code-run=${this.run}
          @focusout=${this.leave}></elastic-code>
        ${this.renderMessages(script)}
      </section>
      <div class="stack">
        ${comparison ? this.renderOutcome(comparison) : nothing}
        ${this.shows("reference") ? referencePanel(!comparison && !this.embedded, this.embedded) : nothing}
      </div>
    </div>`;
  }
}
