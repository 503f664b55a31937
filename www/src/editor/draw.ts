// One frame of the editor's canvas.
import { fillArrowhead, type Point } from "../ui/canvas";
import { formatNumber } from "../ui/format";
import { type Palette, seriesColor } from "../ui/theme";
import { along, type Camera } from "./camera";
import { type Arc, type Drawing, type Node, nameOf } from "./drawing";
import type { Selection } from "./edits";

type Context = CanvasRenderingContext2D;

/** Of more arcs of one look than this, an even sample is drawn. Zooming in shows the rest. */
const MAX_ARCS = 2000;
const MAX_DETAILED_ARCS = 800;
const MAX_NAMED_BELOW = 128;
const MIN_LABELLED_RADIUS = 8;

export interface Frame {
  drawing: Drawing;
  camera: Camera;
  palette: Palette;
  selection: Selection;
  /** The cluster of each processor, if there are clusters. */
  clusters?: number[];
  width: number;
  height: number;
  /** An arc or a selection box that is being dragged out. */
  sketch?: { kind: "arc" | "box"; from: Point; to: Point };
}

export function drawFrame(context: Context, frame: Frame): void {
  const { drawing, camera, width, height } = frame;
  const pixels = drawing.nodes.map((node) => camera.pixel(node));
  // One bit for each edge of the canvas that an LP lies beyond.
  const beyond = pixels.map(
    ([x, y]) =>
      +(x < -40) | (+(x > width + 40) << 1) | (+(y < -40) << 2) | (+(y > height + 40) << 3),
  );
  const lps = [...pixels.keys()].filter((lp) => beyond[lp] === 0);
  const arcs = drawing.arcs.filter(
    ({ from, to }) => ((beyond[from] ?? 0) & (beyond[to] ?? 0)) === 0,
  );
  context.textAlign = "center";
  context.textBaseline = "middle";
  drawClusters(context, frame, lps, pixels);
  drawArcs(context, frame, arcs);
  drawNodes(context, frame, lps, pixels);
  drawSketch(context, frame);
}

function disc(context: Context, [x, y]: Point, radius: number): void {
  if (radius < 2.5) {
    context.fillRect(x - radius, y - radius, 2 * radius, 2 * radius);
    return;
  }
  context.beginPath();
  context.arc(x, y, radius, 0, 2 * Math.PI);
  context.fill();
}

export const clusterColor = (cluster: number): string =>
  `color-mix(in srgb, ${seriesColor(7 - (cluster % 8))} 22%, var(--surface))`;

function drawClusters(context: Context, frame: Frame, lps: number[], pixels: Point[]): void {
  const { clusters, drawing, camera, palette } = frame;
  if (!clusters) return;
  for (const [cluster, members] of Map.groupBy(
    lps,
    (lp) => clusters[drawing.nodes[lp]?.processor ?? 0],
  )) {
    context.fillStyle = palette.get(clusterColor(cluster ?? 0));
    for (const lp of members) disc(context, pixels[lp] as Point, camera.radius * 2.3);
  }
}

function drawArcs(context: Context, frame: Frame, arcs: Arc[]): void {
  const { drawing, camera, palette, selection } = frame;
  const detailed = arcs.length <= MAX_DETAILED_ARCS && camera.radius > 3;
  const crosses = ({ from, to }: Arc) =>
    drawing.nodes[from]?.processor !== drawing.nodes[to]?.processor;
  const stroke = (some: Arc[], color: string, width: number) => {
    context.strokeStyle = context.fillStyle = palette.get(color);
    context.lineWidth = width;
    const stride = Math.ceil(some.length / MAX_ARCS);
    for (let index = 0; index < some.length; index += stride)
      drawArc(context, frame, some[index] as Arc, detailed);
  };
  // In a crowd, the long arcs step back, so that those round a torus do not hide its grid.
  const isFaint = (arc: Arc) => arcs.length > 100 && camera.isLong(drawing, arc);
  for (const [faint, some] of Map.groupBy(arcs, isFaint)) {
    context.globalAlpha =
      Math.max(0.3, Math.min(1, 25 / Math.sqrt(arcs.length))) * (faint ? 0.3 : 1);
    stroke(
      some.filter((arc) => !crosses(arc)),
      "var(--line-strong)",
      1,
    );
    stroke(some.filter(crosses), "var(--muted)", 1);
  }
  context.globalAlpha = 1;

  const only = selection.lps.length === 1 ? selection.lps[0] : undefined;
  const chosen = arcs.filter(
    (arc) => arc.from === only || arc === drawing.arcs[selection.arc ?? -1],
  );
  stroke(chosen, "var(--accent)", detailed ? 2 : 1);
  if (camera.radius < MIN_LABELLED_RADIUS) return;
  for (const arc of arcs.length <= 40 ? arcs : chosen.slice(0, 40)) {
    if (arc.probability === undefined) continue;
    label(
      context,
      frame,
      formatNumber(arc.probability),
      along(camera.curve(drawing, arc), 0.4),
      "var(--muted)",
    );
  }
}

function drawArc(context: Context, { camera, drawing }: Frame, arc: Arc, detailed: boolean): void {
  context.beginPath();
  if (!detailed) {
    context.moveTo(...camera.pixel(drawing.nodes[arc.from] as Node));
    context.lineTo(...camera.pixel(drawing.nodes[arc.to] as Node));
    context.stroke();
    return;
  }
  const [start, control, end] = camera.curve(drawing, arc);
  context.moveTo(...start);
  context.quadraticCurveTo(...control, ...end);
  context.stroke();
  fillArrowhead(context, control, end, 3 + camera.radius / 3);
}

function drawNodes(context: Context, frame: Frame, lps: number[], pixels: Point[]): void {
  const { drawing, palette, selection } = frame;
  const { radius } = frame.camera;
  const selected = new Set(selection.lps);
  const paint = (some: number[], color: string, size: number) => {
    context.fillStyle = palette.get(color);
    for (const lp of some) disc(context, pixels[lp] as Point, size);
  };
  const ringed = lps.filter((lp) => selected.has(lp));
  paint(ringed, "var(--accent)", radius + (radius < 2.5 ? 1.5 : 4.5));
  if (radius >= 2.5) paint(ringed, "var(--surface)", radius + 2);
  const labelled = radius >= MIN_LABELLED_RADIUS;
  for (const [index, members] of Map.groupBy(
    lps,
    (lp) => (drawing.nodes[lp]?.processor ?? 0) % 8,
  )) {
    paint(members, seriesColor(index), radius);
    if (labelled)
      paint(members, `color-mix(in srgb, ${seriesColor(index)} 35%, var(--surface))`, radius - 2);
  }
  if (!labelled) return;
  // All names go inside or all below, so that like LPs look alike.
  const fits = lps.every((lp) => nameOf(drawing, lp).length * 7 < 2 * radius);
  for (const lp of lps) {
    const [x, y] = pixels[lp] as Point;
    const name = nameOf(drawing, lp);
    const text = name.length > 16 ? `${name.slice(0, 15)}…` : name;
    context.fillStyle = palette.get("var(--text)");
    if (fits) context.fillText(text, x, y + 0.5);
    else if (lps.length <= MAX_NAMED_BELOW || selected.has(lp))
      label(context, frame, text, [x, y + radius + 10], "var(--text)");
    if (Object.keys(drawing.nodes[lp]?.own ?? {}).length === 0) continue;
    context.fillStyle = palette.get("var(--text)");
    disc(context, [x + 0.75 * radius, y - 0.75 * radius], 3);
  }
}

function label(context: Context, { palette }: Frame, text: string, at: Point, color: string): void {
  context.strokeStyle = palette.get("var(--surface)");
  context.lineWidth = 6;
  context.lineJoin = "round";
  context.strokeText(text, ...at);
  context.fillStyle = palette.get(color);
  context.fillText(text, ...at);
}

function drawSketch(context: Context, { sketch, palette }: Frame): void {
  if (!sketch) return;
  const [[x1, y1], [x2, y2]] = [sketch.from, sketch.to];
  context.strokeStyle = palette.get("var(--accent)");
  context.lineWidth = 1.5;
  context.setLineDash([5, 4]);
  context.beginPath();
  context.moveTo(x1, y1);
  if (sketch.kind === "box") context.rect(x1, y1, x2 - x1, y2 - y1);
  else context.lineTo(x2, y2);
  context.stroke();
}
