import { css, html, LitElement, type PropertyValues } from "lit";
import { customElement, property, query, state } from "lit/decorators.js";
import { freshContext, type Point } from "../ui/canvas";
import { followGestures } from "../ui/gestures";
import { Resizes } from "../ui/resizes";
import { styled } from "../ui/styles";
import { Palette } from "../ui/theme";
import { Camera } from "./camera";
import { drawFrame, type Frame } from "./draw";
import type { Drawing, Node } from "./drawing";
import {
  addArc,
  addNode,
  canRemove,
  move,
  NOTHING,
  nearestNode,
  remove,
  type Selection,
} from "./edits";

export type Tool = "move" | "lp" | "arc";

/** The detail of `edit`. Either part may be left as it is. */
export interface Edit {
  drawing?: Drawing;
  selection?: Selection;
}

export const KEYS =
  "Page Up and Page Down select an LP, the arrows move it, N adds one, and Delete removes it. Plus and minus zoom.";
const NUDGE = 12;

/** The canvas on which the graph is drawn and edited. Dispatches `edit`. */
@customElement("elastic-board")
export class Board extends LitElement {
  static override styles = [
    styled(),
    css`
      :host { display: block; }
      canvas { display: block; width: 100%; height: 100%; outline-offset: -2px; touch-action: none; }
    `,
  ];

  @property({ attribute: false }) drawing!: Drawing;
  @property({ attribute: false }) selection = NOTHING;
  @property({ attribute: false }) clusters?: number[];
  @property({ attribute: false }) tool: Tool = "move";
  /** Whether the graph is the model's own, so that LPs can only be selected. */
  @property({ attribute: false }) locked = false;
  /** Counts the graphs shown. When it changes, the camera takes in the whole new one. */
  @property({ attribute: false }) graphNumber = 0;
  /** The drawing while LPs are being dragged, which becomes one step of undo at the end. */
  @state() private dragged?: Drawing;
  @state() private sketch?: Frame["sketch"];
  @query("canvas") private canvas!: HTMLCanvasElement;

  private pressed?: { lp?: number; at: Point; boxing: boolean };
  private fittedWidth = 0;
  private readonly camera = new Camera();
  private readonly palette = new Palette(this);
  protected readonly resizes = new Resizes(this);

  fit(): void {
    this.fittedWidth = 0;
    this.requestUpdate();
  }

  zoom(factor: number, x = this.clientWidth / 2, y = this.clientHeight / 2): void {
    this.camera.zoom(factor, x, y);
    this.requestUpdate();
  }

  /** Pans to an LP that is out of view. */
  reveal(lp: number): void {
    const [x, y] = this.camera.pixel(this.drawing.nodes[lp] ?? { x: 0, y: 0 });
    const { clientWidth: width, clientHeight: height } = this;
    if (x < 0 || x > width || y < 0 || y > height) this.pan(width / 2 - x, height / 2 - y);
  }

  override firstUpdated(): void {
    followGestures(this.canvas, {
      press: (event) => {
        this.pressed = {
          lp: this.lpUnder(event),
          at: [event.offsetX, event.offsetY],
          boxing: event.shiftKey,
        };
        return event.shiftKey || (this.pressed.lp !== undefined && !this.locked);
      },
      hover: (event) => {
        const cursors = { move: "grab", lp: "copy", arc: "crosshair" };
        this.canvas.style.cursor =
          this.lpUnder(event) === undefined ? cursors[this.tool] : "pointer";
      },
      drag: (dx, dy, event) => this.drag(dx, dy, event),
      pan: (dx, dy) => this.pan(dx, dy),
      zoom: (factor, x, y) => this.zoom(factor, x, y),
      click: (event) => this.tap(event),
      drop: (event) => this.drop(event),
    });
  }

  override updated(changed: PropertyValues): void {
    if (changed.has("graphNumber")) this.fittedWidth = 0;
    const context = freshContext(this.canvas);
    if (!context) return;
    const { clientWidth: width, clientHeight: height } = this.canvas;
    if (Math.abs(width - this.fittedWidth) > 40) {
      this.camera.fit(this.drawing, width, height);
      this.fittedWidth = width;
    }
    const { camera, palette, selection, clusters, sketch } = this;
    const drawing = this.dragged ?? this.drawing;
    drawFrame(context, { drawing, camera, palette, selection, clusters, sketch, width, height });
  }

  private edit(detail: Edit): void {
    if (!(this.locked && detail.drawing)) this.dispatchEvent(new CustomEvent("edit", { detail }));
  }

  private pan(dx: number, dy: number): void {
    this.camera.pan(dx, dy);
    this.requestUpdate();
  }

  private lpUnder({ offsetX, offsetY }: MouseEvent): number | undefined {
    const { camera } = this;
    return nearestNode(
      this.drawing,
      ...camera.place(offsetX, offsetY),
      (camera.radius + 4) / camera.scale,
    );
  }

  private add(x: number, y: number): void {
    const drawing = addNode(this.drawing, ...this.camera.place(x, y));
    this.edit({ drawing, selection: { lps: [this.drawing.nodes.length] } });
  }

  /** Beside the selected LP or in the middle, at the first spot that is free. */
  private addNearby(): void {
    const { camera, drawing } = this;
    const selected = drawing.nodes[this.selection.lps[0] ?? -1];
    const [x, y] = selected
      ? camera.pixel(selected)
      : [this.clientWidth / 2, this.clientHeight / 2];
    const room = 3 * camera.radius;
    const spots = Array.from({ length: 200 }, (_, turn): Point => {
      const distance = room * Math.sqrt(turn);
      return [x + distance * Math.cos(turn * 2.4), y + distance * Math.sin(turn * 2.4)];
    });
    const free = (spot: Point) =>
      nearestNode(drawing, ...camera.place(...spot), room / camera.scale) === undefined;
    this.add(...(spots.find(free) ?? [x, y]));
  }

  private connect(from: number, to: number): void {
    this.edit({ drawing: addArc(this.drawing, from, to), selection: { lps: [to] } });
  }

  private tap(event: PointerEvent): void {
    const { offsetX: x, offsetY: y } = event;
    const { lps } = this.selection;
    const [lp, first] = [this.lpUnder(event), lps[0]];
    if (lp === undefined && this.tool === "lp") this.add(x, y);
    else if (lp === undefined) {
      const arc = this.locked ? undefined : this.camera.arcAt(this.drawing, x, y, 7);
      this.edit({ selection: { lps: [], arc } });
    } else if (this.tool === "arc" && first !== undefined && first !== lp) this.connect(first, lp);
    else {
      const toggled = lps.includes(lp) ? lps.filter((other) => other !== lp) : [...lps, lp];
      this.edit({ selection: { lps: event.shiftKey ? toggled : [lp] } });
    }
  }

  private drag(dx: number, dy: number, { offsetX, offsetY }: PointerEvent): void {
    if (!this.pressed) return;
    const { lp, at, boxing } = this.pressed;
    const to: Point = [offsetX, offsetY];
    if (boxing) this.sketch = { kind: "box", from: at, to };
    else if (lp === undefined) return;
    else if (this.tool === "arc") {
      this.sketch = { kind: "arc", from: this.camera.pixel(this.drawing.nodes[lp] as Node), to };
    } else {
      const lps = this.selection.lps.includes(lp) ? this.selection.lps : [lp];
      if (lps !== this.selection.lps) this.edit({ selection: { lps } });
      this.dragged = move(
        this.dragged ?? this.drawing,
        lps,
        dx / this.camera.scale,
        dy / this.camera.scale,
      );
    }
  }

  private drop(event?: PointerEvent): void {
    const { pressed, dragged, sketch } = this;
    this.pressed = this.dragged = this.sketch = undefined;
    if (!event) return;
    const target = this.lpUnder(event);
    if (dragged) this.edit({ drawing: dragged });
    else if (sketch?.kind === "box") {
      const inside = (pixel: Point) =>
        ([0, 1] as const).every(
          (axis) => (pixel[axis] - sketch.from[axis]) * (pixel[axis] - sketch.to[axis]) <= 0,
        );
      const lps = this.drawing.nodes.flatMap((node, lp) =>
        inside(this.camera.pixel(node)) ? lp : [],
      );
      this.edit({ selection: { lps } });
    } else if (
      sketch &&
      pressed?.lp !== undefined &&
      target !== undefined &&
      target !== pressed.lp
    ) {
      this.connect(pressed.lp, target);
    }
  }

  private doubleClick(event: MouseEvent): void {
    if (this.tool === "move" && this.lpUnder(event) === undefined)
      this.add(event.offsetX, event.offsetY);
  }

  private press(event: KeyboardEvent): void {
    const { drawing, selection, camera } = this;
    const count = drawing.nodes.length;
    const nudge = (dx: number, dy: number) => () =>
      selection.lps.length === 0 || this.locked
        ? this.pan(-4 * dx, -4 * dy)
        : this.edit({
            drawing: move(drawing, selection.lps, dx / camera.scale, dy / camera.scale),
          });
    const turn = (by: number) => () => {
      const lp = ((selection.lps[0] ?? (by > 0 ? -1 : 0)) + by + count) % count;
      this.edit({ selection: { lps: [lp] } });
      this.reveal(lp);
    };
    const discard = () =>
      canRemove(drawing, selection) &&
      this.edit({ drawing: remove(drawing, selection), selection: NOTHING });
    const actions: Record<string, () => void> =
      event.ctrlKey || event.metaKey
        ? { a: () => this.edit({ selection: { lps: [...drawing.nodes.keys()] } }) }
        : {
            ArrowLeft: nudge(-NUDGE, 0),
            ArrowRight: nudge(NUDGE, 0),
            ArrowUp: nudge(0, -NUDGE),
            ArrowDown: nudge(0, NUDGE),
            PageUp: turn(-1),
            PageDown: turn(1),
            Delete: discard,
            Backspace: discard,
            Escape: () => this.edit({ selection: NOTHING }),
            n: () => this.addNearby(),
            N: () => this.addNearby(),
            "+": () => this.zoom(1.5),
            "=": () => this.zoom(1.5),
            "-": () => this.zoom(1 / 1.5),
          };
    if (!actions[event.key] || event.altKey) return;
    event.preventDefault();
    actions[event.key]?.();
  }

  /** Lets the editor show the keys to someone who came by keyboard. */
  private noteFocus(): void {
    this.toggleAttribute("keyboard", this.canvas.matches(":focus-visible"));
  }

  override render() {
    return html`<canvas tabindex="0" role="application" aria-label="The topology" aria-description=${KEYS}
      @dblclick=${this.doubleClick} @keydown=${this.press}
      @focus=${this.noteFocus} @blur=${this.noteFocus}></canvas>`;
  }
}
