import { html, nothing, type TemplateResult } from "lit";
import { decode, type Fields, openTable } from "../engine";
import { messageOf } from "../ui/format";
import { pickFiles } from "../ui/pick-files";
import { describedBy, type Field, holdsError, idOf, labelled } from "./field";

/** One button for an object's `file` and `text`. */
export function fileInput(owner: Field, fields: Fields): TemplateResult {
  const isTable = owner.path.startsWith("model.tables.");
  const needs = isTable ? owner.schema.description : "";
  const schema = { description: `${needs} Read in your browser. Nothing is uploaded.` };
  const field = { ...owner, schema, label: "File", path: `${owner.path}.file` };
  const invalid = holdsError(field) || holdsError({ ...owner, path: `${owner.path}.text` });
  const choose = async (event: Event) => {
    const button = event.currentTarget as HTMLElement;
    const [file] = await pickFiles();
    try {
      // All that a table or a topology holds beside its file are answers about that file.
      const kept = fields.kind === "file" ? { kind: "file" } : fields;
      if (file && isTable) owner.set(await openTable(file));
      else if (file) owner.set({ ...kept, file: file.name, text: await decode(file) });
    } catch (error) {
      const detail = { error: { field: field.path, message: messageOf(error) } };
      button.dispatchEvent(
        new CustomEvent("setup-error", { detail, bubbles: true, composed: true }),
      );
    }
  };
  const name = fields.file ?? (fields.text ? "Text in the scenario" : "Choose…");
  const control = html`<button id=${idOf(field)} class="file" aria-describedby=${describedBy(field)}
    @click=${choose}><span>${name}</span></button>`;
  const clear = html`<button class="quiet small" @click=${() => owner.set(undefined)}>Use the script's own rows</button>`;
  return html`${labelled(field, control, invalid)}${isTable && owner.value ? clear : nothing}`;
}
