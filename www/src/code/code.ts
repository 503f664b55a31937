// CodeMirror, as an element.
import {
  acceptCompletion,
  autocompletion,
  closeBrackets,
  closeBracketsKeymap,
} from "@codemirror/autocomplete";
import { defaultKeymap, indentWithTab } from "@codemirror/commands";
import { javascriptLanguage, localCompletionSource } from "@codemirror/lang-javascript";
import {
  bracketMatching,
  HighlightStyle,
  indentOnInput,
  syntaxHighlighting,
} from "@codemirror/language";
import { type Diagnostic, lintGutter, setDiagnostics } from "@codemirror/lint";
import { EditorState, Transaction } from "@codemirror/state";
import { EditorView, highlightActiveLine, keymap, lineNumbers } from "@codemirror/view";
import { tags } from "@lezer/highlight";
import { html, LitElement, type PropertyValues } from "lit";
import { customElement, property } from "lit/decorators.js";
import type { ScriptMistake, ScriptParameter } from "../engine";
import { styled } from "../ui/styles";
import styles from "./code.css?inline";
import { completions, hoverHelp } from "./help";

/** Texts that share fewer characters at either end are different scripts. */
const LEAST_COMMON = 20;

const HIGHLIGHTS = HighlightStyle.define([
  { tag: tags.keyword, class: "keyword" },
  { tag: tags.comment, class: "comment" },
  { tag: tags.string, class: "string" },
  { tag: [tags.number, tags.bool, tags.null], class: "number" },
  { tag: [tags.function(tags.variableName), tags.function(tags.propertyName)], class: "call" },
]);

/** Dispatches `code-input` with the text after each edit, and `code-run` on Ctrl+Enter. */
@customElement("elastic-code")
export class Code extends LitElement {
  static override styles = styled(styles);

  /** The editor keeps no undo list: that is the document's, and a step of it arrives here. */
  @property({ attribute: false }) text = "";
  @property({ attribute: false }) mistake?: ScriptMistake;
  @property({ attribute: false }) parameters: ScriptParameter[] = [];
  /** Whether it is a throttling rule, and no model. */
  @property({ type: Boolean }) rule = false;
  private editor?: EditorView;

  override disconnectedCallback(): void {
    super.disconnectedCallback();
    this.editor?.destroy();
    this.editor = undefined;
  }

  override updated(changed: PropertyValues): void {
    if (!this.isConnected) return;
    const root = this.renderRoot as ShadowRoot;
    this.editor ??= new EditorView({ state: this.newState(), parent: root, root });
    const { editor } = this;
    const [shown, wanted] = [
      editor.state.doc.toString(),
      editor.state.toText(this.text).toString(),
    ];
    const isNew = shown !== wanted;
    if (isNew) {
      const changes = difference(shown, wanted);
      const isWhole = changes.from < LEAST_COMMON && shown.length - changes.to < LEAST_COMMON;
      const selection = { anchor: isWhole ? 0 : changes.from + changes.insert.length };
      editor.dispatch({
        changes,
        selection,
        scrollIntoView: editor.hasFocus,
        annotations: Transaction.remote.of(true),
      });
      if (isWhole) editor.scrollDOM.scrollTop = 0;
    }
    if (isNew || changed.has("mistake"))
      editor.dispatch(setDiagnostics(editor.state, this.diagnostics(editor.state)));
  }

  /** Puts the cursor at the mistake. */
  reveal(): void {
    const [mistake] = this.editor ? this.diagnostics(this.editor.state) : [];
    if (!mistake) return;
    this.editor?.dispatch({ selection: { anchor: mistake.from }, scrollIntoView: true });
    this.editor?.focus();
  }

  private diagnostics(state: EditorState): Diagnostic[] {
    if (!this.mistake?.place) return [];
    const { message, place } = this.mistake;
    const line = state.doc.line(Math.min(place[0], state.doc.lines));
    const from = Math.min(line.from + place[1] - 1, line.to);
    const length = /^[\w$.]+|^\S?/.exec(state.sliceDoc(from, line.to))?.[0].length ?? 0;
    return [{ from, to: from + length, severity: "error", message }];
  }

  private newState(): EditorState {
    const emit = (type: string, detail?: string) =>
      this.dispatchEvent(new CustomEvent(type, { detail }));
    const extensions = [
      lineNumbers(),
      lintGutter(),
      EditorView.lineWrapping,
      highlightActiveLine(),
      indentOnInput(),
      bracketMatching(),
      closeBrackets(),
      javascriptLanguage,
      syntaxHighlighting(HIGHLIGHTS),
      autocompletion({
        icons: false,
        override: [completions(() => this.parameters, this.rule), localCompletionSource],
      }),
      hoverHelp(this.rule),
      keymap.of([
        { key: "Mod-Enter", run: () => emit("code-run") },
        { key: "Tab", run: acceptCompletion },
        ...closeBracketsKeymap,
        ...defaultKeymap,
        indentWithTab,
      ]),
      EditorView.contentAttributes.of({
        "aria-label": `The ${this.rule ? "rule" : "model"}'s code`,
        tabindex: "0",
      }),
      EditorView.updateListener.of(({ docChanged, state, transactions }) => {
        if (!docChanged || transactions.some((it) => it.annotation(Transaction.remote))) return;
        this.text = state.doc.toString();
        emit("code-input", this.text);
      }),
      // A dropped file is the lab's to open, not text to insert.
      EditorView.domEventHandlers({
        drop: ({ dataTransfer }) => Boolean(dataTransfer?.files.length),
      }),
    ];
    return EditorState.create({ doc: this.text, extensions });
  }

  override render() {
    return html`<p class="hint way-out">Tab indents. To leave the editor, press Esc and then Tab.</p>`;
  }
}

/** The one change that turns a text into another, and leaves their common ends alone. */
function difference(before: string, after: string): { from: number; to: number; insert: string } {
  const shorter = Math.min(before.length, after.length);
  let [from, tail] = [0, 0];
  while (from < shorter && before[from] === after[from]) from++;
  while (tail < shorter - from && before.at(-1 - tail) === after.at(-1 - tail)) tail++;
  return { from, to: before.length - tail, insert: after.slice(from, after.length - tail) };
}
