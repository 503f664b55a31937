export type Cell = string | number | boolean | null | undefined;

/** CSV in which text stays text: a spreadsheet would take `=1+1` for a formula. */
export function toCsv(rows: Cell[][]): string {
  const field = (cell: Cell) => {
    if (typeof cell !== "string") return String(cell ?? "");
    const text = /^[=+\-@\t\r]/.test(cell) ? `'${cell}` : cell;
    return /[",;\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  };
  // Without the byte order mark, Excel misreads units such as µs.
  return `\uFEFF${rows.map((row) => row.map(field).join(",")).join("\r\n")}\r\n`;
}
