import { html, type TemplateResult } from "lit";
import type { Rows } from "./csv";
import "./export-buttons";

export { default as figureStyles } from "./figure.css?inline";

/** A figure's title, the buttons that save it, and the line that says how to read it. */
export function figureHeading(
  { title, help }: { title: string; help?: string },
  svg: () => string,
  rows: () => Rows,
): TemplateResult {
  return html`<header>
      <h3>${title}</h3>
      <elastic-export .name=${title} .svg=${svg} .rows=${rows}></elastic-export>
    </header>
    <p class="hint" ?hidden=${!help}>${help}</p>`;
}
