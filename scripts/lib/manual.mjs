// The manual as pages of the site: README.md and docs/, with the files that they point at.
import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { join, posix } from "node:path";
import { Marked } from "marked";
import { gfmHeadingId } from "marked-gfm-heading-id";
import { root } from "./shell.mjs";

/** Follows the choice of light or dark that www/src/lab/theme-choice.ts stores. */
const LAB_THEME =
  'try { document.documentElement.style.colorScheme = localStorage.getItem("elastic-time-lab-theme") } catch {}';

const read = (/** @type {string} */ path) => readFileSync(join(root, path), "utf8");

/** Where a file of the repository is in `manual/`. Source files are served as text.
 * @param {string} path */
function published(path) {
  if (path === "README.md") return "index.html";
  return path.startsWith("docs/") ? path.slice(5).replace(/\.md$/, ".html") : `source/${path}.txt`;
}

/** The README's tables after its heading "Manual" are the table of contents. */
function contents() {
  const [, manual = ""] = read("README.md").split(/^## Manual$/m);
  const lines = manual.matchAll(/^### (.+)$|\[([^\]]+)\]\((docs\/[^)]+)\)/gm);
  return [...lines].map(([, heading, title, path]) => ({ heading, title, path }));
}

/** @param {string} source the page's Markdown file
 * @param {Set<string>} linked gains the files that it points at */
function page(source, linked) {
  const from = posix.dirname(`/${published(source)}`);
  const link = (/** @type {string} */ path) => posix.relative(from, `/${published(path)}`);
  const marked = new Marked(gfmHeadingId(), {
    walkTokens(token) {
      if ((token.type !== "link" && token.type !== "image") || /^(\w+:|#)/.test(token.href)) return;
      const [file = "", section] = token.href.split("#");
      const path = posix.join(posix.dirname(source), file);
      if (!existsSync(join(root, path)))
        throw new Error(`${source} links to ${file}, which is missing`);
      // A folder has no page, so only the link's text is left.
      if (statSync(join(root, path)).isDirectory())
        return void Object.assign(token, { type: "text" });
      linked.add(path);
      token.href = `${link(path)}${section ? `#${section}` : ""}`;
    },
  });
  const body = String(marked.parse(read(source)))
    .replaceAll("<table>", '<div class="scroll" tabindex="0"><table>')
    .replaceAll("</table>", "</table></div>")
    .replaceAll("<pre>", '<pre tabindex="0">')
    // A Python file is there to be imported, which takes its own name.
    .replace(/<a href="[^"]*\/(\w+\.py)\.txt"/g, '$& download="$1"');
  const listed = contents();
  const entries = listed.map(({ heading, title, path = "" }) =>
    heading
      ? `<b>${heading}</b>`
      : `<a href="${link(path)}"${path === source ? ' aria-current="page"' : ""}>${title}</a>`,
  );
  const order = [{ title: "", path: "README.md" }, ...listed.filter(({ path }) => path)];
  const next = order.find((_, index) => order[index - 1]?.path === source);
  const onward = next?.path
    ? `<p class="next"><a rel="next" href="${link(next.path)}">Next: ${next.title}</a></p>`
    : "";
  const home = posix.relative(from, "/") || ".";
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${/<h1.*?>(.*?)<\/h1>/.exec(body)?.[1]?.replace(/<.*?>/g, "")} · Manual</title>
<link rel="icon" href="${home}/../icon.svg">
<link rel="stylesheet" href="${home}/manual.css">
<script>${LAB_THEME}</script>
<header><a href="${home}/index.html">Elastic Time manual</a><a class="to-contents" href="#contents">Contents</a><a href="${home}/../index.html">Open the lab</a></header>
<main>${body}${onward}</main>
<nav id="contents" aria-label="Contents"><div>${entries.join("")}</div></nav>
</html>`;
}

/** The content of each file of `manual/`, by its path there. */
export function manualFiles() {
  const docs = readdirSync(join(root, "docs"), { recursive: true, encoding: "utf8" });
  const pages = docs.filter((name) => name.endsWith(".md"));
  const linked = new Set([
    "README.md",
    ...pages.map((name) => `docs/${name.replaceAll("\\", "/")}`),
  ]);
  const tokens = read("www/src/ui/tokens.css").replace(":host {", ":root {");
  /** @type {Map<string, string | Buffer>} */
  const files = new Map([["manual.css", tokens + read("www/manual.css")]]);
  // The set grows as the pages are read.
  for (const path of linked)
    files.set(
      published(path),
      path.endsWith(".md") ? page(path, linked) : readFileSync(join(root, path)),
    );
  return files;
}
