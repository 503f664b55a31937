// Turns a schema and a value into controls.

import { html, nothing, type TemplateResult } from "lit";
import { keyed } from "lit/directives/keyed.js";
import { live } from "lit/directives/live.js";
import { type Fields, isFields } from "../engine";
import { inputOf } from "../ui/controls";
import { words } from "../ui/format";
import { describedBy, errorLine, type Field, holdsError, idOf, labelled } from "./field";
import { fileInput } from "./file-input";
import { checkbox, jsonInput, numberInput, stringInput } from "./inputs";
import { type Choice, choicesOf, chosen, helpOf, withField } from "./schema";

export function renderField(field: Field): TemplateResult {
  const choices = choicesOf(field.schema);
  const [number, ...others] = choices.filter(({ schema }) => schema.const === undefined);
  if (others.length === 0 && /^(number|integer)$/.test(String(number?.schema.type))) {
    return numberInput(
      { ...field, schema: { ...number?.schema, ...field.schema } },
      choices.flatMap(({ name }) => name ?? []),
    );
  }
  if (choices.length > 0) return renderChoice(field, choices);
  if (field.schema.properties) {
    return html`<fieldset><legend>${field.label}</legend>${renderFields(field)}</fieldset>`;
  }
  const { type } = field.schema;
  if (type === "number" || type === "integer") return numberInput(field);
  if (type === "string") return stringInput(field);
  return type === "boolean" ? checkbox(field) : jsonInput(field);
}

/** A menu of the choices, then the controls of the chosen one. */
function renderChoice(field: Field, choices: Choice[]): TemplateResult {
  const current = chosen(choices, field.value ?? field.fallback);
  const fallback = current?.matches(field.fallback) ? field.fallback : undefined;
  const actual = current?.matches(field.actual) ? field.actual : undefined;
  const schema = { "x-unit": field.schema["x-unit"], ...current?.schema };
  const inner = current && { ...field, schema, fallback, actual };
  const usual = chosen(choices, field.value == null ? field.actual : undefined)?.label;
  const hasControls = inner && inner.schema.const === undefined;
  const invalid = !hasControls && holdsError(field);
  const change = (event: Event) => field.set(choices[Number(inputOf(event).value)]?.initial);

  const select = html`<select id=${idOf(field)} aria-invalid=${invalid}
    aria-describedby=${describedBy(field)} @change=${change}>
    ${field.fallback == null || !current ? html`<option value="-1" .selected=${live(!current)}>${usual ? `Default: ${usual}` : "Default"}</option>` : nothing}
    ${choices.map((option, index) => html`<option value=${index} .selected=${live(option === current)}>${option.label}</option>`)}
  </select>`;
  const description = [helpOf(field.schema), current ? helpOf(current.schema) : ""].join(" ");
  const menu = labelled({ ...field, schema: { description } }, select, invalid);
  if (!hasControls) return menu;
  const controls = inner.schema.properties
    ? renderFields(inner)
    : renderField({
        ...inner,
        scope: `${field.scope}value-`,
        label: `${field.label} value`,
      });
  return html`${menu}<div class="nested">${keyed(current.label, controls)}</div>`;
}

/** The field of an object. */
export function childOf(parent: Field, name: string): Field {
  const own = parent.schema.properties?.[name] ?? {};
  // The mean of a distribution of seconds is in seconds.
  const schema = { "x-unit": parent.schema["x-unit"], ...own };
  const fields = fieldsOf(parent);
  return {
    ...parent,
    schema,
    label: schema.title ?? words(name),
    path: parent.path ? `${parent.path}.${name}` : name,
    value: fields[name] ?? undefined,
    fallback: (isFields(parent.fallback) ? parent.fallback[name] : undefined) ?? schema.default,
    actual: isFields(parent.actual) ? parent.actual[name] : undefined,
    set: (value) => parent.set(withField(fields, name, value)),
  };
}

function fieldsOf({ value, fallback }: Field): Fields {
  return [value, fallback].find(isFields) ?? {};
}

/** The controls for an object's fields, with the advanced ones folded away. */
export function renderFields(parent: Field, omitted: string[] = []): TemplateResult {
  const properties = parent.schema.properties ?? {};
  const hasFile =
    "file" in properties && "text" in properties && !parent.path.endsWith(".parameters");
  const all = Object.keys(properties)
    // A choice's own kind has its menu. A script may have a parameter of that name.
    .filter((name) => name !== "kind" || properties.kind?.const === undefined)
    .map((name) => ({ ...childOf(parent, name), name }));
  const children = all.filter(
    ({ name }) => !omitted.includes(name) && !(hasFile && /^(file|text)$/.test(name)),
  );
  const isAdvanced = ({ schema }: Field) => schema["x-advanced"];
  const advanced = children.every(isAdvanced) ? [] : children.filter(isAdvanced);
  // The fold opens for an error inside it, and stays as the user leaves it otherwise.
  const unfold = advanced.some(holdsError) ? live(true) : false;
  return html`
    ${errorLine({ ...parent, scope: `${parent.scope}whole-` }, holdsError(parent) && !all.some(holdsError))}
    ${hasFile ? fileInput(parent, fieldsOf(parent)) : nothing}
    ${children.filter((child) => !advanced.includes(child)).map(renderField)}
    ${
      advanced.length > 0
        ? html`<details class="advanced" ?open=${unfold}><summary>More</summary>${advanced.map(renderField)}</details>`
        : nothing
    }
  `;
}
