// The graph as the editor holds it, and its way out of and into a scenario.
import { type Fields, graph, layout, type Scenario, type Topology } from "../engine";
import { isScriptOnTopology } from "../setup/script";
import { place } from "../topology/placement";

export interface Node {
  /** Without one, an LP goes by its number. */
  name?: string;
  x: number;
  y: number;
  processor: number;
  /** Its own, in a queueing network. */
  service_mean?: number;
  servers?: number;
  /** The parameters in which it differs from the other LPs of a synthetic model. */
  own?: Fields;
}

export interface Arc {
  from: number;
  to: number;
  probability?: number;
  latency?: number;
}

/** Never changed in place. */
export interface Draft {
  nodes: Node[];
  arcs: Arc[];
  /** Whether the user has placed the LPs on processors, as opposed to the partitioner. */
  assigned: boolean;
}

/** The parts of a model that the editor touches. */
export interface EditedModel extends Fields {
  kind: string;
  topology?: Topology;
  groups?: (Fields & { lps?: number[] })[];
}

const MAX_NODES = 100_000;

export const modelOf = (scenario: Scenario) => scenario.model as EditedModel;
export const nameOf = ({ nodes }: Draft, lp: number): string => nodes[lp]?.name ?? String(lp);

/** Whether the model runs on any graph. The others bring their own, which can only be partitioned. */
export const takesTopology = (scenario: Scenario): boolean =>
  ["queueing", "synthetic"].includes(scenario.model.kind) || isScriptOnTopology(scenario);

export function withModel(scenario: Scenario, model: EditedModel): Scenario {
  return { ...scenario, model: model as Scenario["model"] };
}

/** `resolved` has its defaults filled in. Each LP is on processor 0 until the layout is known. */
export async function draftOf(resolved: Scenario): Promise<Draft> {
  const torus = isScriptOnTopology(resolved) ? ({ kind: "torus" } as const) : undefined;
  const { topology = torus, groups = [] } = modelOf(resolved);
  const found =
    topology && takesTopology(resolved) ? await graph(topology) : await ownGraph(resolved);
  const { names, positions, service_means, servers } = found;
  if (names.length > MAX_NODES) {
    throw new Error(
      `The editor draws up to ${MAX_NODES.toLocaleString("en")} LPs, and this model has more.`,
    );
  }
  // The engine fills in the probabilities that a list leaves open; they should stay open.
  const listed = topology?.kind === "arcs" ? listedArcs(topology.arcs) : undefined;
  const arcs = found.arcs.map(({ from, to, probability, latency }) => ({
    from,
    to,
    latency: latency ?? undefined,
    probability: (listed && !listed.has(`${from} ${to}`) ? undefined : probability) ?? undefined,
  }));
  const points =
    positions ?? place({ names, arcs: arcs.map(({ from, to }) => [from, to]), positions });
  const nodes: Node[] = points.map(([x, y], lp) => {
    const name = names[lp] === String(lp) ? undefined : names[lp];
    const station = { service_mean: service_means[lp] ?? undefined, servers: servers[lp] };
    return { name, x, y, processor: 0, ...station };
  });
  for (const { lps = [], ...own } of groups) {
    for (const lp of lps) if (nodes[lp]) nodes[lp].own = own;
  }
  return { nodes, arcs, assigned: Array.isArray(resolved.partition) };
}

async function ownGraph(scenario: Scenario) {
  const { names, arcs, positions } = await layout(scenario);
  return {
    names,
    positions,
    service_means: [],
    servers: [],
    arcs: arcs.map(([from, to]) => ({ from, to, probability: undefined, latency: undefined })),
  };
}

/** The arcs that state a probability. */
function listedArcs(arcs: unknown): Set<string> {
  const all = (Array.isArray(arcs) ? arcs : []) as Arc[];
  return new Set(
    all.filter((arc) => arc.probability != null).map(({ from, to }) => `${from} ${to}`),
  );
}

export function topologyOf({ nodes, arcs }: Draft): Topology {
  const short = (value: number) => Number(value.toPrecision(6));
  return {
    kind: "arcs",
    nodes: nodes.map(({ name, x, y, service_mean, servers }) => ({
      name,
      position: [short(x), short(y)],
      service_mean,
      servers,
    })),
    arcs,
  };
}

/** The scenario after an edit. A generated or imported topology stays one until its graph changes. */
export function applied(scenario: Scenario, before: Draft, after: Draft): Scenario {
  const differ = (...fields: (keyof Node)[]) =>
    before.nodes.length !== after.nodes.length ||
    after.nodes.some((node, lp) =>
      fields.some((field) => node[field] !== before.nodes[lp]?.[field]),
    );
  const model = { ...modelOf(scenario) };
  if (before.arcs !== after.arcs || differ("name", "x", "y", "service_mean", "servers"))
    model.topology = topologyOf(after);
  if (model.kind === "synthetic" && differ("own")) model.groups = groupsOf(after);
  const edited = withModel(scenario, model);
  if (after.assigned) edited.partition = after.nodes.map(({ processor }) => processor);
  else if (before.assigned) delete edited.partition;
  return edited;
}

function groupsOf({ nodes }: Draft): EditedModel["groups"] {
  const groups = Map.groupBy(nodes.keys(), (lp) => JSON.stringify(nodes[lp]?.own ?? {}));
  groups.delete("{}");
  return [...groups].map(([own, lps]) => ({ lps, ...JSON.parse(own) }));
}

/** The scenario on another graph, without what referred to the LPs of the old one. */
export function onTopology(scenario: Scenario, topology: Topology): Scenario {
  const { groups: _, ...model } = takesTopology(scenario)
    ? modelOf(scenario)
    : { kind: "synthetic", groups: [] };
  const next = withModel(scenario, { ...model, topology });
  if (Array.isArray(next.partition)) delete next.partition;
  // Another kind of model has another scale of time.
  if (!takesTopology(scenario)) delete next.end_time;
  return next;
}
