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
  isSame,
  type Layout,
  layout,
  type Outline,
  outline,
  type Preset,
  presets,
  type Result,
  type ScriptMistake,
  useFullEngine,
} from "../engine";
import { type Draft, listDrafts, openDraft } from "../setup/drafts";
import { OPENING } from "../setup/opening";
import { isRuleFailure } from "../setup/rule";
import {
  FIRST_SCRIPT,
  type Positions,
  type ScriptModel,
  savedAs,
  scriptOf,
  TYPING_PAUSE_MS,
  withPositions,
  withScript,
} from "../setup/script";
import { mainScenario, type Setup, titleOf } from "../setup/setup";
import { inputOf } from "../ui/controls";
import { download } from "../ui/download";
import { icon } from "../ui/icons";
import { styled } from "../ui/styles";
import { classedNotes } from "../view/notes";
import { runButton } from "../view/run-button";
import { markedIfStale } from "../view/stale";
import "../code/code";
import type { Code } from "../code/code";
import { mistakeBar, mistakeIn, withCode } from "../code/mistake";
import sourceStyles from "../code/source.css?inline";
import styles from "./model.css?inline";
import { answerPanels, endingOf, resultOf } from "./outcome";
import { noScriptPanel, referencePanel, scriptMenu } from "./panels";
import { EMPTY, UNNAMED, withoutOutdated } from "./script";

const REDRAW_MS = 500;

/** Writes a model in JavaScript, runs it, and shows its own results. */
@customElement("elastic-model")
export class ModelView extends ComparingView {
  static override styles = styled(compareStyles, sourceStyles, styles);

  @state() private drafts: Draft[] = [];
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
  @state() private isWatching = false;
  private pause?: number;

  override connectedCallback(): void {
    super.connectedCallback();
    useFullEngine();
    this.loadDrafts();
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

  /** The script that the setup runs. The view shows no other. */
  private get script(): { file: string; text: string } | undefined {
    const model = scriptOf(this.setup.scenario);
    const usual = this.examples.find(({ name }) => name === FIRST_SCRIPT)?.scenario;
    const text = model?.text ?? (model?.file ? "" : usual && scriptOf(usual)?.text);
    return model && text != null ? { file: model.file ?? UNNAMED, text } : undefined;
  }

  override willUpdate(changed: PropertyValues): void {
    if (!changed.has("setup")) return;
    const before = changed.get("setup") as Setup | undefined;
    const model = scriptOf(this.setup.scenario);
    const isTyping = this.setup === this.made || (before && this.typed && !this.outcome);
    if (!isTyping) this.follow(model);
    else if (model?.text !== (before && scriptOf(before.scenario)?.text)) {
      window.clearTimeout(this.pause);
      this.pause = window.setTimeout(() => this.check(), TYPING_PAUSE_MS);
    }
  }

  /** Shows the results of a setup that came from elsewhere, or runs it. */
  private follow(model?: ScriptModel): void {
    this.made = undefined;
    this.loadDrafts();
    this.comparison?.stop();
    if (!model || !this.autorun) [this.comparison, this.layout] = [undefined, undefined];
    if (!model) return;
    if (this.outcome) {
      this.comparison = new Comparison(this.setup, { changed() {}, ended() {} }, this.outcome);
      this.nameLps(this.comparison, this.setup);
    }
    if (this.autorun && !this.outcome) queueMicrotask(() => this.run());
    else this.check();
  }

  private readonly loadDrafts = async (): Promise<void> => {
    this.drafts = (await listDrafts()).filter(({ kind }) => kind === "script");
  };

  private openScript(model: ScriptModel): void {
    this.changeSetup(withScript(this.setup, model), { opens: {} });
  }

  private async openDraft(id: string): Promise<void> {
    const { setup, opens } = (await openDraft(id)) ?? {};
    if (setup) this.changeSetup(setup, { opens });
  }

  private edit(part: { file?: string; text?: string }): void {
    const { scenario } = this.setup;
    const model = { ...(scenario.model as ScriptModel), ...this.script, ...part };
    this.type({ ...this.setup, scenario: { ...scenario, model } });
  }

  private type(setup: Setup): void {
    if (setup === this.setup) return;
    [this.made, this.setup] = [setup, setup];
    this.changeSetup(setup, { typed: true });
  }

  /** Gives whether the script is fit to run. */
  private async check(): Promise<boolean> {
    window.clearTimeout(this.pause);
    const model = scriptOf(this.setup.scenario);
    const text = model?.text ?? undefined;
    // The engine knows which script runs in that case, or says which file is missing.
    const found =
      text === undefined ? undefined : await outline(text, model).catch(() => undefined);
    // An edit may overtake the first answer, which is still what later ones differ from.
    if (!this.outline && found?.parameters && !found.error)
      [this.outline, this.outlined] = [found, text];
    if (text !== (scriptOf(this.setup.scenario)?.text ?? undefined) || !this.isConnected)
      return false;
    this.mistake = found?.error ?? undefined;
    if (found?.parameters && !found.error) {
      if (this.outline && text !== this.outlined && this.setup === this.made)
        this.type(withoutOutdated(this.setup, this.outline, found));
      [this.outline, this.outlined] = [found, text];
    }
    return !this.mistake;
  }

  private async run(): Promise<void> {
    this.comparison?.stop();
    this.starting = true;
    const isFit = await this.check();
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
    const mistake = error && !isRuleFailure(error) && mistakeIn(error);
    if (mistake && (error as ElasticError).kind === "run") {
      // The script's own error is the same under every protocol.
      comparison.stop();
      if (this.isCurrent) this.mistake = mistake;
    } else if (error) this.reportError(error, protocol);
    else if (result) this.emit("result", result);
  }

  /** Whether the last run was of what the editor shows. */
  private get isCurrent(): boolean {
    const ran = this.comparison?.setup;
    return (
      ran === this.setup || (!!ran && isSame(withPositions(ran, {}), withPositions(this.setup, {})))
    );
  }

  private renderMenu() {
    return scriptMenu(this.examples, this.drafts, {
      openScript: (model) => this.openScript(model),
      openDraft: (id) => this.openDraft(id),
      refresh: this.loadDrafts,
    });
  }

  private renderToolbar(file: string, text: string) {
    const actions = { start: () => this.run(), stop: () => this.comparison?.stop() };
    const save = () => download(savedAs(file), text, "text/javascript");
    return html`<header class="row">
      ${runButton(this.comparison?.busy ?? false, actions, { title: "Ctrl+Enter" })}
      <input class="name" aria-label="The script's name" title="The script's name" spellcheck="false"
        .value=${live(file)} @input=${(event: Event) => this.edit({ file: inputOf(event).value })}>
      ${this.shows("examples") ? this.renderMenu() : nothing}
      <button title="For elastic run, or your own editor" @click=${save}>${icon("save")} Download</button>
    </header>`;
  }

  private renderMessages(text: string) {
    const { mistake } = this;
    // While the text has a mistake, its outline is that of an earlier one.
    const notes = mistake && this.outlined !== text ? [] : (this.outline?.notes ?? []);
    return html`
      ${mistakeBar(mistake, () => this.code?.reveal())}
      ${notes.map((note) => html`<p class="note">${withCode(note)}</p>`)}`;
  }

  /** Of the last run, so that it stands still while the script is typed in. */
  private renderPicture({ setup }: Comparison, result?: Result) {
    if (!this.shows("picture")) return nothing;
    const toggle = (event: Event) => (this.isWatching = (event.target as HTMLDetailsElement).open);
    const arrange = ({ detail }: CustomEvent<Positions>) =>
      this.type(withPositions(this.setup, detail));
    const { scenario } = withPositions(setup, scriptOf(this.setup.scenario)?.picture ?? {});
    // A fresh seed is known only from the run.
    const picture = () => {
      import("../picture/picture");
      return html`<elastic-picture code .scenario=${{ ...scenario, seed: result?.scenario.seed ?? scenario.seed }} .result=${result} @arrange=${arrange}></elastic-picture>`;
    };
    return html`<details class="card watch" .open=${this.isWatching} @toggle=${toggle}>
      <summary>Watch it run</summary>${this.isWatching ? picture() : nothing}
    </details>`;
  }

  private renderOutcome(comparison: Comparison) {
    const { entries, busy, warning } = comparison;
    const shown = comparison.standIn ?? comparison;
    const isStale = shown !== comparison || !this.isCurrent;
    const lasts = !this.starting && !(busy && this.isCurrent);
    const result = resultOf(shown.entries);
    const messages = new Set(entries.flatMap(({ error }) => error?.message ?? []));
    messages.delete(this.mistake?.message ?? "");
    const notes = [...classedNotes([result])].filter(
      ([note]) => !this.outline?.notes.includes(note),
    );
    const notesOn = (speed: boolean) =>
      notes
        .filter(([note]) => (result?.note_kinds?.[note] === "processor-count") === speed)
        .map(([note, look]) => html`<p class=${look}>${withCode(note)}</p>`);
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
        ${notesOn(false)}
      </section>
      ${this.renderPicture(shown, result)}
      ${guard(answer, () => answerPanels(result, this.layout))}
      <section class="card stack outcome">
        <div><h3>Speed against the sequential run</h3><p class="hint">${description}</p></div>
        ${notesOn(true)} ${isStale ? nothing : conclusion(shown, this.advise)} ${summaryTable(shown, clock)}
      </section>`;
    return html`
      ${this.isCurrent ? [...messages].map((message) => html`<p class="error" role="alert">${message}</p>`) : nothing}
      ${markedIfStale(isStale, results, lasts)}`;
  }

  override render() {
    const { script, comparison } = this;
    // The lab puts a script in the opening's place.
    if (!script && (this.setup === OPENING || scriptOf(this.setup.scenario)))
      return html`<p class="muted">Loading…</p>`;
    if (!script) {
      const title = this.example ?? titleOf(this.setup);
      return noScriptPanel(title, this.renderMenu(), () => this.openScript(EMPTY));
    }
    return html`<div class="stack columns ${this.embedded ? "embedded" : ""}" aria-busy=${this.starting || (comparison?.busy ?? false)}>
      <section class="card stack source">
        ${this.renderToolbar(script.file, script.text)}
        <elastic-code .text=${live(script.text)} .mistake=${this.mistake} .parameters=${this.outline?.parameters ?? []}
          @code-input=${({ detail: text }: CustomEvent<string>) => this.edit({ text })} @code-run=${this.run}></elastic-code>
        ${this.renderMessages(script.text)}
      </section>
      <div class="stack">
        ${comparison ? this.renderOutcome(comparison) : nothing}
        ${this.shows("reference") ? referencePanel(!comparison && !this.embedded, this.embedded) : nothing}
      </div>
    </div>`;
  }
}
