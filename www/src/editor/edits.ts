// The changes that a user can make to a drawing. Each gives a new one.
import type { Arc, Drawing, Node } from "./drawing";

/** What is selected: some LPs, or one arc by its index. */
export interface Selection {
  lps: number[];
  arc?: number;
}

export const NOTHING: Selection = { lps: [] };

export function changeNodes(
  drawing: Drawing,
  lps: number[],
  change: (node: Node) => Partial<Node>,
): Drawing {
  const chosen = new Set(lps);
  const nodes = drawing.nodes.map((node, lp) =>
    chosen.has(lp) ? { ...node, ...change(node) } : node,
  );
  return { ...drawing, nodes };
}

export function move(drawing: Drawing, lps: number[], dx: number, dy: number): Drawing {
  return changeNodes(drawing, lps, ({ x, y }) => ({ x: x + dx, y: y + dy }));
}

export function assign(drawing: Drawing, lps: number[], processor: number): Drawing {
  return { ...changeNodes(drawing, lps, () => ({ processor })), assigned: true };
}

/** The new LP joins the processor of the nearest one. */
export function addNode(drawing: Drawing, x: number, y: number): Drawing {
  const processor = drawing.nodes[nearestNode(drawing, x, y, Infinity) ?? 0]?.processor ?? 0;
  return { ...drawing, nodes: [...drawing.nodes, { x, y, processor }] };
}

export function addArc(drawing: Drawing, from: number, to: number): Drawing {
  if (drawing.arcs.some((arc) => arc.from === from && arc.to === to)) return drawing;
  return { ...drawing, arcs: [...drawing.arcs, { from, to }] };
}

export function changeArc(drawing: Drawing, index: number, change: Partial<Arc>): Drawing {
  const arcs = drawing.arcs.map((arc, at) => (at === index ? { ...arc, ...change } : arc));
  return { ...drawing, arcs };
}

/** The share of its sender's traffic that an arc takes. */
export function shareOf({ arcs }: Drawing, { from, probability }: Arc): number {
  const exits = arcs.filter((arc) => arc.from === from);
  const open = exits.filter((arc) => arc.probability === undefined).length;
  const taken = exits.reduce((sum, arc) => sum + (arc.probability ?? 0), 0);
  if (probability === undefined) return Math.max(0, 1 - taken) / open;
  return open > 0 ? probability : probability / (taken || 1);
}

/** A model needs an LP, so the last one stays. */
export function canRemove({ nodes }: Drawing, { lps, arc }: Selection): boolean {
  return arc !== undefined || (lps.length > 0 && lps.length < nodes.length);
}

/** The LPs after a removed one move up. */
export function remove(drawing: Drawing, { lps, arc }: Selection): Drawing {
  const gone = new Set(lps);
  let count = 0;
  const numbers = drawing.nodes.map((_, lp) => (gone.has(lp) ? -1 : count++));
  const arcs = drawing.arcs
    .filter(({ from, to }, index) => index !== arc && !gone.has(from) && !gone.has(to))
    .map((kept) => ({
      ...kept,
      from: numbers[kept.from] as number,
      to: numbers[kept.to] as number,
    }));
  return { ...drawing, nodes: drawing.nodes.filter((_, lp) => !gone.has(lp)), arcs };
}

export function nearestNode({ nodes }: Drawing, x: number, y: number, reach: number) {
  let [nearest, least] = [undefined as number | undefined, reach * reach];
  nodes.forEach((node, lp) => {
    const squared = (node.x - x) ** 2 + (node.y - y) ** 2;
    if (squared < least) [nearest, least] = [lp, squared];
  });
  return nearest;
}
