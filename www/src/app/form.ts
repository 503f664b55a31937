// A script's parameters and tables, for someone who does not see its code.
import { html } from "lit";
import type { Fields, Outline } from "../engine";
import type { Field } from "../forms/field";
import { fileInput } from "../forms/file-input";
import { renderField } from "../forms/render";
import { withField } from "../forms/schema";
import type { ScriptModel } from "../setup/script";
import { words } from "../ui/format";

interface Setting {
  /** Empty if it is the only one. */
  name: string;
  values: Fields;
  /** What holds where it has no value, before the script's own defaults. */
  base?: Fields;
  set(values: Fields): void;
}

export function settingForm(
  { parameters }: Outline,
  { name: title, values, base = {}, set }: Setting,
) {
  const field = ({ name, help, default: usual }: NonNullable<typeof parameters>[number]) => {
    const control = renderField({
      schema: { type: usual === null ? "number" : typeof usual, description: help },
      label: words(name),
      path: `model.parameters.${name}`,
      scope: `${title.at(-1) ?? ""}-`,
      value: values[name],
      fallback: base[name] ?? usual ?? "not finite",
      set: (value) => set(withField(values, name, value)),
    });
    return html`<div>${control}<p class="hint" aria-hidden="true" ?hidden=${!help || title.endsWith("B")}>${help}</p></div>`;
  };
  return html`<div class="setting" role="group" aria-label=${title || "Parameters"}><h3>${title || "Settings"}</h3>${parameters?.map(field)}</div>`;
}

export function tableForms({ tables }: Outline, model: ScriptModel, set: (tables: Fields) => void) {
  return tables.map(({ name, columns, rows }) => {
    const given = model.tables ?? {};
    const description = `CSV or xlsx, with the columns ${columns.join(", ")}.`;
    const field: Field = {
      schema: { description },
      label: "",
      path: `model.tables.${name}`,
      scope: "",
      value: given[name],
      fallback: undefined,
      set: (value) => set(withField(given, name, value)),
    };
    const heads = Object.keys(rows[0] ?? {});
    const table = {
      key: name,
      title: words(name),
      help: `${description}${rows.length === 200 ? " These are its first rows." : ""}`,
      columns: heads.map((key) => ({
        key,
        label: words(key),
        format: "number",
        cells: rows
          .map((row) => row[key] ?? null)
          .map((cell) => (typeof cell === "number" || cell === null ? cell : String(cell))),
      })),
    };
    return html`<section class="card stack">
      ${heads.length > 0 ? html`<elastic-sheet .table=${table}></elastic-sheet>` : html`<h3>${table.title}</h3>`}
      ${fileInput(field, { ...given[name] })}
    </section>`;
  });
}
