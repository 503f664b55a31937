import { html, LitElement, nothing, type PropertyValues } from "lit";
import { customElement, property, query, state } from "lit/decorators.js";
import { hasThreads, isQuestion, outline, type Preset, presets } from "../engine";
import "../forms/forms";
import "../mount/mount";
import type { Mount } from "../mount/mount";
import { viewNamed } from "../mount/views";
import { Defaults } from "../setup/defaults";
import type { Revision } from "../setup/document";
import { openDraft } from "../setup/drafts";
import type { Outcome, SetupChange, SetupError, ViewState } from "../setup/events";
import { saveScenario } from "../setup/file";
import { OPENING, OPENING_CAPTION } from "../setup/opening";
import { scriptOf } from "../setup/script";
import { borrowedFrom, type Setup, setupOf, titleOf } from "../setup/setup";
import { routingQuestion } from "../setup/topology";
import { formatNumber, messageOf, words } from "../ui/format";
import { icon } from "../ui/icons";
import { manualLink } from "../ui/manual";
import { pickFiles } from "../ui/pick-files";
import { reveal } from "../ui/reveal";
import { styled, tokens } from "../ui/styles";
import { announceTheme } from "../ui/theme";
import { answered, questionBox } from "../view/question";
import { undoByKey } from "../view/undo";
import { resultsSaver, type Saver } from "../view/view";
import "./drafts-dialog";
import type { DraftsDialog } from "./drafts-dialog";
import { chooseEngineFor, EngineLoader } from "./engine-loader";
import { FileDrop } from "./file-drop";
import { openFiles } from "./files";
import "./gallery-dialog";
import type { GalleryDialog } from "./gallery-dialog";
import { header } from "./header";
import type { Remembered } from "./history";
import "./history-dialog";
import type { HistoryDialog } from "./history-dialog";
import styles from "./lab.css?inline";
import "./share-dialog";
import type { ShareDialog } from "./share-dialog";
import { papersLast, startPanel } from "./start-panel";
import { storedTheme, switchTheme } from "./theme-choice";
import { welcome } from "./welcome";
import { Work } from "./work";

/** The whole lab: the forms on one side, a view on the other. */
@customElement("elastic-app")
export class Lab extends LitElement {
  static override styles = [tokens, styled(styles)];

  @property({ reflect: true }) theme = storedTheme();
  @state() private presets: Preset[] = [];
  @state() private hasAllPresets = false;
  @state() private problem?: SetupError;
  @state() private message?: { text: unknown; look: "error" | "note" };
  /** The question of a trace, which must be answered before it can be opened. */
  @state() private unopened?: unknown;
  @state() private reading?: { name: string; share: number };
  @state() private folded = true;
  @query("elastic-mount") private mount?: Mount;
  @query("elastic-share") private shareDialog!: ShareDialog;
  @query("elastic-history") private historyDialog!: HistoryDialog;
  @query("elastic-gallery") private galleryDialog!: GalleryDialog;
  @query("elastic-drafts") private draftsDialog!: DraftsDialog;

  private readonly drop = new FileDrop(this, (files) => this.open(files));
  private readonly defaults = new Defaults(this);
  private readonly engines: EngineLoader = new EngineLoader(this, {
    arrived: () => this.loadPresets(),
    recovered: () => this.work.retry(),
  });
  private readonly work = new Work(this, {
    changed: () => {
      this.problem = this.message = this.unopened = undefined;
      this.engines.prepare(this.work.place.setup);
      this.loadPresets();
    },
    failed: (text) => (this.message = { text, look: "error" }),
  });

  constructor() {
    super();
    addEventListener("keydown", (event) => this.view.standalone || undoByKey(event, this.step));
  }

  override willUpdate(): void {
    chooseEngineFor(this.view.id);
  }

  override updated(changed: PropertyValues): void {
    if (changed.has("theme")) announceTheme();
    document.title = this.pageTitle;
  }

  /** Not only at first, in case the engine failed to load then, or was the compact one. */
  private async loadPresets(): Promise<void> {
    if (this.hasAllPresets) return;
    const { hasFullEngine } = this.engines;
    const all = await presets().catch(() => []);
    if (all.length > this.presets.length) this.presets = papersLast(all);
    this.hasAllPresets ||= hasFullEngine && all.length > 0;
  }

  private get view() {
    return viewNamed(this.work.page.view);
  }

  private get hasSidebar(): boolean {
    return !this.view.standalone && !this.view.hasOwnForm;
  }

  /** The page on which other work is shown. */
  private get pageForWork() {
    return this.view.standalone || this.view.id === "compare" ? {} : this.work.page;
  }

  private get example(): Pick<Preset, "title" | "description"> | undefined {
    const { setup, preset } = this.work.place;
    return setup === OPENING ? OPENING_CAPTION : this.presets.find(({ name }) => name === preset);
  }

  private get isOpening(): boolean {
    return this.work.place.setup === OPENING && this.view.id === "compare";
  }

  private get pageTitle(): string {
    const { setup, topic = "" } = this.work.place;
    const subject = this.view.standalone ? "" : (this.example?.title ?? titleOf(setup));
    const parts = this.isOpening ? [] : [subject, words(topic), this.view.title];
    return [...parts.filter(Boolean), "Elastic Time Lab"].join(" · ");
  }

  private get undoing() {
    const { document } = this.work;
    return { canUndo: document.canStep(-1), canRedo: document.canStep(1) };
  }

  private readonly step = (by: number) => this.work.step(by);

  private async open(files: File[], decimal?: unknown): Promise<void> {
    if (files.length === 0) return;
    const { work } = this;
    this.unopened = undefined;
    const isWanted = work.request();
    const current = work.document.current ?? { setup: OPENING, borrowed: undefined };
    const onProgress = (name: string, share: number) => {
      this.reading = { name, share };
    };
    try {
      const { setup, outcome, experiment, unused } = await openFiles(
        files,
        current,
        onProgress,
        decimal,
      );
      const needsEditor = await hasMistake(setup);
      if (!isWanted()) return;
      // Whoever brings a trace wants advice, which runs with real costs would only hold up.
      const startsExperiment = !outcome && !experiment && setup.scenario.model.kind === "trace";
      const state = startsExperiment ? { topic: "advice" } : experiment;
      const page = outcome ? {} : needsEditor ? { view: "model" } : this.pageForWork;
      const borrowed = setup.protocols === current.setup.protocols ? current.borrowed : undefined;
      work.go(
        state ? { view: "experiments", ...state } : page,
        { setup, borrowed, autorun: true },
        outcome,
      );
      work.startsExperiment = startsExperiment;
      if (unused?.length) {
        const text = `Not opened: ${unused.join(", ")}. The lab shows one model at a time, with the files that its scenario names.`;
        this.message = { text, look: "note" };
      }
    } catch (error) {
      const text = html`${messageOf(error)} ${manualLink("files", "What the lab reads")}`;
      if (isQuestion(error)) this.unopened = questionBox(error, (value) => this.open(files, value));
      else this.message = { text, look: "error" };
    } finally {
      this.reading = undefined;
    }
  }

  private change(change: SetupChange): void {
    const { scenario } = change.setup;
    // A run with no end in sight waits for Run, beneath its warning. So does one with an open question.
    const isNewEnd = scenario.end_time !== this.work.place.setup.scenario.end_time;
    const waits = (isNewEnd && this.defaults.overreach(scenario)) || routingQuestion(scenario);
    this.work.change(change, !waits);
  }

  private choosePreset(chosen: string): void {
    const preset = this.presets.find(({ name }) => name === chosen);
    if (!preset) return;
    const setup = setupOf(preset.scenario);
    const example = { setup, preset: preset.name, borrowed: borrowedFrom(setup), autorun: true };
    this.work.go(this.pageForWork, example);
  }

  private async chooseDraft({ detail: id }: CustomEvent<string>): Promise<void> {
    const isWanted = this.work.request();
    const change = await openDraft(id);
    if (change && isWanted()) this.change(change);
  }

  private restore({ detail: item }: CustomEvent<Remembered>): void {
    const { setup, example } = item;
    const borrowed = example ? borrowedFrom(setup) : undefined;
    this.work.go({}, { setup, borrowed, autorun: false }, item);
  }

  private keep({ detail: outcome }: CustomEvent<Outcome>): void {
    const isCurrent = outcome.setup === this.work.place.setup;
    this.work.keepOutcome(outcome, isCurrent ? this.example?.title : undefined);
  }

  private readonly pick = async () => this.open(await pickFiles({ multiple: true }));

  private get savers(): Saver[] {
    const help = "With its protocols, for the lab or the command line";
    const scenario = { label: "Scenario", help, save: () => saveScenario(this.work.place.setup) };
    return [...(this.mount?.view?.savers?.() ?? [resultsSaver(this.work.outcome)]), scenario];
  }

  private renderHeader() {
    return header(this.view, this.savers, {
      showView: (view) => view !== this.view.id && this.work.go({ view }),
      open: this.pick,
      refresh: () => this.requestUpdate(),
      share: () => this.shareDialog.show(),
      history: () => this.historyDialog.show(),
      switchTheme: () => (this.theme = switchTheme(this.theme)),
    });
  }

  private renderSidebar({ setup, preset }: Revision) {
    const choices = {
      presets: this.presets,
      isComplete: this.hasAllPresets,
      preset,
      description: this.example?.description,
    };
    const start = startPanel(choices, this.undoing, this.folded, {
      choose: (name) => this.choosePreset(name),
      browse: () => this.galleryDialog.show(),
      open: this.pick,
      showDrafts: () => this.draftsDialog.show(),
      step: this.step,
      fold: (folded) => (this.folded = folded),
    });
    return html`<aside aria-label="Setup" class=${this.folded ? "folded" : ""} ?hidden=${!this.hasSidebar}>
      ${start}
      <elastic-forms .setup=${setup} .hasFullEngine=${this.engines.hasFullEngine}
        ?modelling=${this.view.side === "Modelling"} .problem=${isQuestion(this.problem?.error) ? undefined : this.problem}></elastic-forms>
    </aside>`;
  }

  private renderQuestion(setup: Setup) {
    if (this.unopened || !this.hasSidebar) return this.unopened;
    const { scenario } = setup;
    const errors = [
      routingQuestion(scenario),
      this.defaults.question(scenario),
      this.problem?.error,
    ];
    const error = errors.find(isQuestion);
    if (!error) return nothing;
    return questionBox(error, (value) => {
      // An experiment that the question held up goes ahead.
      const { startsExperiment } = this.work;
      this.change({ setup: { ...setup, scenario: answered(scenario, error.field, value) } });
      this.work.startsExperiment = startsExperiment;
    });
  }

  /** The claim of a paper, while its comparison is on show. */
  private renderClaim(setup: Setup) {
    const { topic } = this.work.page;
    if (this.view.id !== "compare" || !topic) return nothing;
    import("../papers/tried");
    return html`<elastic-tried .name=${topic} .setup=${setup}></elastic-tried>`;
  }

  private renderNotices({ setup }: Revision) {
    const { message } = this;
    const overreach = this.view.standalone ? undefined : this.defaults.overreach(setup.scenario);
    return html`
      ${this.engines.notice()}
      <p class="note" ?hidden=${hasThreads() || this.view.hasOwnForm}>
        This page has no threads, because the browser gives it no shared memory. Runs use the virtual
        platform instead. ${manualLink("embedding#hosting", "How to get threads")}
      </p>
      ${overreach ? html`<p class="note">End time is ${formatNumber(overreach)} times what suits this model, so a run is unlikely to reach it. Stop keeps the figures so far.</p>` : nothing}
      <label class="note row" ?hidden=${!this.reading}>
        Reading ${this.reading?.name} <progress .value=${this.reading?.share ?? 0}></progress>
      </label>
      ${this.renderQuestion(setup)}
      <div class="${message?.look} banner" role="alert" ?hidden=${!message} ${reveal(message)}>
        <span>${message?.text}</span>
        <button class="quiet small" aria-label="Dismiss" @click=${() => (this.message = undefined)}>${icon("close")}</button>
      </div>
      ${this.renderClaim(setup)}`;
  }

  private renderView(revision: Revision) {
    const { work } = this;
    const { setup, autorun, typed = false } = revision;
    const { outcome, startsExperiment } = work;
    const { view, topic, settings } = work.page;
    const example = this.example?.title;
    const inputs = { setup, outcome, autorun, typed, startsExperiment, topic, settings, example };
    return html`<main class="stack">
      ${this.renderNotices(revision)}
      <elastic-mount .entry=${this.view} .inputs=${{ ...inputs, ...this.undoing }} @comparison-end=${this.keep}
        @undo-step=${({ detail }: CustomEvent<number>) => this.step(detail)}
        @topic-change=${({ detail }: CustomEvent<string>) => detail !== topic && work.go({ view, topic: detail })}
        @state-change=${({ detail }: CustomEvent<ViewState>) => work.amend({ view, ...detail })}></elastic-mount>
    </main>`;
  }

  override render() {
    const { work } = this;
    const { current } = work.document;
    const ways = {
      learn: () => work.go({ view: "lessons" }),
      write: () => work.go({ view: "model" }),
      bring: this.pick,
    };
    return html`
      ${this.renderHeader()}
      <div class="body ${this.hasSidebar ? "" : "standalone"}"
        @setup-change=${(event: CustomEvent<SetupChange>) => this.change(event.detail)}
        @setup-error=${(event: CustomEvent<SetupError>) => (this.problem = event.detail ?? undefined)}>
        ${current && this.isOpening ? welcome(ways) : nothing}
        ${current ? [this.renderSidebar(current), this.renderView(current)] : html`<div class="waiting">${this.engines.notice()}</div>`}
      </div>
      <div class="dropping" ?hidden=${!this.drop.hovering}>Drop it to run it</div>
      <elastic-share .place=${work.place}></elastic-share>
      <elastic-history @recalled=${this.restore}></elastic-history>
      <elastic-drafts @chosen=${this.chooseDraft}></elastic-drafts>
      <elastic-gallery .presets=${this.presets}
        @chosen=${(event: CustomEvent<string>) => this.choosePreset(event.detail)}></elastic-gallery>
    `;
  }
}

/** Whether the setup has a script that does not load. */
async function hasMistake({ scenario }: Setup): Promise<boolean> {
  const { text, parameters } = scriptOf(scenario) ?? {};
  return text != null && (await outline(text, { parameters })).error !== null;
}
