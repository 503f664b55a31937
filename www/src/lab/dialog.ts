import { html, LitElement, type TemplateResult } from "lit";
import { icon } from "../ui/icons";
import { styled } from "../ui/styles";
import styles from "./dialog.css?inline";

/** A modal dialog with a title and a way out. */
export abstract class Dialog extends LitElement {
  static override styles = styled(styles);

  protected abstract readonly heading: string;
  protected abstract content(): TemplateResult;

  protected async reveal(): Promise<void> {
    await this.updateComplete;
    this.renderRoot.querySelector("dialog")?.showModal();
  }

  protected get isOpen(): boolean {
    return this.renderRoot.querySelector("dialog")?.open ?? false;
  }

  protected close(): void {
    this.renderRoot.querySelector("dialog")?.close();
  }

  override render() {
    return html`<dialog aria-labelledby="heading" closedby="any"><div class="stack">
      <div class="row apart">
        <h2 id="heading">${this.heading}</h2>
        <button class="quiet" aria-label="Close" @click=${this.close}>${icon("close")}</button>
      </div>
      ${this.content()}
    </div></dialog>`;
  }
}
