import { css, html, LitElement } from "lit";
import { customElement, property, query } from "lit/decorators.js";
import { freshContext } from "../ui/canvas";
import { followGestures } from "../ui/gestures";
import { Resizes } from "../ui/resizes";
import { styled } from "../ui/styles";
import { Palette } from "../ui/theme";
import { drawFrame, type Selection } from "./draw";
import { itemAt } from "./hit";
import type { Playhead } from "./playhead";
import type { Item, Recording } from "./recording";
import { heightsFor, pageOf, Scene } from "./scene";
import { countUpTo } from "./search";

const KEYS =
  "Space plays. Left and right step, or pan with Shift. Plus and minus zoom. Up and down select the event at the playhead.";

/** The space-time diagram of one run. Dispatches `item-select`, with the item or null. */
@customElement("elastic-diagram")
export class Diagram extends LitElement {
  static override styles = [
    styled(),
    css`
      :host { display: block; }
      canvas { display: block; width: 100%; border-radius: 4px; touch-action: pan-y; cursor: grab; }
    `,
  ];

  @property({ attribute: false }) recording!: Recording;
  /** The same object moves, so each render of the parent redraws. */
  @property({ attribute: false, hasChanged: () => true }) playhead!: Playhead;
  @property({ attribute: false }) selection?: Selection;
  @property({ attribute: false }) firstLane = 0;
  @property({ attribute: false }) withGraph = true;
  @property() label = "";
  @query("canvas") private canvas!: HTMLCanvasElement;

  private scene?: Scene;
  private readonly palette = new Palette(this);
  protected readonly resizes = new Resizes(this);

  override firstUpdated(): void {
    let scrubbing = false;
    const onAxis = ({ offsetY }: PointerEvent) => offsetY < (this.scene?.heights.lanesTop ?? 0);
    const scrub = ({ offsetX }: PointerEvent) => {
      const { scene } = this;
      this.playhead.pause();
      if (scene)
        this.playhead.seek(Math.max(scene.from, Math.min(scene.to, scene.secondsAt(offsetX))));
    };
    followGestures(this.canvas, {
      press: (event) => (scrubbing = onAxis(event)),
      hover: (event) => {
        this.canvas.style.cursor = onAxis(event)
          ? "ew-resize"
          : this.itemUnder(event)
            ? "pointer"
            : "";
      },
      drag: (_dx, _dy, event) => scrub(event),
      pan: (dx) => this.pan(-dx),
      zoom: (factor, x) => this.playhead.zoom(factor, this.scene?.secondsAt(x)),
      click: (event) => {
        const item = scrubbing ? undefined : this.itemUnder(event);
        if (item || (this.selection && !scrubbing)) this.select(item);
        else scrub(event);
      },
    });
  }

  override updated(): void {
    const context = freshContext(this.canvas);
    if (!context) return;
    const { recording, playhead, palette, canvas, firstLane, withGraph } = this;
    this.scene = new Scene(recording, playhead, palette, canvas.clientWidth, firstLane, withGraph);
    drawFrame(context, this.scene, this.selection);
  }

  private itemUnder({ offsetX, offsetY, pointerType }: PointerEvent): Item | undefined {
    return this.scene && itemAt(this.scene, offsetX, offsetY, pointerType === "touch" ? 14 : 7);
  }

  private select(item?: Item): void {
    this.dispatchEvent(new CustomEvent("item-select", { detail: item }));
  }

  private pan(pixels: number): void {
    const { playhead, scene } = this;
    if (scene) playhead.view(playhead.from + pixels / scene.pixelsPerSecond, playhead.span);
  }

  /** A sideways swipe pans, and is kept from zooming. */
  private wheel(event: WheelEvent): void {
    if (Math.abs(event.deltaX) <= Math.abs(event.deltaY)) return;
    this.pan(event.deltaX);
    event.preventDefault();
    event.stopImmediatePropagation();
  }

  /** Selects what the next processor up or down executed last. */
  private selectInLane(direction: 1 | -1): void {
    const rows = pageOf(this.recording, this.firstLane);
    const current = this.selection?.item.processor ?? -direction * Infinity;
    const further = rows.filter((row) => Math.sign(row - current) === direction);
    const latest = (direction > 0 ? further : further.reverse()).flatMap((row) => {
      const executions = this.recording.lanes[row]?.executions ?? [];
      return executions[Math.max(0, countUpTo(executions, this.playhead.now) - 1)] ?? [];
    });
    if (latest[0]) this.select(latest[0]);
  }

  private press(event: KeyboardEvent): void {
    const { playhead } = this;
    const sideways = (direction: 1 | -1) =>
      event.shiftKey ? this.pan(direction * 80) : playhead.step(direction);
    const action = {
      " ": () => playhead.toggle(),
      ArrowLeft: () => sideways(-1),
      ArrowRight: () => sideways(1),
      ArrowUp: () => this.selectInLane(-1),
      ArrowDown: () => this.selectInLane(1),
      "+": () => playhead.zoom(2),
      "=": () => playhead.zoom(2),
      "-": () => playhead.zoom(0.5),
      Home: () => playhead.seek(0),
      End: () => playhead.seek(playhead.end),
      Escape: () => this.select(),
    }[event.key];
    if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action();
  }

  override render() {
    const { total } = heightsFor(pageOf(this.recording, this.firstLane).length, this.withGraph);
    return html`<canvas tabindex="0" role="application" .style="height: ${total}px"
      aria-label="Space-time diagram of ${this.label}" aria-description=${KEYS}
      @wheel=${this.wheel} @keydown=${this.press}></canvas>`;
  }
}
