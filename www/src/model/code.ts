// CodeMirror, as an element.
import {
  acceptCompletion,
  autocompletion,
  closeBrackets,
  closeBracketsKeymap,
} from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap, indentWithTab } from "@codemirror/commands";
import { javascriptLanguage, localCompletionSource } from "@codemirror/lang-javascript";
import {
  bracketMatching,
  HighlightStyle,
  indentOnInput,
  syntaxHighlighting,
} from "@codemirror/language";
import { type Diagnostic, lintGutter, setDiagnostics } from "@codemirror/lint";
import { EditorState } from "@codemirror/state";
import { EditorView, highlightActiveLine, keymap, lineNumbers } from "@codemirror/view";
import { tags } from "@lezer/highlight";
import { html, LitElement, type PropertyValues } from "lit";
import { customElement, property } from "lit/decorators.js";
import type { ScriptMistake, ScriptParameter } from "../engine";
import { styled } from "../ui/styles";
import styles from "./code.css?inline";
import { completions, hoverHelp } from "./help";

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

  /** A text other than the editor's own opens as a new document. */
  @property({ attribute: false }) text = "";
  @property({ attribute: false }) mistake?: ScriptMistake;
  @property({ attribute: false }) parameters: ScriptParameter[] = [];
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
    const isNew = !editor.state.doc.eq(editor.state.toText(this.text));
    if (isNew) editor.setState(this.newState());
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
      history(),
      highlightActiveLine(),
      indentOnInput(),
      bracketMatching(),
      closeBrackets(),
      javascriptLanguage,
      syntaxHighlighting(HIGHLIGHTS),
      autocompletion({
        icons: false,
        override: [completions(() => this.parameters), localCompletionSource],
      }),
      hoverHelp,
      keymap.of([
        { key: "Mod-Enter", run: () => emit("code-run") },
        { key: "Tab", run: acceptCompletion },
        ...closeBracketsKeymap,
        ...defaultKeymap,
        ...historyKeymap,
        indentWithTab,
      ]),
      EditorView.contentAttributes.of({ "aria-label": "The model's code", tabindex: "0" }),
      EditorView.updateListener.of(({ docChanged, state }) => {
        if (!docChanged) return;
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
    return html``;
  }
}
