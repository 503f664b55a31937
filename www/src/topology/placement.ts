import { forceLink, forceManyBody, forceSimulation, forceX, forceY } from "d3-force";
import type { Layout } from "../engine";
import type { Point } from "../ui/canvas";

type Graph = Pick<Layout, "names" | "arcs" | "positions">;

/** Beyond this, forces would hold up the page. */
const MAX_FORCE_NODES = 200;

/** A place for each LP, within the unit square: the graph's own, or one that keeps neighbours near. */
export function place({ names, arcs, positions }: Graph): Point[] {
  const count = names.length;
  if (positions?.length === count) return normalised(positions as Point[]);
  if (arcs.length === 0) return normalised(grid(count));
  const points = spread(count, arcs);
  return normalised(count <= MAX_FORCE_NODES ? relaxed(points, arcs) : points);
}

function grid(count: number): Point[] {
  const columns = Math.ceil(Math.sqrt(count * 2));
  return Array.from({ length: count }, (_, i) => [i % columns, Math.floor(i / columns)]);
}

/** Halves the picture again and again, parting each piece's LPs by their distance from its rim. */
function spread(count: number, arcs: Graph["arcs"]): Point[] {
  const neighbours: number[][] = Array.from({ length: count }, () => []);
  for (const [from, to] of arcs) {
    neighbours[from]?.push(to);
    neighbours[to]?.push(from);
  }
  const points: Point[] = new Array(count);
  const unseen = new Uint8Array(count);
  const breadthFirst = (nodes: number[]) => {
    for (const node of nodes) unseen[node] = 1;
    const order: number[] = [];
    const visit = (node: number) => {
      if (unseen[node]) order.push(node);
      unseen[node] = 0;
    };
    let next = 0;
    for (const start of nodes) {
      visit(start);
      while (next < order.length) neighbours[order[next++] as number]?.forEach(visit);
    }
    return order;
  };
  const fill = (nodes: number[], x: number, y: number, width: number, height: number) => {
    if (nodes.length === 1) {
      points[nodes[0] as number] = [x + width / 2, y + height / 2];
      return;
    }
    const order = breadthFirst(breadthFirst(nodes).reverse());
    const second = order.splice(order.length >> 1);
    const share = order.length / nodes.length;
    if (width > height) {
      fill(order, x, y, width * share, height);
      fill(second, x + width * share, y, width * (1 - share), height);
    } else {
      fill(order, x, y, width, height * share);
      fill(second, x, y + height * share, width, height * (1 - share));
    }
  };
  fill([...neighbours.keys()], 0, 0, 1.8, 1);
  return points;
}

function relaxed(points: Point[], arcs: Graph["arcs"]): Point[] {
  const size = 40 * Math.sqrt(points.length);
  const nodes = points.map(([x, y]) => ({ x: x * size, y: y * size }));
  const links = arcs
    .filter(([from, to]) => from !== to)
    .map(([source, target]) => ({ source, target }));
  forceSimulation(nodes)
    .force("link", forceLink(links))
    .force("charge", forceManyBody().strength(-90))
    .force("x", forceX(size * 0.9).strength(0.03))
    .force("y", forceY(size / 2).strength(0.08))
    .alphaDecay(0.04)
    .stop()
    .tick(120);
  return nodes.map(({ x, y }) => [x, y]);
}

/** Moves the points to the origin and scales the longer side to 1. */
function normalised(points: Point[]): Point[] {
  const least = (axis: 0 | 1) =>
    points.reduce((min, point) => Math.min(min, point[axis]), Infinity);
  const [left, top] = [least(0), least(1)];
  const side = points.reduce((max, [x, y]) => Math.max(max, x - left, y - top), 0) || 1;
  return points.map(([x, y]) => [(x - left) / side, (y - top) / side]);
}
