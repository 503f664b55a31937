import { html } from "lit";
import { customElement, state } from "lit/decorators.js";
import { viewNamed } from "../mount/views";
import { fragmentOf, type Place } from "../setup/address";
import { escapeXml } from "../ui/format";
import { manualLink } from "../ui/manual";
import { Dialog } from "./dialog";

/** Beyond this, mail and chat programs start to cut links. */
const LONG_LINK = 8000;

/** The link, the widget's HTML and the iframe for what the lab shows. */
@customElement("elastic-share")
export class ShareDialog extends Dialog {
  protected readonly heading = "Share and embed";
  @state() private texts = { link: "", widget: "", iframe: "" };
  @state() private status = "";

  async show(place: Place): Promise<void> {
    const fragment = await fragmentOf(place);
    const beside = (file: string) => new URL(file, location.href).href;
    const framed = `${beside("embed.html")}${fragment}&autorun`
      .replace("#&", "#")
      .replaceAll("&", "&amp;");
    this.texts = {
      link: new URL(fragment, location.href).href,
      widget: `<script type="module" src="${beside("elastic-time.js")}"></script>\n${widgetTag(place)}`,
      iframe: `<iframe src="${framed}" title="Elastic Time Lab" width="100%" height="600" allow="cross-origin-isolated" style="border: 0"></iframe>`,
    };
    this.status = "";
    await this.reveal();
  }

  private snippet(title: string, help: string, text: string, rows: number) {
    const copy = async () => {
      try {
        await navigator.clipboard.writeText(text);
        this.status = `Copied the ${title}.`;
      } catch {
        this.status = "The browser would not copy it. Select the text and copy it yourself.";
      }
    };
    return html`<section>
      <div class="row apart"><p class="muted">${help}</p><button @click=${copy}>Copy ${title}</button></div>
      <textarea readonly rows=${rows} aria-label="The ${title}" .value=${text}></textarea>
    </section>`;
  }

  protected content() {
    const { link, widget, iframe } = this.texts;
    return html`
      ${this.snippet("link", "A link that holds the whole scenario.", link, 2)}
      <p class="note" ?hidden=${link.length <= LONG_LINK}>
        This link is long, and some programs will cut it. Saving the scenario as a file is safer.
      </p>
      ${this.snippet("embed code", "Two lines for your own page.", widget, 4)}
      ${this.snippet("iframe code", "For pages that allow no scripts.", iframe, 3)}
      <p class="hint" role="status">${this.status || "Nothing is uploaded: all three hold the scenario themselves."}</p>
      <p class="hint">${manualLink("embedding", "More on widgets and hosting")}</p>
    `;
  }
}

function widgetTag({ setup, preset, view, topic, settings }: Place): string {
  const json = (value: unknown) =>
    `'${JSON.stringify(value).replace(/[&'<]/g, (c) => `&#${c.charCodeAt(0)};`)}'`;
  const source = preset
    ? `preset="${escapeXml(preset)}"`
    : `scenario=${json(setup.scenario)} protocols=${json(setup.protocols)}`;
  const shown = Object.entries({ view: view === "compare" ? undefined : view, topic, settings });
  const attributes = shown.flatMap(([name, value]) =>
    value ? `${name}="${escapeXml(value)}"` : [],
  );
  if (!viewNamed(view).standalone) attributes.unshift(source);
  return `<elastic-lab ${attributes.join(" ")} autorun></elastic-lab>`;
}
