import { html, nothing, type PropertyValues } from "lit";
import { customElement, state } from "lit/decorators.js";
import {
  estimate,
  type Fields,
  isFields,
  isQuestion,
  isSame,
  type Outline,
  outline,
  type Result,
  run,
  type Scenario,
  type SummaryOf,
  useFullEngine,
} from "../engine";
import formStyles from "../forms/forms.css?inline";
import "../picture/picture";
import "../results/sheet";
import type { SetupError } from "../setup/events";
import {
  historyOf,
  type Positions,
  type ScriptModel,
  scriptOf,
  withPositions,
} from "../setup/script";
import { messageOf } from "../ui/format";
import { styled } from "../ui/styles";
import { Job } from "../view/job";
import { answered, questionBox } from "../view/question";
import { runButton } from "../view/run-button";
import { markedIfStale } from "../view/stale";
import { View } from "../view/view";
import styles from "./app.css?inline";
import { captionOf } from "./caption";
import { figuresOf } from "./figures";
import { settingForm, tableForms } from "./form";

function fieldsIn(text?: string): Fields | undefined {
  try {
    return [JSON.parse(text ?? "")].find(isFields);
  } catch {
    return undefined;
  }
}

/** A script for those who only use it: its form, its picture and its results. */
@customElement("elastic-script-app")
export class AppView extends View {
  static override styles = styled(formStyles, styles);

  @state() private outline?: Outline;
  /** What setting B has in place of A's values, while there is one. It is the view's `settings`. */
  @state() private other?: Fields;
  @state() private watchesOther = false;
  /** The one run that the picture shows, once it may be run. */
  @state() private watched?: { scenario: Scenario; result?: Result };
  @state() private problem?: unknown;
  private readonly job = new Job<SummaryOf<"estimate">>();
  private stopper?: AbortController;
  /** A link waits for Run. After that, every change runs. */
  private hasRun = false;

  private get model(): ScriptModel | undefined {
    return scriptOf(this.setup.scenario);
  }

  private get settingsCompared(): Fields[] {
    const own = this.model?.parameters ?? {};
    const other = { ...own, ...this.other };
    return isSame(own, other) ? [own] : [own, other];
  }

  private get question() {
    const values = this.settingsCompared;
    return {
      scenario: historyOf(this.setup.scenario),
      vary: values.length > 1 ? [{ path: "model.parameters", values }] : [],
    };
  }

  override disconnectedCallback(): void {
    super.disconnectedCallback();
    this.stop();
  }

  override willUpdate(changed: PropertyValues): void {
    if (changed.has("settings") && (this.settings || !this.embedded))
      this.other = fieldsIn(this.settings);
    const { model } = this;
    if (!model || !["setup", "other"].some((name) => changed.has(name))) return;
    useFullEngine();
    outline(model.text ?? "", model).then(
      (found) => {
        if (model === this.model) this.outline = found;
      },
      () => {},
    );
    if ((this.autorun || this.hasRun) && !this.job.answers(this.question))
      queueMicrotask(() => this.start());
  }

  private stop(): void {
    this.job.stop();
    this.stopper?.abort();
  }

  private start(): void {
    const { question } = this;
    [this.hasRun, this.problem] = [true, undefined];
    this.watch();
    const launch = (options: object) =>
      estimate(question, options).catch((error) => {
        this.problem = error;
        throw error;
      });
    this.job.start(question, launch, () => this.requestUpdate());
  }

  private async watch(): Promise<void> {
    this.stopper?.abort();
    this.stopper = new AbortController();
    const { signal } = this.stopper;
    const base = historyOf(this.setup.scenario);
    const parameters = this.settingsCompared.at(this.watchesOther ? -1 : 0);
    const scenario = { ...base, model: { ...base.model, parameters } } as Scenario;
    this.watched = { scenario };
    // The estimate says what is wrong.
    const result = await run(scenario, { signal }).catch(() => undefined);
    if (signal.aborted || !result) return;
    this.watched = { scenario: { ...scenario, seed: result.scenario.seed }, result };
    this.emit("result", result);
  }

  private setModel(part: Fields): void {
    const { scenario } = this.setup;
    this.changeSetup({
      ...this.setup,
      scenario: { ...scenario, model: { ...scenario.model, ...part } },
    });
  }

  private setOther(other?: Fields): void {
    [this.other, this.watchesOther] = [other, this.watchesOther && !!other];
    this.emit("state-change", { settings: other && JSON.stringify(other) });
  }

  private renderSettings(found: Outline, model: ScriptModel) {
    const { other, job } = this;
    const values = model.parameters ?? {};
    const hasAny = Boolean(found.parameters?.length);
    return html`<section class="card stack" aria-label="Settings">
      <div class="settings" .style="--rows: ${1 + (found.parameters?.length ?? 0)}" ?hidden=${!hasAny}>
        ${settingForm(found, { name: other ? "Setting A" : "", values, set: (parameters) => this.setModel({ parameters }) })}
        ${other ? settingForm(found, { name: "Setting B", values: other, base: values, set: (changed) => this.setOther(changed) }) : nothing}
      </div>
      <div class="row">
        ${runButton(job.running, { start: () => this.start(), stop: () => this.stop() })}
        <button ?hidden=${!hasAny} @click=${() => this.setOther(other ? undefined : {})}>${other ? "Remove setting B" : "Compare two settings"}</button>
      </div>
    </section>`;
  }

  private renderProblem() {
    const { problem, setup } = this;
    if (isQuestion(problem))
      return questionBox(problem, (value) =>
        this.changeSetup({ ...setup, scenario: answered(setup.scenario, problem.field, value) }),
      );
    const text = problem ? messageOf(problem) : this.job.error;
    return text
      ? html`<p class="error" role="alert">${text.replace(/^(vary\.\d+: )?model\.(parameters|tables)\./, "")}</p>`
      : nothing;
  }

  private renderResults() {
    const { job } = this;
    const { summary } = job;
    return html`<section class="card stack" aria-busy=${job.running}>
      <header class="row"><h2>Results</h2>
        <progress aria-label="Runs finished" ?hidden=${!job.running} max=${job.planned || 1} .value=${job.finished}></progress>
      </header>
      ${this.renderProblem()}
      ${summary?.replications ? markedIfStale(!job.answers(this.question), figuresOf(summary)) : html`<p class="muted" ?hidden=${this.hasRun}>Press Run.</p>`}
      ${job.running ? nothing : summary?.notes.map((note) => html`<p class="note">${note}</p>`)}
    </section>`;
  }

  private renderPicture({ picture = {} }: ScriptModel) {
    const { watched } = this;
    if (!watched || this.problem || !this.shows("picture")) return nothing;
    const choice = (label: string, isOther: boolean) => {
      const choose = () => {
        this.watchesOther = isOther;
        this.watch();
      };
      return html`<button class="quiet small" aria-pressed=${this.watchesOther === isOther} @click=${choose}>${label}</button>`;
    };
    const { scenario } = withPositions({ ...this.setup, scenario: watched.scenario }, picture);
    return html`<section class="card stack">
      <header class="row"><h2>One run</h2>${this.other ? [choice("Setting A", false), choice("Setting B", true)] : nothing}</header>
      <elastic-picture .scenario=${scenario} .result=${watched.result}
        @arrange=${({ detail }: CustomEvent<Positions>) => this.changeSetup(withPositions(this.setup, detail), { typed: true })}></elastic-picture>
    </section>`;
  }

  override render() {
    const { model, outline } = this;
    if (!model)
      return html`<p class="card">An app is made of a model in JavaScript. Write one under Model, or choose one of its examples.</p>`;
    const { title = model.file ?? "A model", paragraphs } = captionOf(model.text ?? "");
    const setTables = (tables: Fields) => this.setModel({ tables });
    return html`<div class="app stack" @setup-error=${({ detail }: CustomEvent<SetupError>) => (this.problem = detail.error.message)}>
      <header><h2 class="title">${title}</h2>${paragraphs.map((text) => html`<p class="muted">${text}</p>`)}</header>
      ${outline?.error ? html`<p class="error" role="alert">The model has a mistake: ${outline.error.message}</p>` : nothing}
      <div class="stack columns">
        <div class="stack">${outline ? [this.renderSettings(outline, model), tableForms(outline, model, setTables)] : nothing}</div>
        <div class="stack">${this.renderResults()} ${this.renderPicture(model)}</div>
      </div>
    </div>`;
  }
}
