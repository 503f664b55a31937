// The fields of a scenario that an experiment can vary, with values worth trying.

import { html } from "lit";
import { live } from "lit/directives/live.js";
import { isFields, type Schema } from "../engine";
import { choicesOf, chosen } from "../forms/schema";
import { mainScenario } from "../setup/setup";
import { inputOf } from "../ui/controls";
import { words } from "../ui/format";
import { labelled, text } from "./controls";
import type { Context } from "./experiment";

export interface Variable {
  path: string;
  label: string;
  unit?: string;
  suggested: (string | number | boolean)[];
}

const OTHER = "…";
const NOT_VARIED = ["version", "kind", "file", "text", "tables", "picture", "fork"];

/** A script's parameters may have any name and any value, and the script says no more of them. */
const isInScript = (path: string[]) => path[0] === "model" && path[1] === "parameters";

export function variablesOf({ schema, setup }: Context): Variable[] {
  return schema ? walk(schema, mainScenario(setup), []) : [];
}

function walk(schema: Schema, given: unknown, path: string[], names: string[] = []): Variable[] {
  const value = given ?? schema.default;
  const choices = choicesOf(schema);
  const { properties } = chosen(choices, value)?.schema ?? schema;
  if (properties) {
    return Object.entries(properties).flatMap(([name, field]) => {
      if (NOT_VARIED.includes(name) && !isInScript(path)) return [];
      const label = field.title ?? words(name);
      return walk(
        field,
        isFields(value) ? value[name] : undefined,
        [...path, name],
        [...names, label],
      );
    });
  }
  const suggested = suggest(schema, value, path);
  const label = (names.length > 1 ? names.slice(1) : names).join(" › ");
  return suggested.length > (isInScript(path) ? 0 : 1)
    ? [{ path: path.join("."), label, unit: schema["x-unit"], suggested }]
    : [];
}

function suggest(schema: Schema, value: unknown, path: string[]): Variable["suggested"] {
  const choices = choicesOf(schema);
  const numeric = [schema, ...choices.map((choice) => choice.schema)].find(
    ({ type }) => type === "number" || type === "integer",
  );
  if (schema.type === "boolean") return [false, true];
  if (schema.type === "string" && isInScript(path)) return [String(value ?? "")];
  if (!numeric)
    return choices.flatMap(({ initial }) => (typeof initial === "string" ? initial : []));
  if (path.at(-1) === "processors" && !isInScript(path)) return [1, 2, 4, 8];
  if (numeric.maximum === 1) return [0, 0.25, 0.5, 0.75, 1];
  // A script does not say which of its numbers count things.
  const seemsWhole = isInScript(path) && Number.isInteger(value) && Math.abs(Number(value)) > 1;
  const whole = numeric.type === "integer" || seemsWhole;
  const usual =
    (typeof value === "number" && value) || (schema["x-unit"] === "s" ? 1e-5 : whole ? 4 : 1);
  const values = [0.25, 0.5, 1, 2, 4].map((factor) =>
    whole
      ? Math.sign(usual) * Math.ceil(Math.abs(usual) * factor)
      : Number((usual * factor).toPrecision(3)),
  );
  const { minimum = -Infinity, maximum = Infinity } = numeric;
  return [...new Set(values)]
    .filter((one) => one >= minimum && one <= maximum)
    .sort((a, b) => a - b);
}

/** A menu of the fields. Its last entry lets the user type the path of any other. */
export function fieldMenu(
  label: string,
  variables: Variable[],
  path: string,
  set: (path: string, variable?: Variable) => void,
) {
  const known = variables.some((variable) => variable.path === path);
  const change = (event: Event) => {
    const variable = variables.find((one) => one.path === inputOf(event).value);
    set(variable?.path ?? "", variable);
  };
  const groups = Map.groupBy(variables, (one) =>
    one.path.includes(".") ? words(one.path.split(".")[0] ?? "") : "Run",
  );
  const option = (one: Variable) =>
    html`<option value=${one.path} .selected=${live(one.path === path)}>${one.label}</option>`;
  const select = html`<select aria-label=${label} @change=${change}>
    ${[...groups].map(([group, members]) => html`<optgroup label=${group}>${members.map(option)}</optgroup>`)}
    <option value=${OTHER} .selected=${live(!known)}>Another field…</option>
  </select>`;
  const typed = (value: string) => set(value.trim());
  return [
    labelled(label, select),
    known ? "" : text(`${label}: path`, path, typed, "model.groups.0.population"),
  ];
}
