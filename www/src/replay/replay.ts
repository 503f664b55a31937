import { html, nothing, type PropertyValues } from "lit";
import { customElement, property, state } from "lit/decorators.js";
import { guard } from "lit/directives/guard.js";
import { live } from "lit/directives/live.js";
import type { Protocol } from "../engine";
import { usesThreads } from "../setup/setup";
import { inputOf, swatch } from "../ui/controls";
import { clockName, counted, formatSeconds, messageOf, words } from "../ui/format";
import { protocolColor, protocolLabels } from "../ui/protocols";
import { styled } from "../ui/styles";
import { runButton } from "../view/run-button";
import { markedIfStale } from "../view/stale";
import { View } from "../view/view";
import { BANDS_HELP, bands } from "./bands";
import bandStyles from "./bands.css?inline";
import "./panel";
import { key } from "./key";
import { Playhead } from "./playhead";
import styles from "./replay.css?inline";
import { LANES_PER_PAGE } from "./scene";
import { record, simulated, type Take } from "./take";
import { transport } from "./transport";

/** Trace entries per run. An event takes up to five: itself, its message's two ends and two readings. */
const ENTRIES = { short: 60_000, long: 600_000 };
const PIXELS_PER_EVENT = 36;

interface Shown extends Take {
  label: string;
  color: string;
}

/** Records the scenario under one or two protocols, and replays the runs on one clock. */
@customElement("elastic-replay")
export class ReplayView extends View {
  static override styles = styled(styles, bandStyles);

  /** How many events of a processor are in view at first. By default, as many as stay legible. */
  @property({ attribute: false }) eventsInView?: number;
  @state() private takes: Shown[] = [];
  /** Which of the setup's protocols are replayed. */
  @state() private chosen: number[] = [];
  @state() private status = "";
  @state() private problem = "";
  /** Whether the takes are of an earlier setup. */
  @state() private isStale = false;
  @state() private firstLane = 0;
  /** Without the graphs of logical time, two runs and their bands fit on one screen. */
  @state() private compact = false;
  /** Recording slows real threads many times over, so a simulated machine stands in unless asked. */
  private onThreads = false;
  private entries = ENTRIES.short;
  private recorder?: AbortController;
  private readonly playhead = new Playhead(this);

  override disconnectedCallback(): void {
    super.disconnectedCallback();
    this.stop();
  }

  override willUpdate(changed: PropertyValues): void {
    if (!changed.has("setup")) return;
    const last = this.setup.protocols.length - 1;
    [this.chosen, this.entries] = [last > 0 ? [0, last] : [0], ENTRIES.short];
    if (this.autorun) this.start();
    else this.clear();
  }

  /** The takes on show may be of an earlier setup, so they go too. */
  private clear(): void {
    this.stop();
    [this.takes, this.problem] = [[], ""];
  }

  private stop(): void {
    this.recorder?.abort();
    [this.recorder, this.status] = [undefined, ""];
  }

  private async start(): Promise<void> {
    this.stop();
    this.playhead.pause();
    this.recorder = new AbortController();
    const { signal } = this.recorder;
    const { protocols } = this.setup;
    const scenario = this.onThreads ? this.setup.scenario : simulated(this.setup.scenario);
    const labels = protocolLabels(protocols);
    const takes: Shown[] = [];
    this.problem = "";
    for (const index of this.chosen) {
      const [protocol, label] = [protocols[index] as Protocol, labels[index] as string];
      this.status = `Recording ${label}…`;
      try {
        const [take, result] = await record(
          { ...scenario, protocol },
          this.entries,
          signal,
          (progress) => {
            if (signal.aborted) return;
            this.status = `Recording ${label}: ${counted(progress.executed_events, "event")}…`;
          },
        );
        if (signal.aborted) return;
        takes.push({ ...take, label, color: protocolColor(protocol.kind) });
        this.emit("result", result);
      } catch (error) {
        if (signal.aborted) return;
        this.problem = `${label}: ${messageOf(error)}`;
        this.reportError(error, protocol);
      }
    }
    // A typo must not cost the last replay.
    this.isStale = takes.length === 0 && this.takes.length > 0;
    if (this.isStale) this.stop();
    else this.show(takes);
    if (!this.problem) this.emit("recorded", takes);
  }

  private show(takes: Shown[]): void {
    [this.takes, this.status, this.recorder, this.firstLane] = [takes, "", undefined, 0];
    if (takes.length === 0) return;
    const { playhead } = this;
    const events =
      this.eventsInView ?? Math.max(10, Math.round(this.clientWidth / PIXELS_PER_EVENT));
    playhead.load(
      takes.map(({ recording }) => recording),
      events,
    );

    if (matchMedia("(prefers-reduced-motion: reduce)").matches)
      playhead.seek(playhead.from + playhead.span);
    else playhead.play();
  }

  private switchPlatform(): void {
    this.onThreads = !this.onThreads;
    this.start();
  }

  private recordMore(): void {
    this.entries = ENTRIES.long;
    this.start();
  }

  /** A menu for each side, if there is a choice. */
  private renderSides() {
    const labels = protocolLabels(this.setup.protocols);
    if (labels.length <= 2) return nothing;
    const menu = (side: number) => {
      const change = (event: Event) => {
        this.chosen = this.chosen.with(side, (event.target as HTMLSelectElement).selectedIndex);
        this.start();
      };
      return html`<select aria-label=${side === 0 ? "First protocol" : "Second protocol"} @change=${change}>
        ${labels.map((label, index) => html`<option .selected=${live(index === this.chosen[side])}>${label}</option>`)}
      </select>`;
    };
    return html`<div class="row">${menu(0)} against ${menu(1)}</div>`;
  }

  private renderPages() {
    const lanes = Math.min(...this.takes.map(({ recording }) => recording.lanes.length));
    const firsts = Array.from(
      { length: Math.ceil(lanes / LANES_PER_PAGE) },
      (_, page) => page * LANES_PER_PAGE,
    );
    const change = (event: Event) => (this.firstLane = Number(inputOf(event).value));
    return html`<label>Processors <select @change=${change}>
      ${firsts.map((first) => html`<option value=${first} .selected=${live(first === this.firstLane)}>${first} to ${Math.min(lanes, first + LANES_PER_PAGE) - 1}</option>`)}
    </select></label>`;
  }

  private renderChoices() {
    return html`<div class="row hint options" ?hidden=${this.embedded && !this.paged}>
      <label ?hidden=${this.embedded}><input type="checkbox" .checked=${!this.compact}
        @change=${() => (this.compact = !this.compact)}> Graphs of logical time</label>
      <label ?hidden=${this.embedded || !usesThreads(this.setup.scenario)}><input type="checkbox"
        .checked=${this.onThreads} @change=${this.switchPlatform}> Record on real threads, which recording slows down</label>
      ${this.paged ? this.renderPages() : nothing}
    </div>`;
  }

  private get paged(): boolean {
    return this.takes.some(({ recording }) => recording.lanes.length > LANES_PER_PAGE);
  }

  private renderNotes() {
    const cut = this.takes.filter(({ recording }) => recording.truncated);
    // The notes of a run that was cut short only say that, which is said better below.
    const notes = this.takes.flatMap((take) => (cut.includes(take) ? [] : take.result.notes));
    const parts = cut.map(
      ({ label, recording }) =>
        `${counted(recording.executionCount, "execution")} (${formatSeconds(recording.end)}) of ${label}`,
    );
    return html`
      ${[...new Set(notes)].map((note) => html`<p class="note">${note}</p>`)}
      <p class="hint row" ?hidden=${cut.length === 0}>The recording holds the first ${parts.join(" and ")}.
        <button class="small" ?hidden=${this.entries === ENTRIES.long} @click=${this.recordMore}>Record ten times as much</button>
      </p>`;
  }

  private renderBands() {
    const { now, span } = this.playhead;
    const table = ({ label, color, recording }: Shown) => html`<div>
      <h3>${swatch(color)} ${label}</h3>
      ${bands(recording, this.firstLane, Math.min(now, recording.end), span)}
    </div>`;
    return html`<section class="card stack elastic">
      <div><h2>Elastic bands and the reduction cell</h2><p class="hint">${BANDS_HELP}</p></div>
      <div class="tables">${this.takes.map(table)}</div>
    </section>`;
  }

  private renderReplay() {
    const { takes, playhead, firstLane, entries } = this;
    const clock = words(clockName(takes[0]?.result.clock));
    const panel = (take: Shown) => html`<elastic-replay-panel .take=${take} .playhead=${playhead}
      .firstLane=${firstLane} .withGraph=${this.shows("clocks") && !this.compact} label=${take.label} color=${take.color}
      @lane-change=${(event: CustomEvent<number>) => (this.firstLane = event.detail)}></elastic-replay-panel>`;
    const footer = () => html`<footer>
      ${key(takes.map(({ recording }) => recording))} ${this.renderChoices()} ${this.renderNotes()}
    </footer>`;
    return html`
      <section class="card player">
        ${transport(playhead, clock)} ${takes.map(panel)} ${guard([takes, firstLane, entries], footer)}
      </section>
      ${this.shows("bands") ? this.renderBands() : nothing}`;
  }

  override render() {
    const busy = this.recorder !== undefined;
    const empty = this.takes.length === 0;
    return html`<div class="stack" aria-busy=${busy}>
      ${this.renderSides()}
      ${this.problem ? html`<p class="error" role="alert">${this.problem}</p>` : nothing}
      <div class="card row ${empty ? "" : "floating"}" ?hidden=${!busy && !empty}>
        ${runButton(busy, { start: () => this.start(), stop: () => this.clear() }, { label: "Record" })}
        <p class="muted" role="status">${this.status || "Record the run to replay it event by event."}</p>
      </div>
      ${empty ? nothing : markedIfStale(this.isStale, this.renderReplay())}
    </div>`;
  }
}
