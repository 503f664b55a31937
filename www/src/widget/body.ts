import { html, LitElement, nothing, type PropertyValues } from "lit";
import { customElement, property, state } from "lit/decorators.js";
import { ElasticError, presets, type Result } from "../engine";
import "../mount/mount";
import { VIEWS, viewNamed } from "../mount/views";
import { Document } from "../setup/document";
import type { SetupChange, SetupError } from "../setup/events";
import type { Setup } from "../setup/setup";
import { messageOf } from "../ui/format";
import { styled, tokens } from "../ui/styles";
import { announceTheme } from "../ui/theme";
import { undoByKey } from "../view/undo";
import styles from "./body.css?inline";
import { type Source, setupFrom, splitWords } from "./source";

/** What `<elastic-lab>` shows: one view, and the forms if they are asked for. */
@customElement("elastic-widget")
export class WidgetBody extends LitElement implements Source {
  static override styles = [tokens, styled(styles)];

  @property({ attribute: false }) preset: Source["preset"];
  @property({ attribute: false }) scenario: Source["scenario"];
  @property({ attribute: false }) protocols: Source["protocols"];
  @property({ attribute: false }) script: Source["script"];
  @property({ attribute: false }) view?: string;
  @property({ attribute: false }) topic?: string;
  @property({ attribute: false }) settings?: string;
  @property({ attribute: false }) controls?: string;
  @property({ attribute: false }) autorun = false;
  @property({ reflect: true }) theme?: string;
  @property({ attribute: false }) engine?: string;
  onResult?: (result: Result) => void;
  /** Called once there is something to see. */
  onShown?: () => void;

  @state() private document?: Document;
  @state() private problem?: SetupError;
  @state() private message = "";
  /** Whether a download failed, which another try may mend. */
  private isPassing = false;
  /** The preset, with its title. */
  private example?: { setup: Setup; title?: string };
  private controlList?: string[];
  private loads = 0;

  override willUpdate(changed: PropertyValues): void {
    if (
      !this.hasUpdated ||
      ["preset", "scenario", "protocols", "script", "engine"].some((name) => changed.has(name))
    )
      this.load();
    if (!changed.has("controls")) return;
    this.controlList = this.controls === undefined ? undefined : splitWords(this.controls);
    if (this.controlList?.includes("form")) import("../forms/forms");
  }

  override updated(changed: PropertyValues): void {
    if (changed.has("theme")) announceTheme();
    if (this.renderRoot.querySelector(".error")) this.onShown?.();
  }

  private async load(): Promise<void> {
    const load = ++this.loads;
    const outcome = await setupFrom(this).catch((error) => {
      this.isPassing =
        error instanceof ElasticError && (error.kind === "engine" || /fetched/.test(error.message));
      return messageOf(error);
    });
    const isPreset = typeof outcome !== "string" && this.preset && !this.scenario && !this.script;
    const all = isPreset ? await presets().catch(() => []) : [];
    if (load !== this.loads) return;
    [this.document, this.message] = [undefined, typeof outcome === "string" ? outcome : ""];
    if (typeof outcome === "string") return;
    this.example = { setup: outcome, title: all.find(({ name }) => name === this.preset)?.title };
    const changed = () => {
      this.problem = undefined;
      this.requestUpdate();
    };
    this.document = new Document(changed, async (revision) => {
      // Only the Model view has a list of drafts, and other widgets are spared the download.
      if (this.view === "model") (await import("../setup/drafts")).keepDraft(revision.id, revision);
    });
    this.document.open({ setup: outcome, autorun: false });
  }

  private readonly step = (by: number) => this.document?.step(by);

  private renderContent() {
    const { document, view, topic, settings, controlList: controls } = this;
    const names = VIEWS.map(({ id }) => id);
    const message =
      view && !names.includes(view)
        ? `view: "${view}" is not one of ${names.join(", ")}`
        : this.message;
    if (message) {
      const again = html`<button @click=${this.load}>Try again</button>`;
      return html`<p class="error" role="alert">${message}</p>${this.isPassing && this.message ? html`<p>${again}</p>` : nothing}`;
    }
    if (!document?.current) return html`<p class="muted">Loading…</p>`;
    const { setup, autorun, typed = false } = document.current;
    const inputs = {
      setup,
      topic,
      settings,
      controls,
      typed,
      autorun: this.autorun || autorun,
      canUndo: document.canStep(-1),
      canRedo: document.canStep(1),
      example: setup === this.example?.setup ? this.example.title : undefined,
      embedded: true,
    };
    return html`
      ${controls?.includes("form") ? html`<elastic-forms class="card" .setup=${setup} .problem=${this.problem}></elastic-forms>` : nothing}
      <elastic-mount .entry=${viewNamed(view)} .inputs=${inputs} @mounted=${() => this.onShown?.()}></elastic-mount>
    `;
  }

  override render() {
    return html`<div class="frame stack" @transitionend=${announceTheme}
      @setup-change=${(event: CustomEvent<SetupChange>) => this.document?.change(event.detail)}
      @undo-step=${(event: CustomEvent<number>) => this.step(event.detail)}
      @keydown=${(event: KeyboardEvent) => undoByKey(event, this.step)}
      @topic-change=${(event: CustomEvent<string>) => ([this.topic, this.settings] = [event.detail, undefined])}
      @setup-error=${(event: CustomEvent<SetupError>) => (this.problem = event.detail ?? undefined)}
      @result=${(event: CustomEvent<Result>) => this.onResult?.(event.detail)}>${this.renderContent()}</div>`;
  }
}
