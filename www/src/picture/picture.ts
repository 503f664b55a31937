import { html, LitElement, nothing, type PropertyValues } from "lit";
import { customElement, property, state } from "lit/decorators.js";
import { live } from "lit/directives/live.js";
import { type Frame, isSame, type Layout, layout, type Result, type Scenario } from "../engine";
import { seriesChart } from "../results/series";
import "../chart/chart";
import { historyOf, scriptOf } from "../setup/script";
import "../topology/topology";
import { inputOf } from "../ui/controls";
import { formatNumber } from "../ui/format";
import { icon } from "../ui/icons";
import { styled } from "../ui/styles";
import "./floor";
import styles from "./picture.css?inline";
import { Player } from "./player";

const SPEEDS = [0.25, 1, 4, 16, 64, 256, 1024, 4096];

/** A script's model over logical time. Dispatches `arrange` with the positions of its places. */
@customElement("elastic-picture")
export class Picture extends LitElement {
  static override styles = styled(styles);

  @property({ attribute: false }) scenario?: Scenario;
  /** Of the same scenario, for the chart. */
  @property({ attribute: false }) result?: Result;
  /** Whether a followed process shows its line of the script. */
  @property({ type: Boolean }) code = false;
  @state() private layout?: Layout;
  private player?: Player;
  private history?: Scenario;
  /** The greatest value of each variable so far, so that a colour keeps its meaning. */
  private readonly most = new Map<string, number>();

  override disconnectedCallback(): void {
    super.disconnectedCallback();
    this.player?.close();
    this.history = undefined;
  }

  override willUpdate(changed: PropertyValues): void {
    const history = changed.has("scenario") && this.scenario && historyOf(this.scenario);
    if (!history || isSame(history, this.history) || !this.isConnected) return;
    const before = this.player;
    before?.close();
    this.most.clear();
    [this.history, this.layout] = [history, undefined];
    this.player = new Player(history, () => this.requestUpdate());
    this.player.speed = before?.speed ?? 1;
    if (before?.isPlaying) this.player.play(true);
    // The player says what is wrong with the model.
    layout(history).then(
      (found) => {
        if (history === this.history) this.layout = found;
      },
      () => {},
    );
  }

  private renderControls(player: Player) {
    const seek = (event: Event) => {
      const time = inputOf(event).valueAsNumber;
      if (Number.isFinite(time)) player.look({ time: Math.max(0, Math.min(time, player.end)) });
    };
    const setSpeed = (event: Event) => {
      player.speed = Number(inputOf(event).value);
      this.requestUpdate();
    };
    const rate = (speed: number) =>
      formatNumber(Number(((player.rate * speed) / player.speed).toPrecision(2)));
    return html`<div class="row">
      <button class="play" @click=${() => player.play(!player.isPlaying)}>
        ${icon(player.isPlaying ? "pause" : "play")} ${player.isPlaying ? "Pause" : "Play"}
      </button>
      <input class="scrubber" type="range" aria-label="Logical time" min="0" max=${player.end} step="any" .value=${live(String(player.time))} @input=${seek}>
      <label>Time <input type="number" min="0" step="any" .value=${String(Number(player.time.toPrecision(6)))}
        @focus=${() => player.isPlaying && player.play(false)} @change=${seek}></label>
      <label>Speed <select aria-label="Speed" @change=${setSpeed}>
        ${SPEEDS.map((speed) => html`<option value=${speed} .selected=${speed === player.speed}>${rate(speed)} a second</option>`)}
      </select></label>
    </div>`;
  }

  private renderMap(player: Player, frame: Frame, { names }: Layout) {
    const { values, lp, travellers } = frame;
    const nameOf = (at: number) => (this.code ? names[at] : names[at]?.replace(/^LP/, "Part"));
    const variable = frame.variable ?? "";
    const most = values.reduce(
      (max: number, value) => Math.max(max, value ?? 0),
      this.most.get(variable) ?? 0,
    );
    this.most.set(variable, most);
    const load = {
      shares: values.map((value) => Math.max(0, value ?? 0) / (most || 1)),
      marked: lp,
      title: `Each part, coloured by ${variable}`,
      ends: ["0", formatNumber(most)],
      describe: (at: number) =>
        `${nameOf(at)}: ${values[at] == null ? "–" : formatNumber(values[at])}`,
      travellers: travellers.map(([from, to, share, process]) => ({
        from,
        to,
        share,
        isMarked: process === player.followed,
      })),
    };
    const show = (lp: number) =>
      Number.isInteger(lp) && lp >= 0 && player.look({ lp, followed: undefined });
    return html`<elastic-topology .layout=${this.layout} .load=${load} @lp-chosen=${({ detail }: CustomEvent<number>) => show(detail)}></elastic-topology>
      <label>Inside part <input type="number" min="0" max=${names.length - 1} .value=${String(lp)}
        @change=${(event: Event) => show(inputOf(event).valueAsNumber)}> ${/\((.*)\)$/.exec(names[lp] ?? "")?.[1]}</label>`;
  }

  private renderFollowed(player: Player, { followed }: Frame) {
    if (!player.followed) return nothing;
    const stop = html`<button class="small" @click=${() => player.look({ followed: undefined })}>Stop following</button>`;
    if (!followed)
      return html`<p class="followed">What you follow is not here at this time. ${stop}</p>`;
    const { name, line, waits_for, variables } = followed;
    const text = this.code && this.scenario && scriptOf(this.scenario)?.text?.split("\n")[line - 1];
    return html`<div class="followed">
      <p><b>${name} ${player.followed}</b> waits at line ${line} for ${waits_for}. ${stop}</p>
      ${text ? html`<code>${text.trim()}</code>` : nothing}
      <p class="hint">${variables.map((pair) => pair.join(" = ")).join(", ")}</p>
    </div>`;
  }

  private renderChart({ variable, time }: Frame) {
    const statistic = this.result?.statistics?.[variable ?? ""];
    const chart = statistic && seriesChart(variable ?? "", statistic, this.result?.warm_up);
    if (!chart) return nothing;
    const data = { ...chart, rules: [{ label: "Now", color: "var(--text)", x: time }] };
    return html`<elastic-chart .data=${data}></elastic-chart>`;
  }

  override render() {
    const { player, layout, scenario } = this;
    if (player?.error) return html`<p class="error" role="alert">${player.error}</p>`;
    const frame = player?.frame;
    if (!player || !frame) return html`<p class="muted">Loading…</p>`;
    const isBehind = frame.time < player.time && !player.isPlaying;
    return html`<div class="stack" aria-busy=${isBehind}>
      ${this.renderControls(player)}
      ${frame.error ? html`<p class="error" role="alert">${frame.error}</p>` : nothing}
      ${layout && layout.names.length > 1 ? this.renderMap(player, frame, layout) : nothing}
      <elastic-floor .frame=${frame} .followed=${player.followed} .positions=${(scenario && scriptOf(scenario)?.picture) ?? {}}
        @follow=${({ detail }: CustomEvent<number | null>) => player.look({ followed: detail ?? undefined })}
        @arrange=${({ detail }: CustomEvent) => this.dispatchEvent(new CustomEvent("arrange", { detail }))}></elastic-floor>
      <p class="hint state" ?hidden=${frame.places.length > 0 || !frame.state}>State: <code>${frame.state}</code></p>
      ${this.renderFollowed(player, frame)}
      <label ?hidden=${frame.variables.length < 2}>Show <select aria-label="Show" @change=${(event: Event) => player.look({ variable: inputOf(event).value })}>
        ${frame.variables.map((name) => html`<option value=${name} .selected=${name === frame.variable}>${name}</option>`)}
      </select></label>
      ${this.renderChart(frame)}
    </div>`;
  }
}
