import { css, html, LitElement } from "lit";
import { customElement, property } from "lit/decorators.js";
import { download } from "../ui/download";
import { styled } from "../ui/styles";
import { type Rows, saveCsv } from "./csv";
import { svgToPng } from "./svg-file";

/** SVG, PNG and CSV buttons for a figure. Each appears if its source is given. */
@customElement("elastic-export")
export class ExportButtons extends LitElement {
  static override styles = [styled(), css`:host { display: inline-flex; flex: none; }`];

  /** The figure's title, from which the file is named. */
  @property() name = "figure";
  @property({ attribute: false }) svg?: () => string;
  @property({ attribute: false }) rows?: () => Rows;

  private button(format: string, save: () => unknown) {
    const label = `Save ${this.name} as ${format}`;
    return html`<button class="quiet small" aria-label=${label} @click=${save}>${format}</button>`;
  }

  override render() {
    const { svg, rows } = this;
    const stem = this.name.toLowerCase().replace(/[^\p{L}\p{N}]+/gu, "-");
    return [
      svg && this.button("SVG", () => download(`${stem}.svg`, svg(), "image/svg+xml")),
      svg && this.button("PNG", async () => download(`${stem}.png`, await svgToPng(svg()))),
      rows && this.button("CSV", () => saveCsv(stem, rows())),
    ];
  }
}
