// Reads the tables that the engine makes. Tables and columns are found by their keys.
import type { Rows } from "../chart/csv";
import type { Cell, Column, Table } from "../engine";
import { formatNumber, formatSeconds, formatShare } from "../ui/format";

const collator = new Intl.Collator("en", { numeric: true });

export const tableIn = (tables: Table[], key: string): Table | undefined =>
  tables.find((table) => table.key === key);

export const columnIn = (table: Table | undefined, key: unknown): Column | undefined =>
  table?.columns.find((column) => column.key === key);

/** The numbers of its rows. */
export const rowsOf = ({ columns }: Table): number[] =>
  Array.from({ length: columns[0]?.cells.length ?? 0 }, (_, row) => row);

function cellAt({ cells }: Column, row: number): Cell {
  const cell = cells[row] ?? null;
  return typeof cells === "string" && cell !== null ? Number(cell) : cell;
}

/** What is sorted and saved. */
export function valueAt(column: Column, row: number): number | string | null {
  let cell = cellAt(column, row);
  while (cell && typeof cell === "object") cell = cell.value;
  return cell;
}

/** What is shown. */
export function textAt(column: Column | undefined, row: number): string {
  const cell = column && cellAt(column, row);
  if (typeof cell !== "number") return typeof cell === "string" ? cell : (cell?.text ?? "–");
  if (column?.format === "share") return formatShare(cell);
  return column?.format === "seconds" ? formatSeconds(cell) : formatNumber(cell);
}

export const isEmpty = ({ cells }: Column): boolean =>
  typeof cells !== "string" && cells.every((cell) => cell === null);

/** Numbers by size, text as people sort it, and empty cells last. The next column breaks ties. */
export function sortedRows(table: Table, key: string, sign: number): number[] {
  const rows = rowsOf(table);
  const at = table.columns.findIndex((column) => column.key === key);
  for (const column of table.columns.slice(at, at + 2).reverse()) {
    const values = rowsOf(table).map((row) => {
      const value = valueAt(column, row);
      return value === "Infinity" || value === "-Infinity" ? Number(value) : value;
    });
    rows.sort((first, second) => {
      const [a, b] = [values[first], values[second]];
      if (a == null || b == null) return Number(a == null) - Number(b == null);
      if (typeof a === "number" && typeof b === "number") return sign * (a - b) || 0;
      return sign * collator.compare(String(a), String(b));
    });
  }
  return rows;
}

/** The rows that have this value in this column, without the column. */
export function where(table: Table, key: string, value: string): Table {
  const chosen = columnIn(table, key);
  const rows = rowsOf(table).filter((row) => chosen && valueAt(chosen, row) === value);
  const columns = table.columns
    .filter((column) => column !== chosen)
    .map((column) => ({ ...column, cells: rows.map((row) => cellAt(column, row)) }));
  return { ...table, key: `${table.key}/${value}`, columns };
}

/** The values under the columns' keys, as the command's CSV has them. */
export function csvRows(table: Table, rows = rowsOf(table)): Rows {
  const { columns } = table;
  const line = (row: number) => columns.map((column) => valueAt(column, row));
  return [columns.map(({ key }) => key), ...rows.map(line)];
}
