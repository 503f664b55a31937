// Reads the engine's JSON Schema as a form needs it.
import { schema as engineSchema, type Fields, isFields, type Schema } from "../engine";
import { words } from "../ui/format";

/** One of the forms that a value may take: a kind, a keyword or a type. */
export interface Choice {
  label: string;
  schema: Schema;
  /** The `kind` of an object, or the keyword. */
  name?: string;
  matches(value: unknown): boolean;
  initial: unknown;
}

export async function scenarioSchema(): Promise<Schema> {
  const { $defs = {} } = await engineSchema();
  const schema = inlined({ $ref: "Scenario" }, $defs);
  const { platform } = schema.properties ?? {};
  // A browser cannot be a rank of an MPI job.
  if (platform)
    platform.oneOf = platform.oneOf?.filter((one) => one.properties?.kind?.const !== "mpi");
  return schema;
}

/** Replaces each reference with its target, and drops the `null` of optional values. */
export function inlined(schema: Schema, definitions: Record<string, Schema>): Schema {
  const { $ref, anyOf, oneOf, properties, ...own } = schema;
  const inline = (inner: Schema) => inlined(inner, definitions);
  const alternatives = (oneOf ?? anyOf)?.filter(({ type }) => type !== "null").map(inline);
  const target = definitions[$ref?.split("/").pop() ?? ""];
  // A type's title names the type, and a field's label is its own name.
  const base: Schema = target
    ? { ...inline(target), title: undefined }
    : alternatives?.length === 1
      ? { ...alternatives[0] }
      : { oneOf: alternatives };
  const result = { ...base, ...own };
  if (Array.isArray(result.type)) {
    const types = result.type.filter((type) => type !== "null");
    if (types.length > 1) result.oneOf = types.map((type) => ({ type }));
    result.type = types.length > 1 ? undefined : types[0];
  }
  if (own.additionalProperties) result.additionalProperties = inline(own.additionalProperties);
  if (properties) {
    const entries = Object.entries(properties).map(([name, field]) => [name, inline(field)]);
    result.properties = { ...base.properties, ...Object.fromEntries(entries) };
  }
  return result;
}

/** The alternatives that a schema offers; none if it has just one form. */
export function choicesOf(schema: Schema): Choice[] {
  if (schema.enum) {
    return schema.enum.filter((value) => value !== null).map((value) => choice({ const: value }));
  }
  return (schema.oneOf ?? []).flatMap((option) =>
    option.oneOf || option.enum ? choicesOf(option) : choice(option),
  );
}

const TYPES: Record<
  string,
  [label: string, matches: (value: unknown) => boolean, initial: unknown]
> = {
  number: ["A number", (value) => typeof value === "number" || typeof value === "string", 1],
  integer: ["A number", (value) => typeof value === "number" || typeof value === "string", 1],
  string: ["Text", (value) => typeof value === "string", ""],
  boolean: ["Yes or no", (value) => typeof value === "boolean", true],
  array: ["A list", Array.isArray, []],
};

function choice(schema: Schema): Choice {
  const kind = schema.properties?.kind?.const;
  const keyword = kind ?? schema.const;
  if (keyword === undefined) {
    const [label, matches, initial] = TYPES[String(schema.type)] ?? ["Custom", isFields, {}];
    return { label: schema.title ?? label, schema, matches, initial: schema.default ?? initial };
  }
  return {
    label: schema.title ?? words(String(keyword)),
    schema,
    name: String(keyword),
    matches: (value) => (kind && isFields(value) ? value.kind : value) === keyword,
    initial: kind ? { kind } : keyword,
  };
}

/** The choice that a value has taken. Keywords go first, since a number field also holds mistyped text. */
export function chosen(choices: Choice[], value: unknown): Choice | undefined {
  const matching = choices.filter((option) => option.matches(value));
  return matching.find(({ name }) => name !== undefined) ?? matching[0];
}

/** A doc comment as plain text. */
export function helpOf({ description = "" }: Schema): string {
  return description.replaceAll("`", "").replace(/\s+/g, " ");
}

/** A copy with one field replaced, or removed if the value is undefined. */
export function withField<T extends object>(fields: T, name: string, value: unknown): T {
  const copy: Fields = { ...fields, [name]: value };
  if (value === undefined) delete copy[name];
  return copy as T;
}
