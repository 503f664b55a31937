// A script's own parameters, as a part of the schema that forms and sweeps are made from.
import type { ReactiveControllerHost } from "lit";
import { outline, resolve, type Scenario, type Schema } from "../engine";
import { afterTyping, FIRST_SCRIPT, scriptOf } from "../setup/script";

/** The schema with the parameters of the scenario's script, or undefined if that does not load. */
async function withScript(schema: Schema, scenario: Scenario): Promise<Schema | undefined> {
  const model = scriptOf(scenario);
  if (!model) return schema;
  const text = model.text ?? scriptOf(await resolve(FIRST_SCRIPT))?.text ?? "";
  const { parameters, needs_topology, end_time } = await outline(text, model.parameters);
  if (!parameters) return undefined;
  const fields = parameters.map(({ name, help, default: value }): [string, Schema] => [
    name,
    {
      type: value === null ? "number" : typeof value,
      description: help,
      default: value ?? "not finite",
    },
  ]);
  // A value for a parameter that the script lacks needs a field too, in which to clear it.
  const strays = Object.keys(model.parameters ?? {}).filter(
    (name) => !fields.some(([own]) => own === name),
  );
  fields.push(...strays.map((name): [string, Schema] => [name, {}]));

  const fitted = (option: Schema): Schema => {
    if (option.properties?.kind?.const !== "script") return option;
    const { parameters: _, topology = {}, ...properties } = option.properties;
    if (fields.length > 0) properties.parameters = { properties: Object.fromEntries(fields) };
    if (needs_topology || model.topology)
      properties.topology = { ...topology, default: { kind: "torus" } };
    return { ...option, properties };
  };
  const general = schema.properties;
  const own = {
    model: { ...general?.model, oneOf: general?.model?.oneOf?.map(fitted) },
    end_time: { ...general?.end_time, default: end_time ?? undefined },
  };
  return { ...schema, properties: { ...general, ...own } };
}

/** Follows a scenario's script with the schema. While the script has a mistake, the last one stays. */
export class FittedSchema {
  private fitted?: Schema;
  private scenario?: Scenario;

  constructor(private readonly host: ReactiveControllerHost) {}

  of(schema: Schema, scenario: Scenario): Schema {
    const { model } = scenario;
    if (model?.kind !== "script") return schema;
    if (model !== this.scenario?.model) this.follow(schema, scenario);
    return this.fitted ?? schema;
  }

  private async follow(schema: Schema, scenario: Scenario): Promise<void> {
    const pause = afterTyping(this.scenario, scenario);
    this.scenario = scenario;
    await pause;
    if (scenario !== this.scenario) return;
    // The view says that the engine has failed.
    const fitted = await withScript(schema, scenario).catch(() => undefined);
    if (scenario !== this.scenario || !fitted) return;
    this.fitted = fitted;
    this.host.requestUpdate();
  }
}
