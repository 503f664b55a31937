import { html, LitElement, nothing, type PropertyValues } from "lit";
import { customElement, property, query, state } from "lit/decorators.js";
import { hasThreads, isQuestion, type Preset, presets } from "../engine";
import "../forms/forms";
import "../mount/mount";
import type { Mount } from "../mount/mount";
import { viewNamed } from "../mount/views";
import { type Place, parameters, readAddress } from "../setup/address";
import { Defaults } from "../setup/defaults";
import type { Outcome, SetupChange, SetupError, ViewState } from "../setup/events";
import { saveScenario } from "../setup/file";
import { OPENING, OPENING_CAPTION } from "../setup/opening";
import { type Setup, setupOf, titleOf } from "../setup/setup";
import { formatNumber, messageOf, words } from "../ui/format";
import { icon } from "../ui/icons";
import { manualLink } from "../ui/manual";
import { pickFiles } from "../ui/pick-files";
import { styled, tokens } from "../ui/styles";
import { announceTheme } from "../ui/theme";
import type { Saver } from "../view/view";
import { FileDrop } from "./file-drop";
import { openFiles, saveResults } from "./files";
import "./gallery-dialog";
import type { GalleryDialog } from "./gallery-dialog";
import { header } from "./header";
import { recall, remember } from "./history";
import "./history-dialog";
import type { HistoryDialog } from "./history-dialog";
import styles from "./lab.css?inline";
import { answered, questionBox } from "./question";
import "./share-dialog";
import type { ShareDialog } from "./share-dialog";
import { papersLast, startPanel } from "./start-panel";
import { storedTheme, switchTheme } from "./theme-choice";
import { Visits } from "./visits";
import { welcome } from "./welcome";

interface Shown {
  setup: Setup;
  preset?: string;
  outcome?: Outcome;
  autorun: boolean;
  /** Whether an experiment is to start at once, too. */
  startsExperiment?: boolean;
  /** Whether it stands in for a link that could not be read, which the address must keep. */
  standIn?: boolean;
}

/** A view, and where in it. */
type Page = Pick<Place, "view" | "topic" | "settings">;

/** The whole lab: the forms on one side, a view on the other. */
@customElement("elastic-app")
export class Lab extends LitElement {
  static override styles = [tokens, styled(styles)];

  @property({ reflect: true }) theme = storedTheme();
  @state() private shown?: Shown;
  @state() private page = pageInAddress();
  @state() private presets: Preset[] = [];
  @state() private problem?: SetupError;
  @state() private message: unknown = "";
  /** The question of a trace, which must be answered before it can be opened. */
  @state() private unopened?: unknown;
  @state() private reading?: { name: string; share: number };
  @state() private folded = true;
  @query("elastic-mount") private mount?: Mount;
  @query("elastic-share") private shareDialog!: ShareDialog;
  @query("elastic-history") private historyDialog!: HistoryDialog;
  @query("elastic-gallery") private galleryDialog!: GalleryDialog;

  private readonly drop = new FileDrop(this, (files) => this.open(files));
  private readonly defaults = new Defaults(this);
  private readonly visits = new Visits<Shown & Page>((visit) =>
    visit ? this.revisit(visit) : this.followAddress(),
  );
  private toldOfStorage = false;
  /** Counts what the user has asked to see, so that a slow link or file gives way to a later one. */
  private requests = 0;

  constructor() {
    super();
    this.followAddress();
  }

  override updated(changed: PropertyValues): void {
    if (changed.has("theme")) announceTheme();
    const { shown } = this;
    if (shown && !shown.standIn && ["shown", "page"].some((name) => changed.has(name)))
      this.visits.write({ ...shown, ...this.page }, this.pageTitle);
    if (changed.has("presets")) document.title = this.pageTitle;
    // Not only at first, in case the engine failed to load then.
    if (changed.has("shown") && this.presets.length === 0) {
      presets().then(
        (all) => (this.presets = papersLast(all)),
        () => {},
      );
    }
  }

  private get view() {
    return viewNamed(this.page.view);
  }

  private get place(): Place {
    return { setup: OPENING, ...this.shown, ...this.page };
  }

  private get example(): Pick<Preset, "title" | "description"> | undefined {
    if (this.shown?.setup === OPENING) return OPENING_CAPTION;
    return this.presets.find(({ name }) => name === this.shown?.preset);
  }

  private get isOpening(): boolean {
    return this.place.setup === OPENING && this.view.id === "compare";
  }

  private get pageTitle(): string {
    const { view, page, place } = this;
    const subject = view.standalone ? "" : (this.example?.title ?? titleOf(place.setup));
    const parts = this.isOpening ? [] : [subject, words(page.topic ?? ""), view.title];
    return [...parts.filter(Boolean), "Elastic Time Lab"].join(" · ");
  }

  private show(shown: Shown): void {
    this.requests++;
    [this.shown, this.problem, this.message] = [shown, undefined, ""];
    this.unopened = undefined;
  }

  private showFailure(message: unknown): void {
    this.shown ??= { setup: OPENING, autorun: false, standIn: true };
    this.message = message;
  }

  /** Moves to a place that Back will leave again. */
  private go(page: Page, shown?: Shown): void {
    this.visits.begin();
    this.page = page;
    if (shown) this.show(shown);
    else if (this.shown) this.shown = { ...this.shown, startsExperiment: false, standIn: false };
  }

  private revisit({ view, topic, settings, ...shown }: Shown & Page): void {
    // The results may have come after that visit.
    const outcome = shown.setup === this.shown?.setup ? this.shown.outcome : shown.outcome;
    this.show({ ...shown, outcome, startsExperiment: false });
    this.page = { view, topic, settings };
  }

  private async followAddress(): Promise<void> {
    const page = pageInAddress();
    const request = ++this.requests;
    try {
      const { setup, preset, trusted } = await readAddress();
      const history = trusted ? [] : await recall().catch(() => []);
      const json = JSON.stringify(setup);
      const outcome = history.find((item) => JSON.stringify(item.setup) === json);
      if (request !== this.requests) return;
      this.show({ setup, preset, outcome, autorun: trusted });
      this.page = page;
    } catch (error) {
      if (request === this.requests) this.showFailure(messageOf(error));
    }
  }

  private async open(files: File[], decimal?: unknown): Promise<void> {
    if (files.length === 0) return;
    this.unopened = undefined;
    const request = ++this.requests;
    try {
      const { setup, outcome, experiment } = await openFiles(
        files,
        this.place.setup,
        (name, share) => {
          this.reading = { name, share };
        },
        decimal,
      );
      if (request !== this.requests) return;
      // Whoever brings a trace wants advice, which runs with real costs would only hold up.
      const startsExperiment = !outcome && !experiment && setup.scenario.model.kind === "trace";
      const state = startsExperiment ? { topic: "advice" } : experiment;
      const page = outcome || this.view.standalone ? {} : this.page;
      this.go(state ? { view: "experiments", ...state } : page, {
        setup,
        outcome,
        autorun: true,
        startsExperiment,
      });
    } catch (error) {
      if (isQuestion(error)) this.unopened = questionBox(error, (value) => this.open(files, value));
      else this.showFailure(html`${messageOf(error)} ${manualLink("files", "What the lab reads")}`);
    } finally {
      this.reading = undefined;
    }
  }

  private changeSetup({ detail: { setup, view, experiment } }: CustomEvent<SetupChange>): void {
    const { shown } = this;
    // A run with no end in sight waits for Run, beneath its warning.
    const isNewEnd = setup.scenario.end_time !== shown?.setup.scenario.end_time;
    const autorun = !(isNewEnd && this.defaults.overreach(setup.scenario));
    const next = {
      ...(setup === shown?.setup ? shown : { setup, autorun }),
      startsExperiment: Boolean(experiment),
    };
    if (view) this.go({ view, topic: experiment }, next);
    // The first change to an example leaves it in the history.
    else if (shown?.preset || shown?.setup === OPENING) this.go(this.page, next);
    else this.show(next);
  }

  private choosePreset(chosen: string): void {
    const preset = this.presets.find(({ name }) => name === chosen);
    if (!preset) return;
    const shown = { setup: setupOf(preset.scenario), preset: preset.name, autorun: true };
    this.go(this.view.standalone ? {} : this.page, shown);
  }

  private async keep({ detail: outcome }: CustomEvent<Outcome>): Promise<void> {
    const isCurrent = outcome.setup === this.shown?.setup;
    if (this.shown && isCurrent) this.shown = { ...this.shown, outcome };
    try {
      await remember(outcome, isCurrent ? this.example?.title : undefined);
    } catch {
      if (this.toldOfStorage) return;
      this.toldOfStorage = true;
      this.message =
        "This browser's storage is full or blocked, so runs are not kept in the history. Save them as files instead.";
    }
  }

  private readonly pick = async () => this.open(await pickFiles({ multiple: true }));

  private get savers(): Saver[] {
    const outcome = this.shown?.outcome;
    const help = "With its protocols, for the lab or the command line";
    const scenario = { label: "Scenario", help, save: () => saveScenario(this.place.setup) };
    const results = {
      label: "Results",
      help: "Every figure of the last comparison",
      save: outcome && (() => saveResults(outcome)),
    };
    return [...(this.mount?.view?.savers?.() ?? [results]), scenario];
  }

  private renderHeader() {
    return header(this.view, this.savers, {
      showView: (view) => view !== this.view.id && this.go({ view }),
      open: this.pick,
      refresh: () => this.requestUpdate(),
      share: () => this.shareDialog.show(this.place),
      history: () => this.historyDialog.show(),
      switchTheme: () => (this.theme = switchTheme(this.theme)),
    });
  }

  private renderSidebar({ setup, preset }: Shown) {
    const choices = { presets: this.presets, preset, description: this.example?.description };
    const start = startPanel(choices, this.folded, {
      choose: (name) => this.choosePreset(name),
      browse: () => this.galleryDialog.show(),
      open: this.pick,
      fold: (folded) => (this.folded = folded),
    });
    return html`<aside aria-label="Setup" class=${this.folded ? "folded" : ""} ?hidden=${this.view.standalone}>
      ${start}
      <elastic-forms .setup=${setup} .problem=${isQuestion(this.problem?.error) ? undefined : this.problem}></elastic-forms>
    </aside>`;
  }

  private renderQuestion(setup: Setup) {
    if (this.unopened || this.view.standalone) return this.unopened;
    const error = [this.defaults.question(setup.scenario), this.problem?.error].find(isQuestion);
    if (!error) return nothing;
    return questionBox(error, (value) => {
      const scenario = answered(setup.scenario, error.field, value);
      this.show({ setup: { ...setup, scenario }, autorun: true });
    });
  }

  private renderNotices({ setup }: Shown) {
    const overreach = this.view.standalone ? undefined : this.defaults.overreach(setup.scenario);
    return html`
      <p class="note" ?hidden=${hasThreads()}>
        This page has no threads, because the browser gives it no shared memory. Runs use the virtual
        platform instead. ${manualLink("embedding#hosting", "How to get threads")}
      </p>
      ${overreach ? html`<p class="note">End time is ${formatNumber(overreach)} times what suits this model, so a run is unlikely to reach it. Stop keeps the figures so far.</p>` : nothing}
      <label class="note row" ?hidden=${!this.reading}>
        Reading ${this.reading?.name} <progress .value=${this.reading?.share ?? 0}></progress>
      </label>
      ${this.renderQuestion(setup)}
      <div class="error banner" role="alert" ?hidden=${!this.message}>
        <span>${this.message}</span>
        <button class="quiet small" aria-label="Dismiss" @click=${() => (this.message = "")}>${icon("close")}</button>
      </div>`;
  }

  private renderView(shown: Shown) {
    const { setup, outcome, autorun, startsExperiment = false } = shown;
    const { view, topic, settings } = this.page;
    const inputs = {
      setup,
      outcome,
      autorun,
      startsExperiment,
      topic,
      settings,
      example: this.example?.title,
    };
    return html`<main class="stack">
      ${this.renderNotices(shown)}
      <elastic-mount .entry=${this.view} .inputs=${inputs} @comparison-end=${this.keep}
        @topic-change=${({ detail }: CustomEvent<string>) => detail !== topic && this.go({ view, topic: detail })}
        @state-change=${({ detail }: CustomEvent<ViewState>) => (this.page = { view, ...detail })}></elastic-mount>
    </main>`;
  }

  override render() {
    const { shown } = this;
    const ways = {
      learn: () => this.go({ view: "lessons" }),
      write: () => this.go({ view: "model" }),
      bring: this.pick,
    };
    const restore = ({ detail: outcome }: CustomEvent<Outcome>) =>
      this.go({}, { setup: outcome.setup, outcome, autorun: false });
    return html`
      ${this.renderHeader()}
      <div class="body ${this.view.standalone ? "standalone" : ""}" @setup-change=${this.changeSetup}
        @setup-error=${(event: CustomEvent<SetupError>) => (this.problem = event.detail ?? undefined)}>
        ${shown && this.isOpening ? welcome(ways) : nothing}
        ${shown ? [this.renderSidebar(shown), this.renderView(shown)] : nothing}
      </div>
      <div class="dropping" ?hidden=${!this.drop.hovering}>Drop it to run it</div>
      <elastic-share style="display: contents"></elastic-share>
      <elastic-history style="display: contents" @recalled=${restore}></elastic-history>
      <elastic-gallery style="display: contents" .presets=${this.presets}
        @chosen=${(event: CustomEvent<string>) => this.choosePreset(event.detail)}></elastic-gallery>
    `;
  }
}

function pageInAddress(): Page {
  const { view, topic, settings } = Object.fromEntries(parameters());
  return { view, topic, settings };
}
