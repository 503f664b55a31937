import { html, nothing, type PropertyValues } from "lit";
import { customElement, state } from "lit/decorators.js";
import { keyed } from "lit/directives/keyed.js";
import "../chart/chart";
import type { Schema } from "../engine";
import { scenarioSchema } from "../forms/schema";
import { FittedSchema } from "../forms/script-schema";
import type { ViewState } from "../setup/events";
import { saveExperiment } from "../setup/file";
import { download } from "../ui/download";
import { styled } from "../ui/styles";
import { unknownTopic } from "../view/topic";
import { type Saver, View } from "../view/view";
import { Advice } from "./advice";
import "../chart/bars";
import { Calibration } from "./calibration";
import { Choose } from "./choose";
import { Estimate } from "./estimate";
import type { Context, Topic } from "./experiment";
import styles from "./experiments.css?inline";
import { Fit } from "./fit";
import { ModelResponses } from "./model-responses";
import { ScaleCurves } from "./scale-curves";
import { packSettings, unpackSettings } from "./settings";
import { Study } from "./study";
import { Sweep } from "./sweep";
import { TableAnova } from "./table-anova";

/** The experiments with their forms and results, and the view that shows them now. */
class Tabs {
  readonly scale = new ScaleCurves();
  readonly calibration = new Calibration();
  /** Those about the model itself. The others are about its speed. */
  readonly ofTheModel: Topic[] = [
    new Fit(),
    new Estimate(),
    new Choose(),
    new Sweep(),
    new Study(),
    new TableAnova(),
  ];
  readonly topics: Topic[] = [new Advice(), this.scale, this.calibration, ...this.ofTheModel];
  current = this.topics[0] as Topic;
  view?: ExperimentsView;
  private readonly initial = new Map(
    this.topics.map((one) => [one, structuredClone(one.settings ?? {})]),
  );

  get state(): ViewState {
    const { id, settings = {} } = this.current;
    return { topic: id, settings: packSettings(settings, this.initial.get(this.current) ?? {}) };
  }

  /** Fills in the current form. Gives whether the text was fit for it. */
  restore(text: string): boolean {
    const settings = unpackSettings(text, this.initial.get(this.current) ?? {});
    Object.assign(this.current.settings ?? {}, settings);
    return settings !== undefined;
  }

  turnTo(topic: Topic): void {
    // Runs take turns, so an experiment that went on unseen would hold up the one on show.
    if (topic !== this.current) this.stop();
    this.current = topic;
  }

  stop(): void {
    for (const topic of this.topics) topic.stop?.();
  }
}

/** The lab's own outlasts a visit to another view. Each widget has one to itself. */
let labTabs: Tabs | undefined;

/** The experiments. The statistics are the engine's; this only draws. */
@customElement("elastic-experiments")
export class ExperimentsView extends View {
  static override styles = styled(styles);

  @state() private schema?: Schema;
  private readonly fitted = new FittedSchema(this);
  private readonly responses = new ModelResponses(this);
  private tabs!: Tabs;
  /** What the form held instead, if the settings that it was given could not be read. */
  private fallback?: ViewState;

  override disconnectedCallback(): void {
    super.disconnectedCallback();
    this.tabs?.stop();
  }

  override willUpdate(changed: PropertyValues): void {
    if (!this.hasUpdated) {
      if (!this.embedded) labTabs ??= new Tabs();
      this.tabs = (!this.embedded && labTabs) || new Tabs();
      this.tabs.view = this;
      // Published pages rely on this one where they name no topic.
      if (this.embedded) this.tabs.turnTo(this.tabs.scale);
      scenarioSchema().then(
        (schema) => (this.schema = schema),
        // The engine's failure is reported when something is run.
        () => {},
      );
    }
    const { tabs } = this;
    if (changed.has("topic"))
      tabs.turnTo(tabs.topics.find(({ id }) => id === this.topic) ?? tabs.current);
    if (changed.has("topic") || changed.has("settings")) {
      const isDamaged = this.settings !== undefined && !tabs.restore(this.settings);
      this.fallback = isDamaged ? tabs.state : undefined;
    }
    // In the lab, a change to the form must not set off hundreds of runs.
    const starts = this.embedded ? this.autorun : this.startsExperiment;
    if (starts && (changed.has("setup") || changed.has("startsExperiment")))
      tabs.current.start?.(this.context);
  }

  override updated(): void {
    const { state, topics } = this.tabs;
    // An address that makes no sense stays, beside its message.
    if (this.fallback || unknownTopic(this.topic, topics) !== nothing) return;
    if (state.topic !== this.topic || state.settings !== this.settings)
      this.emit("state-change", state);
  }

  override savers(): Saver[] {
    const { current, state } = this.tabs;
    const { id, title, settings, job } = current;
    const experiment = {
      label: "Experiment",
      help: `${title} with its scenario, for the lab${current.definition ? " or the command line" : ""}`,
      save: () => saveExperiment(this.setup, state, current.definition?.(this.context)),
    };
    const saveFindings = () => download(`${id}-results.json`, `${JSON.stringify(job?.summary)}\n`);
    const results = {
      label: "Results",
      help: "Every figure and run of this experiment",
      save: job?.csv ? saveFindings : undefined,
    };
    return [...(settings ? [experiment] : []), ...(job ? [results] : [])];
  }

  private get context(): Context {
    const { tabs } = this;
    return {
      setup: this.setup,
      schema: this.schema && this.fitted.of(this.schema, this.setup.scenario),
      responses: () => this.responses.of(this.setup.scenario),
      calibrated: tabs.calibration.platform,
      shows: (control) => this.shows(control),
      changed: () => {
        // It is also called when something has loaded, which must not take the message away.
        if (tabs.state.settings !== this.fallback?.settings) this.fallback = undefined;
        tabs.view?.requestUpdate();
      },
      changeSetup: (setup, view) => this.changeSetup(setup, { view }),
    };
  }

  private show(topic: Topic): void {
    this.tabs.turnTo(topic);
    this.emit("topic-change", topic.id);
    this.requestUpdate();
  }

  /** While a tab that takes a table is open, a dropped file is a table and not a scenario. */
  private drag(event: DragEvent): void {
    const { current } = this.tabs;
    if (!current.open || !event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    if (event.type === "drop") current.open(event.dataTransfer.files[0], this.context);
  }

  override render() {
    const { topics, current, ofTheModel } = this.tabs;
    const tab = (topic: Topic) =>
      html`<button class="quiet" aria-pressed=${topic === current} @click=${() => this.show(topic)}>${topic.title}</button>`;
    return html`<div class="stack ${this.embedded ? "" : "tall"}" @dragover=${this.drag} @drop=${this.drag}>
      ${
        this.shows("topics")
          ? html`<nav class="stack" aria-label="Experiments">
        <div class="row"><span class="hint">The model</span>${ofTheModel.map(tab)}</div>
        <div class="row"><span class="hint">Its speed</span>${topics.filter((one) => !ofTheModel.includes(one)).map(tab)}</div>
      </nav>`
          : nothing
      }
      ${unknownTopic(this.topic, topics)}
      ${this.fallback ? html`<p class="error" role="alert">settings: these are damaged or belong to another experiment, and were not used</p>` : nothing}
      ${keyed(current.id, current.render(this.context))}
    </div>`;
  }
}
