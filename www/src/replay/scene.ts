// Where things are in one frame of the space-time diagram, and what they look like.
import type { Palette } from "../ui/theme";
import type { Execution, Message, Recording } from "./recording";
import { countUpTo } from "./search";

export const LANES_PER_PAGE = 16;
/** More arrows than this hide what lies under them. */
const MAX_ARROWS = 700;
const AXIS_HEIGHT = 20;
const GRAPH_GAP = 20;
const GRAPH_HEIGHT = 84;

export const COLORS = {
  committed: "var(--replay-committed)",
  speculative: "var(--replay-speculative)",
  undone: "var(--replay-undone)",
  wait: "var(--replay-wait)",
  sending: "var(--line-strong)",
  message: "var(--muted)",
  "null message": "var(--good)",
  antimessage: "var(--bad)",
  straggler: "var(--text)",
  rollback: "var(--bad)",
  gvt: "var(--good)",
};

export type Fate = "committed" | "speculative" | "undone";

/** What has become of an execution by `now`. One that has not started yet shows how it will end. */
export function fateAt({ start, undoneAt, committedAt }: Execution, now: number): Fate {
  const moment = start > now ? Number.MAX_VALUE : now;
  return undoneAt <= moment ? "undone" : committedAt <= moment ? "committed" : "speculative";
}

/** The heights of a diagram's parts, in CSS pixels. */
export function heightsFor(lanes: number, withGraph: boolean) {
  const lane = Math.round(Math.max(lanes > 8 ? 17 : 24, Math.min(44, 150 / lanes)));
  const lanesBottom = AXIS_HEIGHT + lanes * lane;
  const graphTop = lanesBottom + GRAPH_GAP;
  const total = withGraph ? graphTop + GRAPH_HEIGHT + 6 : lanesBottom + 16;
  return { lane, lanesTop: AXIS_HEIGHT, lanesBottom, graphTop, graph: GRAPH_HEIGHT, total };
}

export class Scene {
  readonly left = 44;
  readonly right: number;
  readonly from: number;
  readonly to: number;
  readonly now: number;
  readonly heights: ReturnType<typeof heightsFor>;
  /** Half the height of an execution's box. */
  readonly half: number;
  /** The processors in view. */
  readonly processors: number[];
  readonly pixelsPerSecond: number;

  constructor(
    readonly recording: Recording,
    playhead: { from: number; span: number; now: number },
    readonly palette: Palette,
    readonly width: number,
    private readonly firstLane: number,
    withGraph: boolean,
  ) {
    [this.from, this.to, this.now] = [playhead.from, playhead.from + playhead.span, playhead.now];
    this.right = width - 8;
    this.pixelsPerSecond = (this.right - this.left) / playhead.span;
    this.processors = pageOf(recording, firstLane);
    this.heights = heightsFor(this.processors.length, withGraph);
    this.half = Math.min(9, Math.round(this.heights.lane * 0.27));
  }

  x(seconds: number): number {
    return this.left + (seconds - this.from) * this.pixelsPerSecond;
  }

  /** As `x`, but never far off the canvas, where drawing loses precision. */
  nearX(seconds: number): number {
    return Math.max(-20, Math.min(this.width + 20, this.x(seconds)));
  }

  secondsAt(x: number): number {
    return this.from + (x - this.left) / this.pixelsPerSecond;
  }

  /** The middle of a lane. Processors on other pages lie just beyond the edges. */
  y(processor: number): number {
    const row = Math.max(-0.5, Math.min(this.processors.length - 0.5, processor - this.firstLane));
    return this.heights.lanesTop + (row + 0.5) * this.heights.lane;
  }

  /** From the edge of the sender's boxes to the edge of the receiver's. */
  arrow({ processor, to, start, end }: Message): [number, number, number, number] {
    const edge = Math.sign(to - processor) * this.half;
    return [this.x(start), this.y(processor) + edge, this.x(end), this.y(to) - edge];
  }

  /** The messages in view, or undefined if there are too many to draw. */
  messages(): Message[] | undefined {
    const { messages, longestTransit } = this.recording;
    const inView = (processor: number) =>
      processor >= this.firstLane && processor < this.firstLane + this.processors.length;
    const last = countUpTo(messages, this.to);
    const found = [];
    for (
      let index = countUpTo(messages, this.from - longestTransit * 1.001);
      index < last;
      index++
    ) {
      const message = messages[index] as Message;
      if (message.end < this.from || !(inView(message.processor) || inView(message.to))) continue;
      if (found.push(message) > MAX_ARROWS) return undefined;
    }
    return found;
  }
}

/** The processors of the page that starts with `first`. */
export function pageOf({ lanes }: Recording, first: number): number[] {
  return Array.from(
    { length: Math.min(LANES_PER_PAGE, lanes.length - first) },
    (_, i) => first + i,
  );
}

/** Round values between two others, about `count` of them. */
export function ticksBetween(least: number, most: number, count: number): number[] {
  const rough = (most - least) / count;
  if (!(rough > 0 && Number.isFinite(rough))) return [];
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((size) => size * power >= rough) ?? 10);
  const first = Math.ceil(least / step - 1e-9);
  const length = Math.floor(most / step + 1e-9) - first + 1;
  return Array.from({ length }, (_, i) => Number(((first + i) * step).toPrecision(12)));
}

/** A logical time with enough digits to tell it from its neighbours. */
export function formatTime(time: number): string {
  if (!Number.isFinite(time)) return "∞";
  return String(Number(Math.abs(time) >= 100 ? time.toFixed(1) : time.toPrecision(3)));
}

/** Two logical times, with as many digits as it takes to tell them apart. */
export function formatApart(a: number, b: number): [string, string] {
  let texts: [string, string] = [formatTime(a), formatTime(b)];
  for (let digits = 4; a !== b && texts[0] === texts[1] && digits <= 17; digits++)
    texts = [String(Number(a.toPrecision(digits))), String(Number(b.toPrecision(digits)))];
  return texts;
}
