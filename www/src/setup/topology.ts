// The graph that a model runs on, which outlasts a change of model.
import { ElasticError, type Scenario, type Topology } from "../engine";
import { exactly } from "../ui/format";
import { isScriptOnTopology } from "./script";

/** Rounded thirds and sevenths are this close to 1. */
const ROUNDING = 1e-4;

interface ListedArc {
  from: number;
  probability?: number | null;
}

/** Whether the model runs on any graph. The others bring their own, which can only be partitioned. */
export const takesTopology = (scenario: Scenario): boolean =>
  ["queueing", "synthetic"].includes(scenario.model?.kind) || isScriptOnTopology(scenario);

export const topologyIn = ({ model }: Scenario): Topology | undefined =>
  (model as { topology?: Topology } | undefined)?.topology ?? undefined;

/** The scenario with another kind of model, which has another scale of time. */
export function withModelKind(
  scenario: Scenario,
  kind: string,
  topology = topologyIn(scenario),
): Scenario {
  const { end_time: _, partition, ...general } = scenario;
  const next = { ...general, model: { kind } } as Scenario;
  if (!topology || !takesTopology(next)) return next;
  const kept = topology === topologyIn(scenario) && partition ? { partition } : {};
  return { ...next, ...kept, model: { kind, topology } } as Scenario;
}

/** Asks about the first LP of a drawing whose probabilities do not come to 1. The engine would take them as weights. */
export function routingQuestion(scenario: Scenario): ElasticError | undefined {
  const topology = topologyIn(scenario);
  if (topology?.kind !== "arcs" || !Array.isArray(topology.arcs)) return undefined;
  const arcs = topology.arcs as ListedArc[];
  // A figure above 1 shows that weights are meant.
  if (arcs.some((arc) => !arc || Number(arc.probability) > 1)) return undefined;
  for (const [from, exits] of Map.groupBy(arcs, (arc) => arc.from)) {
    const open = exits.filter(({ probability }) => probability == null).length;
    const sum = exits.reduce((total, { probability }) => total + (probability ?? 0), 0);
    const isSettled = open > 0 ? sum < 1 - ROUNDING : !(Math.abs(sum - 1) > ROUNDING);
    if (isSettled) continue;
    const name = (Array.isArray(topology.nodes) && topology.nodes[from]?.name) || from;
    const doubt = `The probabilities out of LP ${name} sum to ${exactly(short(sum))}`;
    return new ElasticError({
      kind: "input",
      field: "model.topology.arcs",
      message: `${doubt}, ${open > 0 ? "which leaves nothing for its other arcs" : "not 1"}. Change them, or choose what is meant.`,
      answers: answersFor(arcs, from, sum, open / exits.length),
    });
  }
  return undefined;
}

const short = (value: number) => Number(value.toPrecision(6));

/** `openShare` is the share of the LP's arcs that have no probability. */
function answersFor(arcs: ListedArc[], from: number, sum: number, openShare: number) {
  const changed = (to: (probability?: number) => number | undefined) =>
    arcs.map((arc) =>
      arc.from === from ? { ...arc, probability: to(arc.probability ?? undefined) } : arc,
    );
  const scaled = changed((own) => own && short((own * (1 - openShare)) / sum));
  const equal = { label: "All its arcs get the same share", value: changed(() => undefined) };
  if (openShare > 0) return [{ label: "Scale them down to make room", value: scaled }, equal];
  const isLoop = (arc: ListedArc & { to?: number }) => arc.from === from && arc.to === from;
  const looped = sum < 1 && !arcs.some(isLoop);
  const stay = {
    label: "The rest go to this LP again",
    value: [...arcs, { from, to: from, probability: short(1 - sum) }],
  };
  return [
    ...(sum > 0 ? [{ label: "Scale them to sum to 1", value: scaled }] : []),
    ...(looped ? [stay] : []),
    equal,
  ];
}
