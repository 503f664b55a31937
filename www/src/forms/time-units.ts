// A graph whose times have units makes logical time seconds, and the form's other times then say so.
import type { ReactiveControllerHost } from "lit";
import { graph, type Scenario, type Schema, type Topology } from "../engine";
import { topologyIn } from "../setup/topology";

/** Reading a larger file once more would hold up its run. */
const MAX_TEXT = 1 << 22;

function inSeconds(schema: Schema, names: string[]): Schema {
  const properties = { ...schema.properties };
  for (const name of names) properties[name] = { ...properties[name], "x-unit": "s" };
  return { ...schema, properties };
}

export class TimeUnits {
  private topology?: Topology;
  private isInSeconds = false;

  constructor(private readonly host: ReactiveControllerHost) {}

  of(schema: Schema, scenario: Scenario): Schema {
    this.follow(scenario.model?.kind === "queueing" ? topologyIn(scenario) : undefined);
    if (!this.isInSeconds) return schema;
    const { model, ...others } = inSeconds(schema, ["end_time"]).properties ?? {};
    const oneOf = model?.oneOf?.map((option) =>
      option.properties?.kind?.const === "queueing"
        ? inSeconds(option, ["service_mean", "service_minimum"])
        : option,
    );
    return {
      ...schema,
      properties: { ...schema.properties, ...others, model: { ...model, oneOf } },
    };
  }

  private async follow(topology?: Topology): Promise<void> {
    if (topology === this.topology) return;
    this.topology = topology;
    const isRead =
      topology?.kind === "arcs" ||
      (topology?.kind === "file" && Number(topology.text?.length) < MAX_TEXT);
    if (!isRead) this.isInSeconds = false;
    // A graph with a mistake fails to run too, and that is where the user is told.
    const found = isRead ? await graph(topology).catch(() => undefined) : undefined;
    if (topology !== this.topology || !found || found.is_in_seconds === this.isInSeconds) return;
    this.isInSeconds = found.is_in_seconds;
    this.host.requestUpdate();
  }
}
