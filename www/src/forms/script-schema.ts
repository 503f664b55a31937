// A script's own parameters, as a part of the schema that forms and sweeps are made from.
import type { ReactiveControllerHost } from "lit";
import {
  type Outline,
  outline,
  presets,
  resolve,
  type Scenario,
  type Schema,
  type ScriptParameter,
} from "../engine";
import { FIRST_RULE, type Rule } from "../setup/rule";
import { afterTyping, FIRST_SCRIPT, scriptOf, TYPING_PAUSE_MS } from "../setup/script";

/** The kind's fields, with one for each of a script's `parameters`. */
function withParameters(option: Schema, parameters: ScriptParameter[], given: object = {}): Schema {
  const fields = parameters.map(({ name, help, default: value }): [string, Schema] => [
    name,
    {
      type: value === null ? "number" : typeof value,
      description: help,
      default: value ?? "not finite",
    },
  ]);
  // A value for a parameter that the script lacks needs a field too, in which to clear it.
  const strays = Object.keys(given).filter((name) => !fields.some(([own]) => own === name));
  fields.push(...strays.map((name): [string, Schema] => [name, {}]));
  const { parameters: _, ...properties } = option.properties ?? {};
  if (fields.length > 0) properties.parameters = { properties: Object.fromEntries(fields) };
  return { ...option, properties };
}

/** One for each of a script's `tables`, and for any other that is given, in which to clear it. */
function tableFields(option: Schema, tables: Outline["tables"], given: object = {}) {
  const field = (name: string): [string, Schema] => {
    const columns = tables.find((table) => table.name === name)?.columns.join(", ");
    const description = `CSV or xlsx${columns ? `, with the columns ${columns}` : ""}.`;
    const {
      file = {},
      text = {},
      ...answers
    } = option.properties?.tables?.additionalProperties?.properties ?? {};
    return [name, { description, properties: { file, text, ...(name in given && answers) } }];
  };
  return [...new Set([...tables.map(({ name }) => name), ...Object.keys(given)])].map(field);
}

/** The schema with the parameters of the scenario's script, or undefined if that does not load. */
async function withScript(schema: Schema, scenario: Scenario): Promise<Schema | undefined> {
  const model = scriptOf(scenario);
  if (!model) return schema;
  const text = model.text ?? scriptOf(await resolve(FIRST_SCRIPT))?.text ?? "";
  const { parameters, tables, needs_topology, end_time } = await outline(text, model);
  if (!parameters) return undefined;

  const fitted = (option: Schema): Schema => {
    if (option.properties?.kind?.const !== "script") return option;
    const {
      topology = {},
      tables: _,
      picture: __,
      ...properties
    } = withParameters(option, parameters, model.parameters).properties ?? {};
    const fields = tableFields(option, tables, model.tables);
    if (fields.length > 0) properties.tables = { properties: Object.fromEntries(fields) };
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
  private schema?: Schema;
  private scenario?: Scenario;

  constructor(private readonly host: ReactiveControllerHost) {}

  of(schema: Schema, scenario: Scenario): Schema {
    const { model } = scenario;
    if (model?.kind !== "script") return schema;
    if (model !== this.scenario?.model || schema !== this.schema) this.follow(schema, scenario);
    return this.fitted ?? schema;
  }

  private async follow(schema: Schema, scenario: Scenario): Promise<void> {
    const pause = afterTyping(this.scenario, scenario);
    [this.schema, this.scenario] = [schema, scenario];
    await pause;
    if (scenario !== this.scenario) return;
    // The view says that the engine has failed.
    const fitted = await withScript(schema, scenario).catch(() => undefined);
    if (scenario !== this.scenario || schema !== this.schema || !fitted) return;
    this.fitted = fitted;
    this.host.requestUpdate();
  }
}

/** The same for the rules of a race, by their places in it. */
export class FittedRules {
  private readonly rules: Rule[] = [];
  private readonly parameters: ScriptParameter[][] = [];

  constructor(private readonly host: ReactiveControllerHost) {}

  of(option: Schema, rule: Rule, index: number): Schema {
    if (rule !== this.rules[index]) this.follow(rule, index).catch(() => {});
    return withParameters(option, this.parameters[index] ?? [], rule.parameters);
  }

  private async follow(rule: Rule, index: number): Promise<void> {
    const isTyping = this.rules[index] && this.rules[index].text !== rule.text;
    this.rules[index] = rule;
    if (isTyping) await new Promise((resolve) => setTimeout(resolve, TYPING_PAUSE_MS));
    if (rule !== this.rules[index]) return;
    const usual = async () =>
      (await presets()).find(({ name }) => name === FIRST_RULE)?.scenario.protocol as Rule;
    const { parameters } = await outline(rule.text ?? (await usual()).text ?? "", rule, true);
    if (rule !== this.rules[index] || !parameters) return;
    this.parameters[index] = parameters;
    this.host.requestUpdate();
  }
}
