// One lane per processor: executions, waits, rollbacks, and the messages between the lanes.
import { fillArrowhead } from "../ui/canvas";
import type { Execution, Item, Lane, Message, Rollback, Span } from "./recording";
import { COLORS, type Fate, fateAt, formatTime, type Scene } from "./scene";
import { between } from "./search";

type Context = CanvasRenderingContext2D;

/** Below this many pixels each, executions are drawn as shares of a column. */
const MIN_BOX = 5;
const MAX_HEADS = 250;
/** With many lanes, narrower boxes than this go without an outline, which is slow to draw. */
const MIN_OUTLINED = 12;
const FATES: Fate[] = ["committed", "speculative", "undone"];

export function drawLanes(context: Context, scene: Scene, messages: Message[]): void {
  const { from, to } = scene;
  for (const processor of scene.processors) {
    const lane = scene.recording.lanes[processor] as Lane;
    const executions = between(lane.executions, from, to);
    drawBars(context, scene, between(lane.sendings, from, to), COLORS.sending);
    drawBars(context, scene, between(lane.waits, from, to), COLORS.wait);
    if (executions.length * MIN_BOX > scene.width) drawShares(context, scene, executions);
    else for (const execution of executions) drawExecution(context, scene, execution);
  }
  drawMessages(context, scene, messages);
  for (const processor of scene.processors) {
    drawRollbacks(
      context,
      scene,
      between(scene.recording.lanes[processor]?.rollbacks ?? [], from, to),
    );
  }
}

/** Draws some items again, over a veil, and rings the selected one. */
export function drawHighlight(context: Context, scene: Scene, items: Item[], selected: Item): void {
  const shown = items.filter(({ start, end }) => end >= scene.from && start <= scene.to);
  const inLanes = shown.filter(({ processor }) => scene.processors.includes(processor));
  for (const item of inLanes) if (item.kind === "execution") drawExecution(context, scene, item);
  if (selected.kind === "wait") drawBars(context, scene, inLanes, COLORS.wait);
  drawMessages(
    context,
    scene,
    shown.filter((item) => "to" in item),
    true,
  );
  for (const item of inLanes) if (item.kind === "rollback") drawRollbacks(context, scene, [item]);
  if ("to" in selected || !scene.processors.includes(selected.processor)) return;
  const margin = selected.kind === "rollback" ? 8 : 3;
  const [left, right] = [scene.nearX(selected.start) - margin, scene.nearX(selected.end) + margin];
  const half = scene.half + 4;
  context.strokeStyle = scene.palette.get("var(--accent)");
  context.lineWidth = 2;
  context.beginPath();
  context.roundRect(left, scene.y(selected.processor) - half, right - left, 2 * half, 5);
  context.stroke();
}

/** The line between what is committed, to its left, and what may still be undone. */
export function drawCommitLine(context: Context, scene: Scene): void {
  const { now, heights } = scene;
  const line = new Path2D();
  context.strokeStyle = context.fillStyle = scene.palette.get(COLORS.gvt);
  for (const processor of scene.processors) {
    const executions = between(scene.recording.lanes[processor]?.executions ?? [], scene.from, now);
    const open = executions.find((one) => one.undoneAt > now && one.committedAt > now);
    const [x, top] = [scene.nearX(open?.start ?? now) - 1, scene.y(processor) - heights.lane / 2];
    line.lineTo(x, top);
    line.lineTo(x, top + heights.lane);
    context.fillRect(x - 1.25, top, 2.5, heights.lane);
  }
  context.globalAlpha = 0.45;
  context.lineWidth = 1;
  context.stroke(line);
  context.globalAlpha = 1;
}

/** Writes the times of the boxes under a veil again, dim but legible. */
export function drawVeiledTimes(context: Context, scene: Scene, from: number): void {
  context.fillStyle = scene.palette.get("var(--muted)");
  for (const processor of scene.processors) {
    const executions = between(scene.recording.lanes[processor]?.executions ?? [], from, scene.to);
    if (executions.length * MIN_BOX > scene.width) continue;
    for (const execution of executions) {
      const middle = scene.nearX(execution.start) + widthOf(scene, execution) / 2;
      if (middle > scene.nearX(from))
        context.fillText(labelOf(scene, execution), middle, scene.y(processor) + 0.5);
    }
  }
}

const widthOf = (scene: Scene, { start, end }: Execution) =>
  Math.max(3, scene.nearX(end) - scene.nearX(start) - 1.5);

/** Its time, if that fits in its box. */
function labelOf(scene: Scene, execution: Execution): string {
  const width = widthOf(scene, execution);
  // Where only one digit fits, a few round times would stand out among blank boxes.
  const text = width >= 17 && scene.half >= 6 ? formatTime(execution.time) : "";
  return text.length * 6.4 + 4 < width ? text : "";
}

function drawExecution(context: Context, scene: Scene, execution: Execution): void {
  const { palette, half } = scene;
  const fate = fateAt(execution, scene.now);
  const [x, y] = [scene.nearX(execution.start), scene.y(execution.processor)];
  const width = widthOf(scene, execution);
  if (width < MIN_OUTLINED && scene.processors.length > 4) {
    context.fillStyle = palette.get(COLORS[fate]);
    context.fillRect(x, y - half, width, 2 * half);
    return;
  }
  const label = labelOf(scene, execution);
  context.fillStyle = palette.get(COLORS[fate]);
  context.strokeStyle = palette.get(fate === "undone" ? COLORS.rollback : COLORS.committed);
  context.lineWidth = 0.75;
  context.beginPath();
  context.roundRect(x, y - half, width, 2 * half, width > 8 ? 3 : 1);
  context.fill();
  // Slashed, so that it does not take colour to see what was undone.
  if (fate === "undone") {
    const slash = Math.min(width, label ? 6 : 2 * half);
    context.moveTo(x, y - half + (label ? slash : 2 * half));
    context.lineTo(x + slash, y - half);
  }
  context.stroke();
  context.fillStyle = palette.get(fate === "committed" ? "var(--surface)" : "var(--text)");
  if (label) context.fillText(label, x + width / 2, y + 0.5);
}

/** For each column of pixels, the shares of its executions that have each fate. */
function drawShares(context: Context, scene: Scene, executions: Execution[]): void {
  const column = Math.max(2, Math.ceil(scene.processors.length / 3));
  const columns = Math.ceil(scene.width / column) + 1;
  const counts = new Float32Array(columns * 3);
  for (const execution of executions) {
    const fate = FATES.indexOf(fateAt(execution, scene.now));
    const last = Math.min(columns - 1, scene.x(execution.end) / column);
    for (let at = Math.max(0, Math.floor(scene.x(execution.start) / column)); at <= last; at++) {
      (counts[at * 3 + fate] as number)++;
    }
  }
  const bottom = Math.round(scene.y(executions[0]?.processor ?? 0) + scene.half);
  const count = (at: number, fate: number) => counts[at * 3 + fate] as number;
  /** In whole pixels, which are quick to fill: the height of the first so many fates together. */
  const height = (at: number, fates: number) => {
    const upTo = count(at, 0) + (fates > 1 ? count(at, 1) : 0) + (fates > 2 ? count(at, 2) : 0);
    return Math.round((2 * scene.half * upTo) / (count(at, 0) + count(at, 1) + count(at, 2) || 1));
  };
  // The tallest first, each over the one before, with neighbours of one height as one rectangle.
  for (let fates = 3; fates > 0; fates--) {
    if (fates === 2 && !counts.some((some, index) => some > 0 && index % 3 === 1)) continue;
    context.fillStyle = scene.palette.get(COLORS[FATES[fates - 1] as Fate]);
    for (let [first, at] = [0, 1]; at <= columns; at++) {
      const tall = height(first, fates);
      if (at < columns && height(at, fates) === tall) continue;
      if (tall > 0) context.fillRect(first * column, bottom - tall, (at - first) * column, tall);
      first = at;
    }
  }
}

function drawBars(context: Context, scene: Scene, spans: Span[], color: string): void {
  context.fillStyle = scene.palette.get(color);
  let drawnTo = -Infinity;
  for (const { processor, start, end } of spans) {
    const [left, right] = [scene.nearX(start), scene.nearX(end)];
    if (right < drawnTo + 1) continue;
    context.fillRect(left, scene.y(processor) - 2, right - left, 4);
    drawnTo = right;
  }
}

/** Arrowheads that point back in time, for the rollbacks of one lane. */
function drawRollbacks(context: Context, scene: Scene, rollbacks: Rollback[]): void {
  // So many would mark every column alike; the shares of what was undone say more.
  if (rollbacks.length * 4 > scene.width) return;
  const crowded = rollbacks.length * 12 > scene.width;
  const size = Math.min(7, scene.half + 1);
  context.fillStyle = scene.palette.get(COLORS.rollback);
  context.strokeStyle = scene.palette.get("var(--surface)");
  context.lineWidth = 1;
  let drawnTo = -Infinity;
  for (const { processor, start, end } of rollbacks) {
    const [x, y] = [scene.nearX(start), scene.y(processor)];
    if (x < drawnTo + 2) continue;
    drawnTo = x;
    if (crowded) {
      context.fillRect(x, y - scene.half - 3, 1, 2);
      continue;
    }
    context.fillRect(x, y - 1.5, scene.nearX(end) - x, 3);
    context.beginPath();
    context.moveTo(x - size * 0.7, y);
    context.lineTo(x + size * 0.7, y - size);
    context.lineTo(x + size * 0.7, y + size);
    context.closePath();
    context.fill();
    context.stroke();
  }
}

function drawMessages(context: Context, scene: Scene, messages: Message[], strong = false): void {
  const styleOf = ({ kind, caused }: Message) =>
    kind === "message" && caused ? "straggler" : kind;
  const faintness = strong ? 1 : Math.max(0.25, Math.min(1, 7 / Math.sqrt(messages.length)));
  for (const [style, members] of Map.groupBy(messages, styleOf)) {
    const plain = style === "message" || style === "null message";
    context.strokeStyle = context.fillStyle = scene.palette.get(COLORS[style]);
    context.globalAlpha = plain ? faintness * (strong ? 1 : 0.7) : Math.sqrt(faintness);
    context.lineWidth = strong || (style === "straggler" && faintness > 0.6) ? 1.75 : 1;
    context.setLineDash(
      style === "antimessage" ? [4, 3] : style === "null message" ? [1.5, 2.5] : [],
    );
    const headed = messages.length <= MAX_HEADS;
    for (const message of members) drawArrow(context, scene, message, headed);
  }
  context.globalAlpha = 1;
  context.setLineDash([]);
}

function drawArrow(context: Context, scene: Scene, message: Message, headed: boolean): void {
  const [x1, y1, x2, y2] = scene.arrow(message);
  // Only the part on the canvas, since dashes along a line of a million pixels take long.
  const yAt = (x: number, otherwise: number) =>
    x2 > x1 ? y1 + ((y2 - y1) * (x - x1)) / (x2 - x1) : otherwise;
  const [left, right] = [scene.nearX(message.start), scene.nearX(message.end)];
  context.beginPath();
  context.moveTo(left, yAt(left, y1));
  context.lineTo(right, yAt(right, y2));
  context.stroke();
  if (headed) fillArrowhead(context, [x1, y1], [x2, y2], 6);
}
