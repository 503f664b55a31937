import { html } from "lit";
import { customElement, state } from "lit/decorators.js";
import {
  type Content,
  type Draft,
  deleteDraft,
  keepDraft,
  listDrafts,
  readDraft,
  timeOfDraft,
} from "../setup/drafts";
import { iconButton } from "../ui/controls";
import { Dialog } from "./dialog";

/** The work that was edited in this browser. Dispatches `chosen` with the id of the draft that the user picks. */
@customElement("elastic-drafts")
export class DraftsDialog extends Dialog {
  protected readonly heading = "Your drafts";
  @state() private drafts: Draft[] = [];
  /** What was deleted here, the last one last. */
  @state() private deleted: [id: string, content: Content][] = [];

  async show(): Promise<void> {
    this.drafts = await listDrafts();
    await this.reveal();
  }

  private async discard(id: string): Promise<void> {
    const content = await readDraft(id);
    // Where the storage refuses, the list goes on showing it.
    await deleteDraft(id).catch(() => {});
    if (content) this.deleted = [...this.deleted, [id, content]];
    this.drafts = await listDrafts();
  }

  private async undoDelete(): Promise<void> {
    const [id, content] = this.deleted.at(-1) ?? [];
    this.deleted = this.deleted.slice(0, -1);
    // Its tab may have written it again since.
    if (id && content && !(await readDraft(id))) await keepDraft(id, content);
    this.drafts = await listDrafts();
  }

  private item(draft: Draft) {
    const pick = () => {
      this.close();
      this.dispatchEvent(new CustomEvent("chosen", { detail: draft.id }));
    };
    return html`<li class="draft">
      <button @click=${pick}>
        <span class="row apart"><b>${draft.title}</b><span class="hint">${timeOfDraft(draft)}</span></span>
      </button>
      ${iconButton("trash", `Delete ${draft.title}`, () => this.discard(draft.id))}
    </li>`;
  }

  protected content() {
    const { drafts } = this;
    return html`
      <p class="muted" ?hidden=${drafts.length > 0}>Whatever you type, draw or change will appear here.</p>
      <ol ?hidden=${drafts.length === 0}>${drafts.map((draft) => this.item(draft))}</ol>
      <div class="row apart">
        <p class="hint">Each holds its whole scenario. Kept in this browser only.</p>
        <button ?hidden=${this.deleted.length === 0} @click=${this.undoDelete}>Undo the deletion</button>
      </div>`;
  }
}
