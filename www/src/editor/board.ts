import { css, html, LitElement, type PropertyValues } from "lit";
import { customElement, property, query, state } from "lit/decorators.js";
import { followGestures, freshContext, type Point, wheelZoom } from "../ui/canvas";
import { Resizes } from "../ui/resizes";
import { styled } from "../ui/styles";
import { Palette } from "../ui/theme";
import { Camera } from "./camera";
import type { Draft, Node } from "./draft";
import { drawFrame, type Frame } from "./draw";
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
  draft?: Draft;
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

  @property({ attribute: false }) draft!: Draft;
  @property({ attribute: false }) selection = NOTHING;
  @property({ attribute: false }) clusters?: number[];
  @property({ attribute: false }) tool: Tool = "move";
  /** Whether the graph is the model's own, so that LPs can only be selected. */
  @property({ attribute: false }) locked = false;
  /** Counts the graphs shown. When it changes, the camera takes in the whole new one. */
  @property({ attribute: false }) graphNumber = 0;
  /** The draft while LPs are being dragged, which becomes one step of undo at the end. */
  @state() private dragged?: Draft;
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
    const [x, y] = this.camera.pixel(this.draft.nodes[lp] ?? { x: 0, y: 0 });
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
      },
      hover: (event) => {
        const cursors = { move: "grab", lp: "copy", arc: "crosshair" };
        this.canvas.style.cursor =
          this.lpUnder(event) === undefined ? cursors[this.tool] : "pointer";
      },
      drag: (dx, dy, event) => this.drag(dx, dy, event),
      pinch: (factor, x, y) => this.zoom(factor, x, y),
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
      this.camera.fit(this.draft, width, height);
      this.fittedWidth = width;
    }
    const { camera, palette, selection, clusters, sketch } = this;
    const draft = this.dragged ?? this.draft;
    drawFrame(context, { draft, camera, palette, selection, clusters, sketch, width, height });
  }

  private edit(detail: Edit): void {
    if (!(this.locked && detail.draft)) this.dispatchEvent(new CustomEvent("edit", { detail }));
  }

  private pan(dx: number, dy: number): void {
    this.camera.pan(dx, dy);
    this.requestUpdate();
  }

  private lpUnder({ offsetX, offsetY }: MouseEvent): number | undefined {
    const { camera } = this;
    return nearestNode(
      this.draft,
      ...camera.place(offsetX, offsetY),
      (camera.radius + 4) / camera.scale,
    );
  }

  private add(x: number, y: number): void {
    const draft = addNode(this.draft, ...this.camera.place(x, y));
    this.edit({ draft, selection: { lps: [this.draft.nodes.length] } });
  }

  /** Beside the selected LP or in the middle, at the first spot that is free. */
  private addNearby(): void {
    const { camera, draft } = this;
    const selected = draft.nodes[this.selection.lps[0] ?? -1];
    const [x, y] = selected
      ? camera.pixel(selected)
      : [this.clientWidth / 2, this.clientHeight / 2];
    const room = 3 * camera.radius;
    const spots = Array.from({ length: 200 }, (_, turn): Point => {
      const distance = room * Math.sqrt(turn);
      return [x + distance * Math.cos(turn * 2.4), y + distance * Math.sin(turn * 2.4)];
    });
    const free = (spot: Point) =>
      nearestNode(draft, ...camera.place(...spot), room / camera.scale) === undefined;
    this.add(...(spots.find(free) ?? [x, y]));
  }

  private connect(from: number, to: number): void {
    this.edit({ draft: addArc(this.draft, from, to), selection: { lps: [to] } });
  }

  private tap(event: PointerEvent): void {
    const { offsetX: x, offsetY: y } = event;
    const { lps } = this.selection;
    const [lp, first] = [this.lpUnder(event), lps[0]];
    if (lp === undefined && this.tool === "lp") this.add(x, y);
    else if (lp === undefined) {
      const arc = this.locked ? undefined : this.camera.arcAt(this.draft, x, y, 7);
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
    else if (lp === undefined || this.locked) this.pan(dx, dy);
    else if (this.tool === "arc") {
      this.sketch = { kind: "arc", from: this.camera.pixel(this.draft.nodes[lp] as Node), to };
    } else {
      const lps = this.selection.lps.includes(lp) ? this.selection.lps : [lp];
      if (lps !== this.selection.lps) this.edit({ selection: { lps } });
      this.dragged = move(
        this.dragged ?? this.draft,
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
    if (dragged) this.edit({ draft: dragged });
    else if (sketch?.kind === "box") {
      const inside = (pixel: Point) =>
        ([0, 1] as const).every(
          (axis) => (pixel[axis] - sketch.from[axis]) * (pixel[axis] - sketch.to[axis]) <= 0,
        );
      const lps = this.draft.nodes.flatMap((node, lp) =>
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

  private wheel(event: WheelEvent): void {
    const factor = wheelZoom(event);
    if (!factor) return;
    event.preventDefault();
    this.zoom(factor, event.offsetX, event.offsetY);
  }

  private press(event: KeyboardEvent): void {
    const { draft, selection, camera } = this;
    const count = draft.nodes.length;
    const nudge = (dx: number, dy: number) => () =>
      selection.lps.length === 0 || this.locked
        ? this.pan(-4 * dx, -4 * dy)
        : this.edit({ draft: move(draft, selection.lps, dx / camera.scale, dy / camera.scale) });
    const turn = (by: number) => () => {
      const lp = ((selection.lps[0] ?? (by > 0 ? -1 : 0)) + by + count) % count;
      this.edit({ selection: { lps: [lp] } });
      this.reveal(lp);
    };
    const discard = () =>
      canRemove(draft, selection) &&
      this.edit({ draft: remove(draft, selection), selection: NOTHING });
    const actions: Record<string, () => void> =
      event.ctrlKey || event.metaKey
        ? { a: () => this.edit({ selection: { lps: [...draft.nodes.keys()] } }) }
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
      @dblclick=${this.doubleClick} @wheel=${this.wheel} @keydown=${this.press}
      @focus=${this.noteFocus} @blur=${this.noteFocus}></canvas>`;
  }
}
