import { html, LitElement, nothing, type PropertyValues } from "lit";
import { customElement, property, state } from "lit/decorators.js";
import { guard } from "lit/directives/guard.js";
import { iconButton, swatch } from "../ui/controls";
import { counted, formatNumber, formatSeconds } from "../ui/format";
import { styled } from "../ui/styles";
import { cascadeOf, relatedTo, rootOf } from "./causes";
import "./diagram";
import type { Selection } from "./draw";
import { Inspector } from "./inspector";
import styles from "./panel.css?inline";
import type { Playhead } from "./playhead";
import type { Item, Rollback } from "./recording";
import { LANES_PER_PAGE } from "./scene";
import { countUpTo } from "./search";
import type { Take } from "./take";

/** One run of a replay: its totals, its diagram and what is selected in it. Dispatches `lane-change`. */
@customElement("elastic-replay-panel")
export class Panel extends LitElement {
  static override styles = styled(styles);

  @property({ attribute: false }) take!: Take;
  @property({ attribute: false, hasChanged: () => true }) playhead!: Playhead;
  @property({ attribute: false }) firstLane = 0;
  @property({ attribute: false }) withGraph = true;
  @property() label = "";
  @property() color = "";
  @state() private selection?: Selection;

  override willUpdate(changed: PropertyValues): void {
    if (changed.has("take") || this.playhead.playing) this.selection = undefined;
  }

  /** With `reveal`, the diagram moves to the item and all that belongs to it. */
  private select(item: Item | null | undefined, reveal: boolean): void {
    const { playhead } = this;
    this.selection = item ? { item, related: relatedTo(item) } : undefined;
    if (!item || !this.selection) return;
    playhead.pause();
    if (item.kind !== "rollback" && !reveal) return;
    const { related } = this.selection;
    const from = related.reduce((least, { start }) => Math.min(least, start), Infinity);
    const to = related.reduce((most, { end }) => Math.max(most, end), 0);
    playhead.now = item.kind === "rollback" ? to : item.end;
    if (from < playhead.from || to > playhead.from + playhead.span) {
      const span = Math.max(playhead.span, (to - from) * 1.15);
      playhead.view((from + to - span) / 2, span);
    }
    const first = item.processor - (item.processor % LANES_PER_PAGE);
    if (first !== this.firstLane)
      this.dispatchEvent(new CustomEvent("lane-change", { detail: first }));
  }

  /** The rollback before or after the selected one, or else the playhead. */
  private neighbour(direction: 1 | -1): Rollback | undefined {
    const { rollbacks } = this.take.recording;
    const item = this.selection?.item;
    if (item?.kind === "rollback") return rollbacks[rollbacks.indexOf(item) + direction];
    return rollbacks[countUpTo(rollbacks, this.playhead.now) - (direction < 0 ? 1 : 0)];
  }

  private largestCascade(): Rollback | undefined {
    const roots = this.take.recording.rollbacks.filter(({ parent }) => !parent);
    const sizes = roots.map((root) =>
      cascadeOf(root).reduce((sum, one) => sum + one.undone.length, 0),
    );
    return roots[sizes.indexOf(sizes.reduce((most, size) => Math.max(most, size), 0))];
  }

  private renderFinder() {
    const { rollbacks } = this.take.recording;
    const [first, last] = [rollbacks[0], rollbacks.at(-1)];
    if (!first || !last) return nothing;
    const go = (rollback?: Rollback) => this.select(rollback, true);
    return html`<div class="finder">
      ${iconButton("left", "Previous rollback", () => go(this.neighbour(-1) ?? last))}
      <span class="hint">Rollback</span>
      ${iconButton("right", "Next rollback", () => go(this.neighbour(1) ?? first))}
      <button class="small" @click=${() => go(this.largestCascade() ?? rootOf(first))}>Largest cascade</button>
    </div>`;
  }

  override render() {
    const { take, playhead, selection } = this;
    const { committed, undone, rollbacks } = take.tally(playhead.now);
    const { ended, completion_seconds } = take.result;
    const inspector = () =>
      selection &&
      new Inspector(take.names, (item) => {
        this.select(item, true);
        // The button that was pressed may be about to go.
        this.renderRoot.querySelector<HTMLElement>("[role=status]")?.focus({ preventScroll: true });
      }).render(selection.item);
    return html`
      <header class="row">
        <h2>${swatch(this.color)} ${this.label}
          ${ended === "cancelled" ? nothing : html`<span class="muted">takes ${formatSeconds(completion_seconds)}</span>`}</h2>
        <p class="tally hint">${formatNumber(committed)} committed · ${formatNumber(undone)} undone · ${counted(rollbacks, "rollback")}</p>
        ${guard([take], () => this.renderFinder())}
      </header>
      <elastic-diagram .recording=${take.recording} .playhead=${playhead} .selection=${selection}
        .firstLane=${this.firstLane} .withGraph=${this.withGraph} label=${this.label}
        @item-select=${(event: CustomEvent<Item | null>) => this.select(event.detail, false)}></elastic-diagram>
      <div role="status" tabindex="-1">${guard([selection], inspector)}</div>
    `;
  }
}
