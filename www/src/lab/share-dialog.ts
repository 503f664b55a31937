import { html, nothing, type PropertyValues } from "lit";
import { customElement, property, state } from "lit/decorators.js";
import { fragmentOf, type Place } from "../setup/address";
import { saveScenario } from "../setup/file";
import { scriptOf } from "../setup/script";
import { formatBytes, messageOf } from "../ui/format";
import { manualLink } from "../ui/manual";
import { Dialog } from "./dialog";
import { iframeCode, widgetCode } from "./embed-code";

/** Beyond this, mail and chat programs start to cut links. */
const LONG_LINK = 8000;
/** Laying out a longer text would hold up the page. */
const MAX_SHOWN = 50_000;

/** The link, the widget's HTML and the iframe for what the lab shows. */
@customElement("elastic-share")
export class ShareDialog extends Dialog {
  protected readonly heading = "Share and embed";
  @property({ attribute: false }) place!: Place;
  /** A scenario that is too large has only the widget's. */
  @state() private texts: { link?: string; widget: string; iframe?: string } = {
    link: "",
    widget: "",
  };
  @state() private status = "";

  async show(): Promise<void> {
    this.status = "";
    await this.write();
    await this.reveal();
  }

  override willUpdate(changed: PropertyValues): void {
    if (this.hasUpdated && changed.has("place") && this.isOpen) this.write();
  }

  private async write(): Promise<void> {
    const { place } = this;
    const fragment = await fragmentOf(place);
    if (place !== this.place) return this.write();
    this.texts = {
      link:
        fragment &&
        new URL(
          place.view === "app" ? `embed.html${location.search}${fragment}` : fragment,
          location.href,
        ).href,
      widget: widgetCode(place, !fragment),
      iframe: fragment && iframeCode(place, fragment),
    };
  }

  private snippet(title: string, help: string, text: string, rows: number) {
    const copy = async () => {
      try {
        await navigator.clipboard.writeText(text);
        this.status = `Copied the ${title}.`;
      } catch {
        this.status =
          "The browser would not copy it. Select the text and copy it yourself, or save the scenario as a file.";
      }
    };
    return html`<section>
      <div class="row apart"><p class="muted">${help}</p><button @click=${copy}>Copy ${title}</button></div>
      ${
        text.length > MAX_SHOWN
          ? html`<p class="hint">At ${formatBytes(text.length)}, it is too long to show.</p>`
          : html`<textarea readonly rows=${rows} aria-label="The ${title}" .value=${text}></textarea>`
      }
    </section>`;
  }

  protected content() {
    const { link, widget, iframe } = this.texts;
    const isApp = this.place.view === "app" && scriptOf(this.place.setup.scenario) !== undefined;
    const save = () =>
      import("./app-file")
        .then(({ saveApp }) => saveApp(this.place))
        .then(() => "Saved the app.", messageOf)
        .then((status) => (this.status = status));
    const file = html`<div class="row apart"><p class="muted">One HTML file, which opens from disk with no network.</p><button @click=${save}>Save the app</button></div>`;
    const linked = (text: string) => html`
      ${this.snippet("link", isApp ? "A link that opens as the app alone." : "A link that holds the whole scenario.", text, 2)}
      <p class="note" ?hidden=${text.length <= LONG_LINK}>
        This link is long, and some programs will cut it. Saving the scenario as a file is safer.
      </p>`;
    const filed = html`<div class="note row apart">
      This scenario is too large for a link. Send it as a file, or put that beside the page that embeds it.
      <button @click=${() => saveScenario(this.place.setup)}>Save the scenario</button>
    </div>`;
    return html`
      ${link === undefined ? filed : linked(link)}
      ${isApp ? file : nothing}
      ${this.snippet("embed code", "Two lines for your own page.", widget, 4)}
      ${iframe ? this.snippet("iframe code", "For pages that allow no scripts.", iframe, 3) : nothing}
      <p class="hint" role="status">${this.status || "Nothing is uploaded."}</p>
      <p class="hint">${manualLink("embedding", "More on widgets and hosting")}</p>
    `;
  }
}
