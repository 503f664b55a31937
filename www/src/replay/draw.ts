// One frame of the space-time diagram.
import { secondsUnit } from "../ui/format";
import { seriesColor } from "../ui/theme";
import { drawGraph } from "./draw-graph";
import { drawCommitLine, drawHighlight, drawLanes, drawVeiledTimes } from "./draw-lanes";
import type { Item } from "./recording";
import { type Scene, ticksBetween } from "./scene";

type Context = CanvasRenderingContext2D;

export interface Selection {
  item: Item;
  related: Item[];
}

export function drawFrame(context: Context, scene: Scene, selection?: Selection): void {
  const { heights, palette, left, right, recording } = scene;
  const veil = (opacity: number, x: number, top: number, bottom: number) => {
    context.fillStyle = palette.get("var(--surface)");
    context.globalAlpha = opacity;
    context.fillRect(x, top, scene.width - x, bottom - top);
    context.globalAlpha = 1;
  };
  const messages = scene.messages();
  context.textBaseline = "middle";
  drawAxes(context, scene);
  if (heights.total > heights.graphTop) drawGraph(context, scene);

  context.save();
  context.beginPath();
  context.rect(left - 5, 0, right - left + 10, heights.total);
  context.clip();
  context.textAlign = "center";
  drawLanes(context, scene, messages ?? []);
  const playhead = scene.nearX(scene.now);
  if (selection) veil(0.78, 0, heights.lanesTop, heights.lanesBottom);
  else {
    veil(0.7, playhead, heights.lanesTop, heights.lanesBottom);
    veil(0.7, playhead, heights.graphTop - 2, heights.total);
  }
  drawVeiledTimes(context, scene, selection ? scene.from : Math.max(scene.from, scene.now));
  if (selection) drawHighlight(context, scene, selection.related, selection.item);
  else if (scene.now >= scene.from && scene.now < recording.end) drawCommitLine(context, scene);

  context.fillStyle = palette.get("var(--accent)");
  context.fillRect(playhead - 0.75, heights.lanesTop - 4, 1.5, heights.total);
  context.beginPath();
  context.arc(playhead, heights.lanesTop - 3, 3.5, 0, 2 * Math.PI);
  context.fill();
  context.restore();

  context.fillStyle = palette.get("var(--muted)");
  const after = Math.max(left, scene.nearX(recording.end)) + 10;
  context.textAlign = "left";
  const ending = recording.truncated ? "Not recorded" : "Finished";
  if (after < right - 70)
    context.fillText(ending, after, (heights.lanesTop + heights.lanesBottom) / 2);
  context.textAlign = "right";
  if (!messages && scene.width > 480) {
    context.fillText("Zoom in to see the messages", right, heights.lanesBottom + 9);
  }
}

function drawAxes(context: Context, scene: Scene): void {
  const { heights, palette, left, right, from, to } = scene;
  const unit = secondsUnit(to);
  const ticks = ticksBetween(from / unit.size, to / unit.size, (right - left) / 80);
  for (const tick of ticks) {
    const x = Math.round(scene.x(tick * unit.size));
    context.fillStyle = palette.get("var(--line)");
    context.fillRect(x, heights.lanesTop - 3, 1, heights.lanesBottom - heights.lanesTop + 3);
    context.fillStyle = palette.get("var(--muted)");
    context.textAlign = x > right - 24 ? "right" : "center";
    context.fillText(`${tick} ${unit.name}`, x, 7);
  }
  context.textAlign = "left";
  for (const processor of scene.processors) {
    const y = scene.y(processor);
    context.fillStyle = palette.get("var(--line)");
    context.fillRect(left, y - 0.5, right - left, 1);
    context.fillStyle = palette.get(seriesColor(processor));
    context.fillRect(0, y - 5, 3, 10);
    context.fillStyle = palette.get("var(--text)");
    context.fillText(`P${processor}`, 7, y + 0.5, left - 12);
  }
}
