// Under the lanes, on the same clock: each processor's logical time, above GVT.
import { formatTick } from "../ui/format";
import { seriesColor } from "../ui/theme";
import { COLORS, type Scene, ticksBetween } from "./scene";
import { sampled } from "./search";

type Point = { start: number; time: number };

/** Of all the lines together. Beyond this they are drawn from a sample, to keep up with the frames. */
const MAX_POINTS = 3000;
const MIN_STEP = 8;

export function drawGraph(context: CanvasRenderingContext2D, scene: Scene): void {
  const { recording, palette, from, to, heights } = scene;
  const budget = MAX_POINTS / scene.processors.length;
  const clocks = scene.processors.map((processor) =>
    sampled<Point>(recording.lanes[processor]?.executions ?? [], from, to, budget),
  );
  const gvt = sampled(recording.gvt, from, to, scene.width / 4);
  let [least, most] = [gvt[0]?.time ?? 0, gvt.at(-1)?.time ?? 0];
  for (const points of clocks) for (const { time } of points) if (time > most) most = time;
  if (most <= least) most = least + 1;
  const bottom = heights.graphTop + heights.graph;
  const y = (time: number) =>
    bottom - (heights.graph * (Math.max(time, least) - least)) / (most - least);

  context.textAlign = "right";
  for (const tick of ticksBetween(least, most, 3)) {
    context.fillStyle = palette.get("var(--line)");
    context.fillRect(scene.left, y(tick), scene.right - scene.left, 1);
    context.fillStyle = palette.get("var(--muted)");
    context.fillText(formatTick(tick), scene.left - 6, y(tick), scene.left - 6);
  }
  context.textAlign = "left";
  context.fillText("Logical time of each processor, above GVT", scene.left, heights.graphTop - 8);

  const last = scene.nearX(recording.end);
  context.save();
  context.beginPath();
  context.rect(scene.left, heights.graphTop - 2, scene.right - scene.left, heights.graph + 4);
  context.clip();
  context.lineJoin = "bevel";
  clocks.forEach((points, row) => {
    context.strokeStyle = palette.get(seriesColor(scene.processors[row] ?? 0));
    context.lineWidth = points.length > 60 ? 1 : 1.5;
    context.stroke(stairs(scene, points, y, last));
  });
  const line = stairs(scene, gvt, y, last);
  context.strokeStyle = context.fillStyle = palette.get(COLORS.gvt);
  context.lineWidth = 2;
  context.stroke(line);
  line.lineTo(last, bottom);
  line.lineTo(scene.nearX(gvt[0]?.start ?? 0), bottom);
  context.globalAlpha = 0.12;
  context.fill(line);
  context.restore();
}

/** A step line, or a plain one where its steps would be too small to see. */
function stairs(scene: Scene, points: Point[], y: (time: number) => number, last: number): Path2D {
  const path = new Path2D();
  let before: [x: number, y: number] | undefined;
  for (const { start, time } of points) {
    const x = scene.nearX(start);
    if (before && x - before[0] > MIN_STEP) path.lineTo(x, before[1]);
    before = [x, y(time)];
    path.lineTo(...before);
  }
  if (before) path.lineTo(last, before[1]);
  return path;
}
