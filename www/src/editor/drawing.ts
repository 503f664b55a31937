// The graph as the editor holds it, and its way out of and into a scenario.
import { type Fields, graph, layout, type Scenario, type Topology } from "../engine";
import { isScriptOnTopology } from "../setup/script";
import { takesTopology } from "../setup/topology";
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
export interface Drawing {
  nodes: Node[];
  arcs: Arc[];
  /** Whether the user has placed the LPs on processors, as opposed to the partitioner. */
  assigned: boolean;
  /** Whether its times were given with units, which makes logical time seconds. */
  isInSeconds: boolean;
}

/** The parts of a model that the editor touches. */
export interface EditedModel extends Fields {
  kind: string;
  topology?: Topology;
  groups?: (Fields & { lps?: number[] })[];
}

const MAX_NODES = 100_000;

export const modelOf = (scenario: Scenario) => scenario.model as EditedModel;
export const nameOf = ({ nodes }: Drawing, lp: number): string => nodes[lp]?.name ?? String(lp);

export function withModel(scenario: Scenario, model: EditedModel): Scenario {
  return { ...scenario, model: model as Scenario["model"] };
}

/** `resolved` has its defaults filled in. Each LP is on processor 0 until the layout is known. */
export async function drawingOf(resolved: Scenario): Promise<Drawing> {
  const torus = isScriptOnTopology(resolved) ? ({ kind: "torus" } as const) : undefined;
  const { topology = torus, groups = [] } = modelOf(resolved);
  const found =
    topology && takesTopology(resolved) ? await graph(topology) : await ownGraph(resolved);
  const { names, positions, service_means, servers, is_in_seconds: isInSeconds } = found;
  if (names.length > MAX_NODES) {
    throw new Error(
      `The editor draws up to ${MAX_NODES.toLocaleString("en")} LPs, and this model has more.`,
    );
  }
  // The engine fills in and scales the probabilities of a list; they should stay as they were given.
  const listed = topology?.kind === "arcs" ? listedArcs(topology.arcs) : undefined;
  const arcs = found.arcs.map(({ from, to, probability, latency }) => ({
    from,
    to,
    latency: latency ?? undefined,
    probability: (listed ? listed.get(`${from} ${to}`) : probability) ?? undefined,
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
  return { nodes, arcs, assigned: Array.isArray(resolved.partition), isInSeconds };
}

async function ownGraph(scenario: Scenario) {
  const { names, arcs, positions } = await layout(scenario);
  return {
    names,
    positions,
    service_means: [],
    servers: [],
    is_in_seconds: false,
    arcs: arcs.map(([from, to]) => ({ from, to, probability: undefined, latency: undefined })),
  };
}

/** The probabilities that a list states, by the ends of their arcs. Parallel arcs are drawn as one. */
function listedArcs(arcs: unknown): Map<string, number> {
  const stated = new Map<string, number>();
  for (const { from, to, probability } of (Array.isArray(arcs) ? arcs : []) as Arc[]) {
    const ends = `${from} ${to}`;
    if (probability != null) stated.set(ends, (stated.get(ends) ?? 0) + probability);
  }
  return stated;
}

export function topologyOf({ nodes, arcs, isInSeconds }: Drawing): Topology {
  const short = (value: number) => Number(value.toPrecision(6));
  const time = (value?: number) => (isInSeconds && value !== undefined ? `${value} s` : value);
  return {
    kind: "arcs",
    nodes: nodes.map(({ name, x, y, service_mean, servers }) => ({
      name,
      position: [short(x), short(y)],
      service_mean: time(service_mean),
      servers,
    })),
    arcs: isInSeconds ? arcs.map((arc) => ({ ...arc, latency: time(arc.latency) })) : arcs,
  };
}

/** The scenario after an edit. A generated or imported topology stays one until its graph changes. */
export function applied(scenario: Scenario, before: Drawing, after: Drawing): Scenario {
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

function groupsOf({ nodes }: Drawing): EditedModel["groups"] {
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
