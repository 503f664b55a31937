import { html, LitElement, nothing, type PropertyValues } from "lit";
import { customElement, property, query, state } from "lit/decorators.js";
import { live } from "lit/directives/live.js";
import { hasThreads, type Preset, presets, type Result } from "../engine";
import { inputOf } from "../ui/controls";
import "../forms/forms";
import { fragmentOf, OPENING, type Place, parameters, readAddress } from "../setup/address";
import { messageOf } from "../ui/format";
import { icon } from "../ui/icons";
import { pickFiles } from "../ui/pick-files";
import { styled, tokens } from "../ui/styles";
import { announceTheme } from "../ui/theme";
import { FileDrop } from "./file-drop";
import { openFiles, saveResults, saveScenario } from "./files";
import { header } from "./header";
import { recall, remember } from "./history";
import "./history-dialog";
import type { HistoryDialog } from "./history-dialog";
import styles from "./lab.css?inline";
import "../mount/mount";
import { type Setup, setupOf } from "../setup/setup";
import "./share-dialog";
import { viewNamed } from "../mount/views";
import type { Outcome, SetupChange, SetupError } from "../setup/events";
import type { ShareDialog } from "./share-dialog";
import { storedTheme, switchTheme } from "./theme-choice";

/** Browsers refuse addresses not much longer than this. */
const MAX_FRAGMENT = 1_000_000;

interface Shown {
  setup: Setup;
  preset?: string;
  results?: Result[];
  autorun: boolean;
  /** Whether an experiment is to start at once, too. */
  asks?: boolean;
  /** Whether it stands in for a link that could not be read, which the address must keep. */
  standIn?: boolean;
}

/** The whole lab: the forms on one side, a view on the other. */
@customElement("elastic-app")
export class Lab extends LitElement {
  static override styles = [tokens, styled(styles)];

  @property({ reflect: true }) theme = storedTheme();
  @state() private shown?: Shown;
  @state() private view = viewNamed(parameters().get("view"));
  @state() private topic = parameters().get("topic") ?? undefined;
  @state() private presets: Preset[] = [];
  @state() private problem?: SetupError;
  @state() private message = "";
  @state() private reading?: { name: string; share: number };
  @state() private folded = true;
  @query("elastic-share") private shareDialog!: ShareDialog;
  @query("elastic-history") private historyDialog!: HistoryDialog;

  private readonly drop = new FileDrop(this, (files) => this.open(files));
  private toldOfStorage = false;
  private addressWrites = 0;
  /** Counts what the user has asked to see, so that a slow link or file gives way to a later one. */
  private requests = 0;

  constructor() {
    super();
    addEventListener("hashchange", () => this.followAddress());
    this.followAddress();
  }

  override updated(changed: PropertyValues): void {
    if (changed.has("theme")) announceTheme();
    if (["shown", "view", "topic"].some((name) => changed.has(name))) this.writeAddress();
    // Not only at first, in case the engine failed to load then.
    if (changed.has("shown") && this.presets.length === 0) {
      presets().then(
        (all) => (this.presets = all),
        () => {},
      );
    }
  }

  private get place(): Place {
    return { setup: OPENING, ...this.shown, view: this.view.id, topic: this.topic };
  }

  private show(shown: Shown): void {
    this.requests++;
    [this.shown, this.problem, this.message] = [shown, undefined, ""];
  }

  private showFailure(error: unknown): void {
    this.shown ??= { setup: OPENING, autorun: false, standIn: true };
    this.message = messageOf(error);
  }

  private showView(id?: string, topic?: string): void {
    [this.view, this.topic] = [viewNamed(id), topic];
  }

  private async followAddress(): Promise<void> {
    const { view, topic } = Object.fromEntries(parameters());
    const request = ++this.requests;
    try {
      const { setup, preset, trusted } = await readAddress();
      const history = trusted ? [] : await recall().catch(() => []);
      const json = JSON.stringify(setup);
      const { results } = history.find((item) => JSON.stringify(item.setup) === json) ?? {};
      if (request !== this.requests) return;
      this.show({ setup, preset, results, autorun: trusted });
      this.showView(view, topic);
    } catch (error) {
      if (request === this.requests) this.showFailure(error);
    }
  }

  private async writeAddress(): Promise<void> {
    if (!this.shown || this.shown.standIn) return;
    const write = ++this.addressWrites;
    const { text = "" } = this.shown.setup.scenario.model as { text?: string };
    // No text shrinks that much, and packing a large trace would take seconds.
    const fragment = text.length > 10 * MAX_FRAGMENT ? "" : await fragmentOf(this.place);
    if (write !== this.addressWrites) return;
    const kept = fragment.length > 1 && fragment.length < MAX_FRAGMENT ? fragment : "";
    history.replaceState(null, "", `${location.pathname}${location.search}${kept}`);
  }

  private async open(files: File[]): Promise<void> {
    if (files.length === 0) return;
    const request = ++this.requests;
    try {
      const opened = await openFiles(files, this.place.setup, (name, share) => {
        this.reading = { name, share };
      });
      if (request !== this.requests) return;
      // Whoever brings a trace wants advice, which runs with real costs would only hold up.
      const asks = !opened.results && opened.setup.scenario.model.kind === "trace";
      this.show({ ...opened, autorun: true, asks });
      if (asks) this.showView("experiments", "advice");
      else if (opened.results || this.view.standalone) this.showView("compare");
    } catch (error) {
      this.showFailure(error);
    } finally {
      this.reading = undefined;
    }
  }

  private changeSetup({ detail: { setup, view } }: CustomEvent<SetupChange>): void {
    this.show({ setup, autorun: true });
    if (view) this.showView(view);
  }

  private choosePreset(event: Event): void {
    const preset = this.presets.find(({ name }) => name === inputOf(event).value);
    if (preset) this.show({ setup: setupOf(preset.scenario), preset: preset.name, autorun: true });
  }

  private async keep({ detail: outcome }: CustomEvent<Outcome>): Promise<void> {
    if (outcome.setup === this.shown?.setup)
      this.shown = { ...this.shown, results: outcome.results };
    try {
      await remember(outcome);
    } catch {
      if (this.toldOfStorage) return;
      this.toldOfStorage = true;
      this.message =
        "This browser's storage is full or blocked, so runs are not kept in the history. Save them as files instead.";
    }
  }

  private restore({ detail: { setup, results } }: CustomEvent<Outcome>): void {
    this.show({ setup, results, autorun: false });
    this.showView("compare");
  }

  private readonly pick = async () => this.open(await pickFiles({ multiple: true }));

  private renderHeader() {
    const results = this.shown?.results;
    return header(this.view, {
      showView: (id) => this.showView(id),
      open: this.pick,
      saveScenario: () => saveScenario(this.place.setup),
      saveResults: results && (() => saveResults(results)),
      share: () => this.shareDialog.show(this.place),
      history: () => this.historyDialog.show(),
      switchTheme: () => (this.theme = switchTheme(this.theme)),
    });
  }

  private renderSidebar({ setup, preset }: Shown) {
    const description = this.presets.find(({ name }) => name === preset)?.description;
    const option = ({ name }: Preset) =>
      html`<option .selected=${live(name === preset)}>${name}</option>`;
    return html`<aside aria-label="Setup" class=${this.folded ? "folded" : ""} ?hidden=${this.view.standalone}>
      <div class="start">
        <label for="preset">Start from an example</label>
        <select id="preset" @change=${this.choosePreset}>
          <option value="" disabled .selected=${live(!description)}>Choose…</option>
          ${[...Map.groupBy(this.presets, ({ group }) => group)].map(([group, members]) => html`<optgroup label=${group}>${members.map(option)}</optgroup>`)}
        </select>
        <p class="hint" ?hidden=${!description}>${description}</p>
        <button class="drop" @click=${this.pick}>${icon("open")} Or drop your own file or trace</button>
        <button class="unfold" aria-expanded=${!this.folded} @click=${() => (this.folded = !this.folded)}>
          ${this.folded ? "Edit the scenario" : "Hide the scenario"}
        </button>
      </div>
      <elastic-forms .setup=${setup} .problem=${this.problem}></elastic-forms>
    </aside>`;
  }

  private renderView({ setup, results, autorun, asks = false }: Shown) {
    return html`<main class="stack">
      <p class="note" ?hidden=${hasThreads()}>
        This page has no threads, because the browser has not isolated it. Runs use the virtual platform instead.
      </p>
      <label class="note row" ?hidden=${!this.reading}>
        Reading ${this.reading?.name} <progress .value=${this.reading?.share ?? 0}></progress>
      </label>
      <div class="error banner" role="alert" ?hidden=${!this.message}>
        ${this.message}
        <button class="quiet small" aria-label="Dismiss" @click=${() => (this.message = "")}>${icon("close")}</button>
      </div>
      <elastic-mount .entry=${this.view} .inputs=${{ setup, results, autorun, asks, topic: this.topic }}
        @comparison-end=${this.keep} @topic-change=${(event: CustomEvent<string>) => (this.topic = event.detail)}></elastic-mount>
    </main>`;
  }

  override render() {
    const { shown } = this;
    return html`
      ${this.renderHeader()}
      <div class="body ${this.view.standalone ? "standalone" : ""}" @setup-change=${this.changeSetup}
        @setup-error=${(event: CustomEvent<SetupError>) => (this.problem = event.detail ?? undefined)}>
        ${shown ? [this.renderSidebar(shown), this.renderView(shown)] : nothing}
      </div>
      <div class="dropping" ?hidden=${!this.drop.hovering}>Drop it to run it</div>
      <elastic-share style="display: contents"></elastic-share>
      <elastic-history style="display: contents" @recalled=${this.restore}></elastic-history>
    `;
  }
}
