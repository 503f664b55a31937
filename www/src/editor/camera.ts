import type { Point } from "../ui/canvas";
import type { Arc, Drawing, Node } from "./drawing";

const LARGEST_RADIUS = 15;
const MARGIN = 40;

/** Maps the graph's coordinates, which may be in any unit, to the canvas's pixels. */
export class Camera {
  scale = 1;
  private left = 0;
  private top = 0;
  /** The usual distance between neighbours, and the scale that shows the whole graph. */
  private spacing = 1;
  private fitted = 1;

  /** Of an LP, in pixels. */
  get radius(): number {
    return Math.max(1, Math.min(LARGEST_RADIUS, 0.24 * this.spacing * this.scale));
  }

  fit({ nodes }: Drawing, width: number, height: number): void {
    const range = (axis: "x" | "y") =>
      nodes.reduce<Point>(
        ([least, most], node) => [Math.min(least, node[axis]), Math.max(most, node[axis])],
        [Infinity, -Infinity],
      );
    const [[left, right], [top, bottom]] = [range("x"), range("y")];
    const [across, down] = [right - left, bottom - top];
    this.spacing =
      Math.max(Math.sqrt((across * down) / nodes.length), (across + down) / nodes.length) || 1;
    this.fitted = this.scale = Math.min(
      (width - 2 * MARGIN) / across,
      (height - 2 * MARGIN) / down,
      140 / this.spacing,
    );
    this.left = (width - (left + right) * this.scale) / 2;
    this.top = (height - (top + bottom) * this.scale) / 2;
  }

  pan(dx: number, dy: number): void {
    this.left += dx;
    this.top += dy;
  }

  /** Magnifies about a pixel, which stays where it is. */
  zoom(factor: number, x: number, y: number): void {
    const scale = Math.max(this.fitted / 8, Math.min(5000 / this.spacing, this.scale * factor));
    this.left = x - ((x - this.left) * scale) / this.scale;
    this.top = y - ((y - this.top) * scale) / this.scale;
    this.scale = scale;
  }

  pixel({ x, y }: Pick<Node, "x" | "y">): Point {
    return [this.left + x * this.scale, this.top + y * this.scale];
  }

  place(x: number, y: number): Point {
    return [(x - this.left) / this.scale, (y - this.top) / this.scale];
  }

  /**
   * An arc as a quadratic curve from rim to rim: its start, control point and end. It bends to its
   * left, so that the two directions of a link lie apart, and a long arc clears the LPs under it.
   */
  curve({ nodes }: Drawing, { from, to }: Arc): [Point, Point, Point] {
    const [[x1, y1], [x2, y2]] = [this.pixel(nodes[from] as Node), this.pixel(nodes[to] as Node)];
    const { radius } = this;
    if (from === to) {
      const rim = y1 - 0.7 * radius;
      return [
        [x1 - 0.7 * radius, rim],
        [x1, y1 - 4 * radius],
        [x1 + 0.7 * radius, rim],
      ];
    }
    const control: Point = [(x1 + x2) / 2 + (y2 - y1) * 0.12, (y1 + y2) / 2 - (x2 - x1) * 0.12];
    const rim = (x: number, y: number): Point => {
      const share = (radius + 1.5) / (Math.hypot(control[0] - x, control[1] - y) || 1);
      return [x + (control[0] - x) * share, y + (control[1] - y) * share];
    };
    return [rim(x1, y1), control, rim(x2, y2)];
  }

  isLong({ nodes }: Drawing, { from, to }: Arc): boolean {
    const [start, end] = [nodes[from] as Node, nodes[to] as Node];
    return Math.hypot(end.x - start.x, end.y - start.y) > 4 * this.spacing;
  }

  /** The index of the arc nearest to a pixel, within `reach`. */
  arcAt(drawing: Drawing, x: number, y: number, reach: number): number | undefined {
    let [nearest, least] = [undefined as number | undefined, reach];
    drawing.arcs.forEach((arc, index) => {
      const curve = this.curve(drawing, arc);
      const [[x1, y1], , [x2, y2]] = curve;
      const [dx, dy] = [x2 - x1, y2 - y1];
      const share = ((x - x1) * dx + (y - y1) * dy) / (dx * dx + dy * dy);
      const [nearX, nearY] = along(curve, Math.max(0, Math.min(1, share)));
      const distance = Math.hypot(nearX - x, nearY - y);
      if (distance < least) [nearest, least] = [index, distance];
    });
    return nearest;
  }
}

/** The point a share of the way along a curve. */
export function along([start, control, end]: [Point, Point, Point], share: number): Point {
  const blend = (axis: 0 | 1) =>
    (1 - share) ** 2 * start[axis] +
    2 * share * (1 - share) * control[axis] +
    share ** 2 * end[axis];
  return [blend(0), blend(1)];
}
