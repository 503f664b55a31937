// The inside of one LP. Its places are elements, which can be focused and moved, under a canvas.
import { html, LitElement, type PropertyValues } from "lit";
import { customElement, property, query, state } from "lit/decorators.js";
import { repeat } from "lit/directives/repeat.js";
import type { FloorPlace, Frame } from "../engine";
import type { Positions } from "../setup/script";
import { freshContext, type Point } from "../ui/canvas";
import { swatch } from "../ui/controls";
import { formatNumber } from "../ui/format";
import { Resizes } from "../ui/resizes";
import { styled } from "../ui/styles";
import { Palette, seriesColor } from "../ui/theme";
import styles from "./floor.css?inline";
import { type Box, Dots, partsOf, seatCount, seatsIn } from "./tokens";

const LEAST_WIDTH = 210;
const HEIGHT = 104;
const GAP = 10;
const MOST_PLACES = 60;
/** On a narrower floor, places that were arranged on a wide one would cover each other. */
const ARRANGED_FROM = 2 * LEAST_WIDTH + GAP;
const STEPS: Record<string, Point> = {
  ArrowLeft: [-20, 0],
  ArrowRight: [20, 0],
  ArrowUp: [0, -20],
  ArrowDown: [0, 20],
};

const keyOf = ({ kind, name }: FloorPlace) => (kind === "line" ? name : `${kind} ${name}`);

function figuresOf({ kind, level, capacity, waiting }: FloorPlace): string {
  const limit = capacity === null ? "" : ` of ${formatNumber(capacity)}`;
  const what = { resource: " in use", store: " in store", container: "", line: " here" }[kind];
  return `${kind === "line" ? "" : `${formatNumber(waiting)} waiting, `}${formatNumber(level)}${limit}${what}`;
}

/** Dispatches `follow` with a process, and `arrange` with all positions after one has been moved. */
@customElement("elastic-floor")
export class Floor extends LitElement {
  static override styles = styled(styles);

  @property({ attribute: false }) frame?: Frame;
  @property({ attribute: false }) followed?: number;
  @property({ attribute: false }) positions: Positions = {};
  @state() private width = 0;
  @state() private dragged?: { key: string; grip: Point; at?: Point };
  @query("canvas") private canvas?: HTMLCanvasElement;

  /** All that there have been, since a place that came and went would shift the others. */
  private readonly places = new Map<string, FloorPlace>();
  private readonly generators: string[] = [];
  private boxes: [FloorPlace, Box][] = [];
  private dots = new Dots();
  private drawnAt?: number;
  private readonly palette = new Palette(this, () => this.draw());
  protected readonly resizes = new Resizes(this, () => (this.width = this.clientWidth));

  override willUpdate(changed: PropertyValues): void {
    const { frame, places, generators } = this;
    if (!frame) return;
    if (changed.get("frame") && changed.get("frame").lp !== frame.lp) {
      this.dots = new Dots();
      places.clear();
    }
    for (const [key, place] of places)
      places.set(key, { ...place, level: 0, waiting: 0, holders: [], queue: [] });
    for (const place of frame.places)
      if (places.size < MOST_PLACES || places.has(keyOf(place))) places.set(keyOf(place), place);
    generators.push(...frame.generators.filter((name) => name && !generators.includes(name)));
    this.boxes = this.width > 0 ? this.arranged() : [];
    this.dots.seat(this.boxes, frame.generators);
  }

  override updated(): void {
    if (this.drawnAt !== undefined) return;
    this.drawnAt = performance.now();
    requestAnimationFrame(this.onFrame);
  }

  private arranged(): [FloorPlace, Box][] {
    const columns = Math.max(1, Math.floor((this.width + GAP) / (LEAST_WIDTH + GAP)));
    const width = (this.width + GAP) / columns - GAP;
    const given = (key: string): Point | undefined => {
      const at =
        this.width >= ARRANGED_FROM && Object.hasOwn(this.positions, key) && this.positions[key];
      return at ? [Number(at[0]) * (this.width - width), Number(at[1])] : undefined;
    };
    const taken = [...this.places.keys()].flatMap((key) =>
      [given(key)].filter((at) => at !== undefined),
    );
    let cell = 0;
    const free = (): Point => {
      const [x, y] = [
        (cell % columns) * (width + GAP),
        Math.floor(cell++ / columns) * (HEIGHT + GAP),
      ];
      return taken.some((at) => Math.abs(at[0] - x) < width && Math.abs(at[1] - y) < HEIGHT)
        ? free()
        : [x, y];
    };
    return [...this.places].map(([key, place]) => {
      const resting = given(key) ?? free();
      const [x, y] = (this.dragged?.key === key && this.dragged.at) || resting;
      const inside = {
        x: Math.max(0, Math.min(x, this.width - width)),
        y: Math.max(0, Math.min(y, 3000)),
      };
      return [place, { ...inside, width, height: HEIGHT }];
    });
  }

  private readonly onFrame = (): void => {
    const now = performance.now();
    const isStill = matchMedia("(prefers-reduced-motion)").matches || this.dragged?.at;
    const moves = this.dots.glide(isStill ? Infinity : now - (this.drawnAt ?? now));
    this.draw();
    this.drawnAt = moves && this.isConnected ? now : undefined;
    if (this.drawnAt !== undefined) requestAnimationFrame(this.onFrame);
  };

  private draw(): void {
    const context = this.canvas && freshContext(this.canvas);
    if (!context) return;
    for (const [place, box] of this.boxes)
      if (place.kind !== "line") this.drawContent(context, place, partsOf(box, place).inside);
    this.dots.draw(context, (name) =>
      this.palette.get(name ? seriesColor(this.generators.indexOf(name)) : "var(--muted)"),
    );
    const at = this.dots.where(this.followed);
    if (!at) return;
    [context.strokeStyle, context.lineWidth] = [this.palette.get("var(--text)"), 2];
    context.beginPath();
    context.arc(...at, 10, 0, 2 * Math.PI);
    context.stroke();
  }

  /** A resource's seats, a store's items, or a container's level. */
  private drawContent(context: CanvasRenderingContext2D, place: FloorPlace, box: Box): void {
    const [empty, full] = ["var(--line)", "var(--muted)"].map((color) =>
      this.palette.get(color),
    ) as [string, string];
    context.fillStyle = full;
    context.fillRect(box.x - 5, box.y, 1, box.height);
    context.fillStyle = empty;
    if (place.kind === "container") {
      const height = box.height * (place.level / (place.capacity ?? 2 * place.level) || 0);
      context.fillRect(box.x, box.y, box.width, box.height);
      context.fillStyle = full;
      context.fillRect(box.x, box.y + box.height - height, box.width, height);
      return;
    }
    const count = seatCount(place);
    const { seat, radius } = seatsIn(box, count);
    for (let index = place.kind === "store" ? 0 : place.holders.length; index < count; index++) {
      const [x, y] = seat(index);
      context.fillStyle = place.kind === "store" && index < place.level ? full : empty;
      context.fillRect(x - radius, y - radius, 2 * radius, 2 * radius);
    }
  }

  private pointOf({ clientX, clientY }: MouseEvent): Point {
    const { left, top } = this.getBoundingClientRect();
    return [clientX - left, clientY - top];
  }

  private grip(event: PointerEvent, key: string, { x, y }: Box): void {
    const [left, top] = this.pointOf(event);
    const process = this.dots.near([left, top]);
    if (process) this.dispatchEvent(new CustomEvent("follow", { detail: process }));
    if (process || this.width < ARRANGED_FROM) return;
    (event.currentTarget as Element).setPointerCapture(event.pointerId);
    this.dragged = { key, grip: [left - x, top - y] };
  }

  private drag(event: PointerEvent): void {
    const [x, y] = this.pointOf(event);
    if (this.dragged)
      this.dragged = { ...this.dragged, at: [x - this.dragged.grip[0], y - this.dragged.grip[1]] };
  }

  /** Fixes all places where they are now, so that none shifts into the gap. */
  private release(): void {
    const hasMoved = this.dragged?.at;
    const all = this.arranged().map(([place, { x, y, width }]) => [
      keyOf(place),
      [Number((x / (this.width - width)).toFixed(3)), Math.round(y)],
    ]);
    this.dragged = undefined;
    if (hasMoved)
      this.dispatchEvent(
        new CustomEvent("arrange", { detail: { ...this.positions, ...Object.fromEntries(all) } }),
      );
  }

  private press(event: KeyboardEvent, place: FloorPlace, { x, y }: Box): void {
    const step = STEPS[event.key];
    const here = [...place.holders, ...place.queue].map(([process]) => process).filter(Boolean);
    if (step && this.width >= ARRANGED_FROM) {
      this.dragged = { key: keyOf(place), grip: [0, 0], at: [x + step[0], y + step[1]] };
      this.release();
    } else if (event.key === "Enter" || event.key === " ") {
      const detail = here[(here.indexOf(this.followed ?? 0) + 1) % here.length];
      this.dispatchEvent(new CustomEvent("follow", { detail }));
    } else return;
    event.preventDefault();
  }

  override render() {
    const height = Math.max(0, ...this.boxes.map(([, { y }]) => y + HEIGHT));
    const element = ([place, box]: [FloorPlace, Box]) =>
      html`<div class="place ${place.kind}" role="button" tabindex="0" aria-describedby="keys"
        .style="left: ${box.x}px; top: ${box.y}px; width: ${box.width}px; height: ${box.height}px"
        @pointerdown=${(event: PointerEvent) => this.grip(event, keyOf(place), box)} @pointermove=${this.drag}
        @lostpointercapture=${this.release} @keydown=${(event: KeyboardEvent) => this.press(event, place, box)}>
        <b>${place.name}</b> <span class="hint">${figuresOf(place)}</span>
      </div>`;
    return html`<div class="floor ${this.width >= ARRANGED_FROM ? "wide" : ""}" .style="height: ${height}px">
        ${repeat(this.boxes, ([place]) => keyOf(place), element)}<canvas aria-hidden="true"></canvas>
      </div>
      <p class="hint row" ?hidden=${this.boxes.length === 0}>
        ${this.generators.slice(0, 8).map((name, index) => html`<span>${swatch(seriesColor(index))} ${name}</span>`)}
        <span id="keys">Click a dot, or press Enter on a box, to follow it. Drag a box, or use the arrow keys.</span>
      </p>`;
  }
}
