import { readFileSync } from "node:fs";
import { join } from "node:path";
import { root } from "../../../scripts/lib/shell.mjs";

export const exampleScript = (name: string): string =>
  readFileSync(join(root, "crate/script/models", `${name}.js`), "utf8");

/** A model with one event at each of two LPs, whose third line is the body of `handle`. */
export const handling = (body: string): string => `export const lps = 2;
export function handle(state, event, lp) {
${body}
}
export function start(lp) { lp.schedule(1 + lp.id, { kind: "tick" }); return { list: [] }; }
`;
