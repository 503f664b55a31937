// How a setup divides its LPs among processors, and those among clusters.
import type { Platform, Protocol } from "../engine";
import { platformTraits } from "../setup/platforms";
import { processorsOf, type Setup } from "../setup/setup";
import type { Drawing } from "./drawing";

/** As the scenario says or, where it leaves that to the machine, as many as are in use. */
export function processorCount({ scenario }: Setup, { nodes }: Drawing): number {
  const used = nodes.reduce((most, { processor }) => Math.max(most, processor + 1), 1);
  return processorsOf(scenario) ?? used;
}

/** The cluster of each processor, if Local Time Warp is among the protocols and has been given any. */
export function clustersOf({ protocols }: Setup, processors: number): number[] | undefined {
  const { clusters } = (protocols.find(isClustered) ?? {}) as { clusters?: number | number[][] };
  if (clusters == null) return undefined;
  return Array.from({ length: processors }, (_, processor) =>
    Array.isArray(clusters)
      ? Math.max(
          0,
          clusters.findIndex((members) => members.includes?.(processor)),
        )
      : Math.floor((processor * clusters) / processors),
  );
}

const isClustered = ({ kind }: Protocol) => kind === "local-time-warp";

/** Gives Local Time Warp these clusters, and adds it to the protocols if it is not there. */
export function withClusters(setup: Setup, clusterOf: number[]): Setup {
  const groups = [...Map.groupBy(clusterOf.keys(), (processor) => clusterOf[processor] ?? 0)];
  const clusters = groups.sort(([a], [b]) => a - b).map(([, members]) => members);
  const all = setup.protocols.some(isClustered)
    ? setup.protocols
    : [...setup.protocols, { kind: "local-time-warp" } as Protocol];
  return { ...setup, protocols: all.map((one) => (isClustered(one) ? { ...one, clusters } : one)) };
}

/** LPs and clusters that referred to a processor that is gone move to the last one. */
export function withProcessors(setup: Setup, processors: number): Setup {
  const { platform = { kind: "threads" }, partition } = setup.scenario;
  const kind = platformTraits({ platform }).parallel ? platform.kind : "virtual";
  const scenario = { ...setup.scenario, platform: { ...platform, kind, processors } as Platform };
  if (Array.isArray(partition))
    scenario.partition = partition.map((at) => Math.min(at, processors - 1));
  const clusters = clustersOf(setup, processors);
  return clusters ? withClusters({ ...setup, scenario }, clusters) : { ...setup, scenario };
}
