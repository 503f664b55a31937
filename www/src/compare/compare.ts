import { html, nothing, type PropertyValues } from "lit";
import { customElement, state } from "lit/decorators.js";
import { guard } from "lit/directives/guard.js";
import type { Outcome } from "../setup/events";
import "../chart/chart";
import type { RuleChange } from "../code/rule";
import {
  type ElasticError,
  hasThreads,
  isQuestion,
  type Layout,
  layout,
  type Protocol,
  type Scenario,
} from "../engine";
import { isRule, isRuleFailure } from "../setup/rule";
import { isUsersOwn, mainScenario, titleOf, usesThreads } from "../setup/setup";
import { styled } from "../ui/styles";
import { classedNotes } from "../view/notes";
import { runButton } from "../view/run-button";
import { markedIfStale } from "../view/stale";
import { chartOf, MEASURES } from "./charts";
import styles from "./compare.css?inline";
import { ComparingView } from "./comparing-view";
import { Comparison, type Ending, type Entry } from "./comparison";
import { machineOf } from "./machine";
import { partitionCard } from "./partition";
import { safeEventsSwitch } from "./safe-events";
import { scaleSlider } from "./scale-slider";
import { stoppedNote } from "./stopped";
import { activityOf, conclusion, digestMark, summaryTable } from "./summary";

const REDRAW_MS = 150;
/** A redraw takes a core for some 15 ms, during which all the threads of a run wait for one. */
const THREADED_REDRAW_MS = 750;
const WIDGET_CONTROLS = ["run", "results", "progress", "rollbacks"];

/** Runs the scenario under each protocol and charts the runs together. */
@customElement("elastic-compare")
export class CompareView extends ComparingView {
  static override styles = styled(styles);

  @state() protected comparison!: Comparison;
  @state() private layout?: Layout;
  @state() private heldScale: number | null = null;
  private laidOut?: Scenario;

  override willUpdate(changed: PropertyValues): void {
    if (!changed.has("setup")) return;
    // While a rule is being typed, the last figures stay.
    if (this.typed && changed.get("setup") && !this.outcome) return;
    this.heldScale = null;
    this.loadLayout();
    if (this.autorun && !this.outcome) this.start();
    else this.replaceComparison(this.outcome);
  }

  protected override shows(control: string): boolean {
    return this.controls || !this.embedded
      ? super.shows(control)
      : WIDGET_CONTROLS.includes(control);
  }

  private async loadLayout(): Promise<void> {
    const { scenario } = this.setup;
    if (scenario === this.laidOut || !this.shows("topology")) return;
    this.laidOut = scenario;
    // A scenario that has no layout fails to run too, and that is where the user is told.
    const found = await layout(mainScenario(this.setup)).catch(() => undefined);
    if (scenario !== this.laidOut) return;
    // Results that stay on show after a typo keep their drawing.
    if (found || !this.comparison.standIn) this.layout = found;
    if (!found) this.laidOut = undefined;
  }

  private replaceComparison(known?: Outcome): Comparison {
    const ended = ({ protocol, result, error }: Ending) => {
      if (comparison !== this.comparison) return;
      if (error) this.reportError(error, protocol);
      else if (result) this.emit("result", result);
    };
    const changed = () => this.redrawWithin(this.isTimed ? THREADED_REDRAW_MS : REDRAW_MS);
    const comparison = new Comparison(this.setup, { changed, ended }, known).succeed(
      this.comparison,
    );
    this.comparison = comparison;
    return comparison;
  }

  private async start(): Promise<void> {
    const comparison = this.replaceComparison();
    this.loadLayout();
    comparison.hold(this.heldScale);
    await this.complete(comparison);
  }

  /** Whoever holds s by hand wants to see its effect more than to time the run. */
  private get isTimed(): boolean {
    return usesThreads(this.setup.scenario) && hasThreads() && this.heldScale === null;
  }

  private get shown(): Comparison {
    return this.comparison.standIn ?? this.comparison;
  }

  private renderRunButtons() {
    const { comparison } = this;
    const { busy } = comparison;
    const hasNext = comparison.all.some(({ status }) => status === "waiting");
    return html`
      ${runButton(busy, { start: () => this.start(), stop: () => comparison.stop() })}
      <button ?hidden=${!hasNext} title="Stop this run and go on with the next" @click=${() => comparison.skip()}>Skip</button>
    `;
  }

  private renderSlider() {
    const { entries, active } = this.comparison;
    const scaleOf = (entry?: Entry) => entry?.samples.at(-1)?.scale ?? undefined;
    const current = [active, ...entries].map(scaleOf).find((scale) => scale !== undefined);
    if (current === undefined && !entries.some(({ protocol }) => protocol?.kind === "elastic"))
      return nothing;
    return scaleSlider(this.heldScale, current, (scale) => {
      this.heldScale = scale;
      this.comparison.hold(scale);
    });
  }

  private renderRules() {
    const { setup, comparison } = this;
    const editor = (rule: Protocol, index: number) => {
      if (!isRule(rule) || !this.shows("rule")) return nothing;
      import("../code/rule");
      const change = ({ detail: { rule, typed } }: CustomEvent<RuleChange>) =>
        this.changeSetup(
          { ...setup, protocols: setup.protocols.with(index, rule) },
          typed ? { typed } : { opens: {} },
        );
      const { error } = comparison.entries.find(({ protocol }) => protocol === rule) ?? {};
      const isOwn =
        error && (isRuleFailure(error) || (error as ElasticError).field?.startsWith("protocol"));
      return html`<elastic-rule .rule=${rule} .error=${isOwn ? error : undefined}
        @rule-change=${change} @rule-run=${this.start}></elastic-rule>`;
    };
    return setup.protocols.map(editor);
  }

  private renderSafeEvents() {
    const { setup, shown } = this;
    const set = (protocols: Protocol[]) => this.changeSetup({ ...this.setup, protocols });
    return safeEventsSwitch(
      setup.protocols,
      shown.entries.map(({ result }) => result),
      set,
    );
  }

  private renderMessages() {
    const { entries, all, warning } = this.comparison;
    const stopped = stoppedNote(all);
    const notes = classedNotes(entries.map(({ result }) => result));
    const errors = Map.groupBy(
      // The lab puts a question above the view.
      entries.filter(({ error }) => error && (this.embedded || !isQuestion(error))),
      ({ error }) => error?.message,
    );
    return html`
      ${[warning, stopped].map((text) => (text ? html`<p class="note">${text}</p>` : nothing))}
      ${[...notes].map(([note, look]) => html`<p class=${look}>${note}</p>`)}
      ${[...errors].map(([message, failed]) => {
        const named =
          failed.length < entries.length && entries.every(({ status }) => status !== "idle");
        return html`<p class="error" role="alert">${named ? `${failed.map(({ label }) => label).join(", ")}: ` : ""}${message}</p>`;
      })}
    `;
  }

  /** Finished runs all have the same answer. If none finishes, a stopped one has its start. */
  private renderAnswer() {
    const { entries, busy } = this.shown;
    const stopped = busy ? undefined : entries.find(({ result, error }) => result && !error);
    const result = (entries.find(({ status }) => status === "done") ?? stopped)?.result;
    if (!result) return nothing;
    // Most widgets show none, and are spared the download.
    import("../results/results");
    return html`<elastic-results .result=${result} .layout=${this.layout}></elastic-results>`;
  }

  private renderFigures(clock: string) {
    const { entries, all } = this.shown;
    const charts = MEASURES.filter(({ id }) => this.shows(id)).map(
      (measure) => html`<elastic-chart class="card" id=${measure.id}
        .data=${chartOf(measure, measure.withBaseline ? all : entries, clock)}></elastic-chart>`,
    );
    const last = entries.findLast(({ result }) => result);
    const topology = this.shows("topology") ? partitionCard(this.layout, last) : nothing;
    return html`<div class="figures">${charts}${topology}</div>`;
  }

  override render() {
    const { comparison, shown } = this;
    const { busy } = comparison;
    const isEdited = comparison.setup !== this.setup;
    const isStale = shown !== comparison || isEdited;
    const { clock, description } = machineOf(shown);
    const ended = shown.entries.filter(({ result }) => result);
    const results = ended.map(({ result }) => result);
    const answer = this.shows("details") ? this.renderAnswer() : nothing;
    // An example is there for its protocols, whose charts should not jump when the answer comes.
    const answerLeads = isUsersOwn(this.setup) && this.setup.scenario.model.kind !== "synthetic";
    const unasked = comparison.all.every(({ status }) => status === "idle") && this.shows("run");
    const status = busy ? activityOf(comparison) : unasked ? "Press Run to start." : "";
    const table = this.shows("results") ? summaryTable(shown, clock) : nothing;
    const details = () => {
      // Like the model's results, these are fetched only where they are shown.
      import("./details");
      return html`<elastic-details .entries=${ended}></elastic-details>`;
    };
    return html`<div class="stack" aria-busy=${busy}>
      ${this.renderRules()}
      <section class="card stack outcome">
        <header class="row">
          ${this.shows("run") ? this.renderRunButtons() : nothing}
          <div class="heading">
            <h2>${this.example ?? titleOf(this.setup)}</h2>
            <p class="muted" role="status">${description} ${status}</p>
          </div>
          ${digestMark(comparison.all)}
        </header>
        ${isEdited ? nothing : this.renderMessages()}
        ${markedIfStale(isStale, table, !busy)}
        ${isEdited ? nothing : conclusion(comparison, this.advise)}
        ${this.shows("safe-events") ? this.renderSafeEvents() : nothing}
        ${this.shows("slider") ? this.renderSlider() : nothing}
      </section>
      <div class="stack ${isStale ? "stale" : ""}">
        ${answerLeads ? answer : nothing} ${this.renderFigures(clock)} ${answerLeads ? nothing : answer}
        ${this.shows("details") && ended.length > 0 ? guard(results, details) : nothing}
      </div>
    </div>`;
  }
}
