// Gives dropped spreadsheets to the tables of a script.
import { isWorkbook, lackOfColumns, openTable, outline, type TableSource } from "../engine";
import { scriptOf } from "../setup/script";
import type { Setup } from "../setup/setup";

export const isSpreadsheet = ({ name }: File): boolean =>
  isWorkbook(name) || /\.(csv|tsv|txt)$/i.test(name);

interface Given {
  setup: Setup;
  /** The files that no table took. */
  left: File[];
  /** Why the first of those would not do. */
  lack?: string;
}

/** Each file becomes the tables whose columns it has. */
export async function withTables(setup: Setup, files: File[]): Promise<Given> {
  const model = scriptOf(setup.scenario);
  const wanted = model?.text ? (await outline(model.text, model)).tables : [];
  if (!model || wanted.length === 0) return { setup, left: files };
  const [tables, left] = [{} as Record<string, TableSource>, [] as File[]];
  let lack: string | undefined;
  for (const file of files) {
    // What is too large for a table may still be a trace.
    const table = isSpreadsheet(file) ? await openTable(file).catch(() => {}) : undefined;
    const lacks = await Promise.all(
      wanted.map(({ name, columns }) => table && lackOfColumns(table, name, columns)),
    );
    const fitting = wanted.filter((_, at) => lacks[at] === null).map(({ name }) => name);
    const names = table ? meant(fitting, table) : [];
    for (const name of names) tables[name] = { ...table };
    if (names.length > 0) continue;
    left.push(file);
    if (table) lack ??= wanted.map(({ name }, at) => `For ${name}: ${lacks[at]}.`).join(" ");
  }
  if (left.length === files.length) return { setup, left, lack };
  const scenario = {
    ...setup.scenario,
    model: { ...model, tables: { ...model.tables, ...tables } },
  };
  return { setup: { ...setup, scenario }, left, lack };
}

/** Where the columns suit several tables, the name of the file decides. Sheets have their own names. */
function meant(fitting: string[], { file, text }: TableSource): string[] {
  const sheets = text?.match(/\f/g)?.length ?? 0;
  if (fitting.length < 2 || sheets > 1) return fitting;
  const named = fitting.filter((name) => file?.toLowerCase().includes(name.toLowerCase()));
  if (named.length === 1) return named;
  throw new Error(
    `${file} has the columns of ${fitting.join(" and of ")}. Choose it as the file of one, under Tables in the form.`,
  );
}
