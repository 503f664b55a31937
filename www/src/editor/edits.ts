// The changes that a user can make to a draft. Each gives a new one.
import type { Arc, Draft, Node } from "./draft";

/** What is selected: some LPs, or one arc by its index. */
export interface Selection {
  lps: number[];
  arc?: number;
}

export const NOTHING: Selection = { lps: [] };

export function changeNodes(
  draft: Draft,
  lps: number[],
  change: (node: Node) => Partial<Node>,
): Draft {
  const chosen = new Set(lps);
  const nodes = draft.nodes.map((node, lp) =>
    chosen.has(lp) ? { ...node, ...change(node) } : node,
  );
  return { ...draft, nodes };
}

export function move(draft: Draft, lps: number[], dx: number, dy: number): Draft {
  return changeNodes(draft, lps, ({ x, y }) => ({ x: x + dx, y: y + dy }));
}

export function assign(draft: Draft, lps: number[], processor: number): Draft {
  return { ...changeNodes(draft, lps, () => ({ processor })), assigned: true };
}

/** The new LP joins the processor of the nearest one. */
export function addNode(draft: Draft, x: number, y: number): Draft {
  const processor = draft.nodes[nearestNode(draft, x, y, Infinity) ?? 0]?.processor ?? 0;
  return { ...draft, nodes: [...draft.nodes, { x, y, processor }] };
}

export function addArc(draft: Draft, from: number, to: number): Draft {
  if (draft.arcs.some((arc) => arc.from === from && arc.to === to)) return draft;
  // Where the other arcs have taken all the traffic, they give up an equal share to the new one.
  const others = draft.arcs.filter((arc) => arc.from === from);
  const taken = others.reduce((sum, { probability = 0 }) => sum + probability, 0);
  const kept = taken > 1 - 1e-6 ? others.length / (others.length + 1) / taken : 1;
  const shrink = (arc: Arc) =>
    arc.from === from && arc.probability && kept !== 1
      ? { ...arc, probability: Number((arc.probability * kept).toPrecision(6)) }
      : arc;
  return { ...draft, arcs: [...draft.arcs.map(shrink), { from, to }] };
}

export function changeArc(draft: Draft, index: number, change: Partial<Arc>): Draft {
  const arcs = draft.arcs.map((arc, at) => (at === index ? { ...arc, ...change } : arc));
  return { ...draft, arcs };
}

/** The share of its sender's traffic that an arc takes. */
export function shareOf({ arcs }: Draft, { from, probability }: Arc): number {
  const exits = arcs.filter((arc) => arc.from === from);
  const open = exits.filter((arc) => arc.probability === undefined).length;
  const taken = exits.reduce((sum, arc) => sum + (arc.probability ?? 0), 0);
  if (probability === undefined) return Math.max(0, 1 - taken) / open;
  return open > 0 ? probability : probability / (taken || 1);
}

/** A model needs an LP, so the last one stays. */
export function canRemove({ nodes }: Draft, { lps, arc }: Selection): boolean {
  return arc !== undefined || (lps.length > 0 && lps.length < nodes.length);
}

/** The LPs after a removed one move up. */
export function remove(draft: Draft, { lps, arc }: Selection): Draft {
  const gone = new Set(lps);
  let count = 0;
  const numbers = draft.nodes.map((_, lp) => (gone.has(lp) ? -1 : count++));
  const arcs = draft.arcs
    .filter(({ from, to }, index) => index !== arc && !gone.has(from) && !gone.has(to))
    .map((kept) => ({
      ...kept,
      from: numbers[kept.from] as number,
      to: numbers[kept.to] as number,
    }));
  return { ...draft, nodes: draft.nodes.filter((_, lp) => !gone.has(lp)), arcs };
}

export function nearestNode({ nodes }: Draft, x: number, y: number, reach: number) {
  let [nearest, least] = [undefined as number | undefined, reach * reach];
  nodes.forEach((node, lp) => {
    const squared = (node.x - x) ** 2 + (node.y - y) ** 2;
    if (squared < least) [nearest, least] = [lp, squared];
  });
  return nearest;
}
