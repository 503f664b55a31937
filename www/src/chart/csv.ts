import { toCsv } from "../engine";
import { download } from "../ui/download";

export type Rows = (string | number | boolean | null | undefined)[][];

/** Hands the user a file of these rows, or of CSV that the engine has made already. */
export async function saveCsv(name: string, content: Rows | string): Promise<void> {
  const csv = typeof content === "string" ? content : await toCsv(content);
  // Without the byte order mark, Excel misreads units such as µs.
  download(`${name}.csv`, `\uFEFF${csv}`, "text/csv");
}
