// Finds Rust modules of one folder that import each other, directly or through others of it.
// A folder's own `mod.rs` is not counted among them, but what it re-exports is followed.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";

/** @typedef {Map<string, string>} Sources each module's text, by its path, such as `crate::run` */

const NOT_CODE =
  /\/\/.*|\/\*[\s\S]*?\*\/|\br(#*)"[\s\S]*?"\1|"(?:\\[\s\S]|[^"\\])*"|'(?:\\.|[^'\\])'/g;
const TESTS = /^#\[cfg\((?:all\()?test\b.*\n(?:pub\S* )?mod \w+ \{[\s\S]*?^\}/gm;
const USE = /\buse\s+([^;]+);/g;
const PATH = /\b(?:crate|super)(?:::\w+)+/g;

/** The modules of the crate whose `src` folder this is, but for its tests.
 * @param {string} folder
 * @returns {Sources} */
export function readCrate(folder) {
  const files = readdirSync(folder, { recursive: true, encoding: "utf8" });
  const modules = files.filter((file) => file.endsWith(".rs") && !/\btests\b/.test(file));
  const pathOf = (/** @type {string} */ file) =>
    `crate/${file}`.replace(/([\\/](mod|lib))?\.rs$/, "").replace(/[\\/]/g, "::");
  return new Map(modules.map((file) => [pathOf(file), readFileSync(join(folder, file), "utf8")]));
}

/** `a::{b, c as d}` gives `a::b` and `a::c as d`.
 * @param {string} tree
 * @returns {string[]} */
function expand(tree) {
  const innermost = /((?:\w+::)*)\{([^{}]*)\}/;
  const prefixed = (/** @type {string[]} */ ...[, prefix, items = ""]) =>
    items.replace(/[^,\s][^,]*/g, (item) => prefix + item);
  if (innermost.test(tree)) return expand(tree.replace(innermost, prefixed));
  return tree.split(",").flatMap((path) => path.trim().replace(/::self$/, "") || []);
}

/** For each module, the modules that define what it names.
 * @param {Sources} sources */
function importsOf(sources) {
  const modules = new Map(
    [...sources].map(([module, text]) => {
      const code = text.replace(NOT_CODE, "").replace(TESTS, "");
      const uses = [...code.matchAll(USE)].flatMap(([, tree = ""]) => expand(tree));
      const names = new Map(uses.map((use) => [use.split(/::| as /).at(-1), use.split(" as ")[0]]));
      const paths = [
        ...uses.map((use) => use.split(" as ")[0] ?? ""),
        ...(code.replace(USE, "").match(PATH) ?? []),
      ];
      return [module, { names, paths }];
    }),
  );
  /** @type {(module: string, path: string[], hops?: number) => string} */
  const resolve = (module, [first, ...rest], hops = 0) => {
    if (first === undefined) return module;
    if (first === "crate") return resolve("crate", rest, hops);
    if (first === "super") return resolve(module.replace(/::\w+$/, ""), rest, hops);
    if (first === "self") return resolve(module, rest, hops);
    if (modules.has(`${module}::${first}`)) return resolve(`${module}::${first}`, rest, hops);
    // A name from another crate can lead to itself.
    const source = hops < 10 && modules.get(module)?.names.get(first);
    return source ? resolve(module, [...source.split("::"), ...rest], hops + 1) : module;
  };
  return [...modules].flatMap(([module, { paths }]) =>
    paths.map((path) => [module, resolve(module, path.split("::"))]),
  );
}

/** One circle for each group of modules that all reach each other, as `crate::run: a → b → a`.
 * @param {Sources} sources */
export function findCircles(sources) {
  /** @type {Map<string, Set<string>>} */
  const arcs = new Map();
  for (const pair of importsOf(sources)) {
    const [from = [], to = []] = pair.map((module) => module.split("::"));
    const fork = from.findIndex((name, depth) => name !== to[depth]);
    if (fork < 0 || fork >= to.length) continue;
    const [a = "", b = ""] = [from, to].map((path) => path.slice(0, fork + 1).join("::"));
    arcs.set(a, (arcs.get(a) ?? new Set()).add(b));
  }
  const [circles, reported] = [/** @type {string[]} */ ([]), new Set()];
  for (const start of [...arcs.keys()].sort()) {
    // A map goes on to the entries that are added to it, so this is a breadth-first search.
    const ways = new Map([[start, [start]]]);
    for (const [last, way] of ways)
      for (const next of arcs.get(last) ?? []) if (!ways.has(next)) ways.set(next, [...way, next]);
    const circle = [...ways].find(([last]) => arcs.get(last)?.has(start))?.[1];
    if (!circle || reported.has(start)) continue;
    for (const module of circle) reported.add(module);
    const names = [...circle, start].map((module) => module.split("::").at(-1));
    circles.push(`${start.replace(/::\w+$/, "")}: ${names.join(" → ")}`);
  }
  return circles;
}
