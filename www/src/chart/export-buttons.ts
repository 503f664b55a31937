import { css, html, LitElement } from "lit";
import { customElement, property } from "lit/decorators.js";
import { download } from "../ui/download";
import { styled } from "../ui/styles";
import { type Cell, toCsv } from "./csv";
import { svgToPng } from "./svg-file";

/** SVG, PNG and CSV buttons for a figure. Each appears if its source is given. */
@customElement("elastic-export")
export class ExportButtons extends LitElement {
  static override styles = [styled(), css`:host { display: inline-flex; flex: none; }`];

  /** The figure's title, from which the file is named. */
  @property() name = "figure";
  @property({ attribute: false }) svg?: () => string;
  @property({ attribute: false }) rows?: () => Cell[][];

  private button(format: string, content: () => Blob | string | Promise<Blob>, type?: string) {
    const stem = this.name.toLowerCase().replace(/[^\p{L}\p{N}]+/gu, "-");
    const save = async () => download(`${stem}.${format.toLowerCase()}`, await content(), type);
    const label = `Save ${this.name} as ${format}`;
    return html`<button class="quiet small" aria-label=${label} @click=${save}>${format}</button>`;
  }

  override render() {
    const { svg, rows } = this;
    return [
      svg && this.button("SVG", svg, "image/svg+xml"),
      svg && this.button("PNG", () => svgToPng(svg())),
      rows && this.button("CSV", () => toCsv(rows()), "text/csv"),
    ];
  }
}
