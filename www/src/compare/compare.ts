import { html, nothing, type PropertyValues } from "lit";
import { customElement, state } from "lit/decorators.js";
import { guard } from "lit/directives/guard.js";
import type { Outcome } from "../setup/events";
import "../chart/chart";
import { hasThreads, type Layout, layout, type Result, type Scenario } from "../engine";
import { platformTraits } from "../setup/platforms";
import { isUsersOwn, mainScenario, processorsOf, titleOf, usesThreads } from "../setup/setup";
import { counted } from "../ui/format";
import { icon } from "../ui/icons";
import { noteClass } from "../ui/notes";
import { styled } from "../ui/styles";
import { View } from "../view/view";
import { chartOf, MEASURES } from "./charts";
import styles from "./compare.css?inline";
import { Comparison, type Entry } from "./comparison";
import "./details";
import { partitionCard } from "./partition";
import { scaleSlider } from "./scale-slider";
import { digestMark, summaryTable, verdict } from "./summary";

const REDRAW_MS = 150;
/** A redraw takes a core for some 15 ms, during which all the threads of a run wait for one. */
const THREADED_REDRAW_MS = 750;
const WIDGET_CONTROLS = ["run", "results", "progress", "rollbacks"];

/** Runs the scenario under each protocol and charts the runs together. */
@customElement("elastic-compare")
export class CompareView extends View {
  static override styles = styled(styles);

  @state() private comparison!: Comparison;
  @state() private layout?: Layout;
  @state() private heldScale: number | null = null;
  private laidOut?: Scenario;
  private redrawTimer?: number;

  override disconnectedCallback(): void {
    super.disconnectedCallback();
    this.comparison?.stop();
  }

  override willUpdate(changed: PropertyValues): void {
    if (!changed.has("setup")) return;
    this.heldScale = null;
    this.loadLayout();
    if (this.autorun && !this.results) this.start();
    else this.replaceComparison(this.results);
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
    this.layout = found;
    if (!found) this.laidOut = undefined;
  }

  private replaceComparison(results?: Result[]): Comparison {
    this.comparison?.stop();
    const ended = (entry: Entry) => {
      if (comparison !== this.comparison) return;
      // Not at once, or it would show the comparison as over before its next run has begun.
      window.clearTimeout(this.redrawTimer);
      this.redrawTimer = undefined;
      this.redrawSoon(0);
      if (entry.error) this.reportError(entry.error, entry.protocol);
      else if (entry.result) this.emit("result", entry.result);
    };
    const comparison = new Comparison(
      this.setup,
      { changed: () => this.redrawSoon(), ended },
      results,
    );
    this.comparison = comparison;
    return comparison;
  }

  private async start(): Promise<void> {
    const { setup } = this;
    const comparison = this.replaceComparison();
    this.loadLayout();
    comparison.hold(this.heldScale);
    await comparison.start();
    this.requestUpdate();
    const results = comparison.entries.flatMap(({ result, error }) =>
      result && !error ? [result] : [],
    );
    if (comparison === this.comparison && results.length === setup.protocols.length) {
      this.reportError(undefined);
      this.emit("comparison-end", { setup, results } satisfies Outcome);
    }
  }

  /** Whoever holds s by hand wants to see its effect more than to time the run. */
  private get isTimed(): boolean {
    return usesThreads(this.setup.scenario) && hasThreads() && this.heldScale === null;
  }

  private redrawSoon(delay = this.isTimed ? THREADED_REDRAW_MS : REDRAW_MS): void {
    this.redrawTimer ??= window.setTimeout(() => {
      this.redrawTimer = undefined;
      this.requestUpdate();
    }, delay);
  }

  /** Where the runs take place: as the results say or, before there are any, as the scenario asks. */
  private get platform(): { clock: string; description: string } {
    const results = this.comparison.entries.flatMap(({ result }) => result ?? []);
    const scenarios = results.length > 0 ? results.map((it) => it.scenario) : [this.setup.scenario];
    const traits = platformTraits(scenarios[0] ?? {});
    const simulated =
      traits.simulated || (traits.threaded && results.length === 0 && !hasThreads());
    const noun = simulated ? "simulated processor" : "real thread";
    // Runs that find their own number need not agree on it.
    const counts = traits.parallel ? scenarios.flatMap((it) => processorsOf(it) ?? []) : [1];
    const [fewest, most] = [Math.min(...counts), Math.max(...counts)];
    const description =
      counts.length === 0
        ? `On ${noun}s.`
        : `On ${fewest < most ? `${fewest} to ` : ""}${counted(most, noun)}.`;
    return { clock: simulated ? "Simulated" : "Real", description };
  }

  private renderRunButtons() {
    const { comparison } = this;
    const { busy } = comparison;
    const hasNext = comparison.entries.some(({ status }) => status === "waiting");
    return html`
      <button class="primary run" @click=${() => (busy ? comparison.stop() : this.start())}>
        ${icon(busy ? "stop" : "play")} ${busy ? "Stop" : "Run"}
      </button>
      <button ?hidden=${!hasNext} title="Stop this protocol and go on with the next" @click=${() => comparison.skip()}>Skip</button>
    `;
  }

  private renderSlider() {
    const { entries, active } = this.comparison;
    const scaleOf = (entry?: Entry) => entry?.samples.at(-1)?.scale ?? undefined;
    const current = [active, ...entries].map(scaleOf).find((scale) => scale !== undefined);
    if (current === undefined && !entries.some(({ protocol }) => protocol.kind === "elastic"))
      return nothing;
    return scaleSlider(this.heldScale, current, (scale) => {
      this.heldScale = scale;
      this.comparison.hold(scale);
    });
  }

  private renderMessages() {
    const { entries } = this.comparison;
    const notes = new Set(entries.flatMap(({ result }) => result?.notes ?? []));
    const errors = Map.groupBy(
      entries.filter(({ error }) => error),
      ({ error }) => error?.message,
    );
    return html`
      ${[...notes].map((note) => html`<p class=${noteClass(note)}>${note}</p>`)}
      ${[...errors].map(([message, failed]) => {
        const named =
          failed.length < entries.length && entries.every(({ status }) => status !== "idle");
        return html`<p class="error" role="alert">${named ? `${failed.map(({ label }) => label).join(", ")}: ` : ""}${message}</p>`;
      })}
    `;
  }

  /** Finished runs all have the same answer. If none finishes, a stopped one has its start. */
  private renderAnswer() {
    const { entries, busy } = this.comparison;
    const stopped = busy ? undefined : entries.find(({ result, error }) => result && !error);
    const result = (entries.find(({ status }) => status === "done") ?? stopped)?.result;
    if (!result) return nothing;
    // Most widgets show none, and are spared the download.
    import("../results/results");
    return html`<elastic-results .result=${result} .layout=${this.layout}></elastic-results>`;
  }

  private renderFigures(clock: string) {
    const charts = MEASURES.filter(({ id }) => this.shows(id)).map(
      (measure) => html`<elastic-chart class="card" id=${measure.id}
        .data=${chartOf(measure, this.comparison.entries, clock)}></elastic-chart>`,
    );
    const last = this.comparison.entries.findLast(({ result }) => result);
    const topology = this.shows("topology") ? partitionCard(this.layout, last) : nothing;
    return html`<div class="figures">${charts}${topology}</div>`;
  }

  override render() {
    const { entries, busy } = this.comparison;
    const { clock, description } = this.platform;
    const ended = entries.filter(({ result }) => result);
    const results = ended.map(({ result }) => result);
    const answer = this.shows("details") ? this.renderAnswer() : nothing;
    // An example is there for its protocols, whose charts should not jump when the answer comes.
    const answerLeads = isUsersOwn(this.setup);
    const unasked = entries.every(({ status }) => status === "idle") && this.shows("run");
    const status = busy ? "Running…" : unasked ? "Press Run to start." : verdict(entries);
    const details = () => html`<elastic-details .entries=${ended}></elastic-details>`;
    return html`<div class="stack" aria-busy=${busy}>
      <section class="card stack outcome">
        <header class="row">
          ${this.shows("run") ? this.renderRunButtons() : nothing}
          <div class="heading">
            <h2>${titleOf(this.setup)}</h2>
            <p class="muted" role="status">${description} ${status}</p>
          </div>
          ${digestMark(entries)}
        </header>
        ${this.renderMessages()}
        ${this.shows("results") ? summaryTable(entries, clock) : nothing}
        ${this.shows("slider") ? this.renderSlider() : nothing}
      </section>
      ${answerLeads ? answer : nothing} ${this.renderFigures(clock)} ${answerLeads ? nothing : answer}
      ${this.shows("details") && ended.length > 0 ? guard(results, details) : nothing}
    </div>`;
  }
}
