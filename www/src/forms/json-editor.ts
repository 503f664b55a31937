import { css, html, LitElement, type PropertyValues } from "lit";
import { customElement, property, state } from "lit/decorators.js";
import { live } from "lit/directives/live.js";
import { parse, type Scenario } from "../engine";
import { inputOf } from "../ui/controls";
import { messageOf } from "../ui/format";
import { styled } from "../ui/styles";

const TYPING_PAUSE_MS = 600;
const MAX_SHOWN_TEXT = 2000;

/** A scenario as editable text. Dispatches `scenario-input` whenever the text is a valid one. */
@customElement("elastic-json-editor")
export class JsonEditor extends LitElement {
  static override styles = [
    styled(),
    css`textarea { width: 100%; height: 60vh; white-space: pre; resize: vertical; }`,
  ];

  @property({ attribute: false }) scenario!: Scenario;
  @state() private text = "";
  @state() private problem = "";

  /** Files' contents, by the short strings that stand for them in the text. */
  private readonly elided = new Map<string, string>();
  /** The JSON of the scenario that the text stands for. */
  private shown = "";
  private timer?: number;

  override willUpdate(changed: PropertyValues): void {
    if (!changed.has("scenario") || canonical(this.scenario) === this.shown) return;
    this.shown = canonical(this.scenario);
    this.problem = "";
    this.elided.clear();
    const elide = (_key: string, value: unknown) => {
      if (typeof value !== "string" || value.length <= MAX_SHOWN_TEXT) return value;
      const standIn = `(text ${this.elided.size + 1}: ${value.length} characters, kept as they are)`;
      this.elided.set(JSON.stringify(standIn), JSON.stringify(value));
      return standIn;
    };
    // A list of numbers reads better on one line.
    const lists = /\[\n[-+\d\s.,e]+\]/g;
    this.text = JSON.stringify(this.scenario, elide, 2).replace(lists, (list) =>
      list.replace(/\s+/g, "").replaceAll(",", ", "),
    );
  }

  private type(event: Event): void {
    this.text = inputOf(event).value;
    clearTimeout(this.timer);
    this.timer = window.setTimeout(() => this.apply(this.text), TYPING_PAUSE_MS);
  }

  /** Whatever the user goes on to, such as Save, needs the text now. */
  private leave(): void {
    clearTimeout(this.timer);
    this.apply(this.text);
  }

  private async apply(text: string): Promise<void> {
    let whole = text;
    for (const [standIn, content] of this.elided) whole = whole.replaceAll(standIn, () => content);
    const outcome = await parse("scenario.json", whole).catch(messageOf);
    if (text !== this.text) return;
    this.problem = typeof outcome === "string" ? outcome : "";
    if (typeof outcome === "string" || canonical(outcome) === this.shown) return;
    this.shown = canonical(outcome);
    this.dispatchEvent(new CustomEvent("scenario-input", { detail: outcome }));
  }

  override render() {
    return html`
      <textarea aria-label="The scenario as JSON" aria-describedby="problem" spellcheck="false"
        aria-invalid=${this.problem !== ""} .value=${live(this.text)} @input=${this.type} @change=${this.leave}></textarea>
      <p id="problem" class="error" role="alert" ?hidden=${!this.problem}>${this.problem}</p>
    `;
  }
}

function canonical({ protocol, ...rest }: Scenario): string {
  return JSON.stringify([protocol, rest]);
}
