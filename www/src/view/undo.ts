// The controls of the document's undo list. A step is -1 for undo and 1 for redo.
import { html, type TemplateResult } from "lit";
import { iconButton } from "../ui/controls";

export interface Undoing {
  canUndo: boolean;
  canRedo: boolean;
}

export function undoButtons(
  { canUndo, canRedo }: Undoing,
  step: (by: number) => void,
): TemplateResult {
  return html`${iconButton("undo", "Undo", () => step(-1), canUndo)}
    ${iconButton("redo", "Redo", () => step(1), canRedo)}`;
}

/** Takes a step on Ctrl+Z, Ctrl+Shift+Z and Ctrl+Y. A text field keeps those for what is typed in it. */
export function undoByKey(event: KeyboardEvent, step: (by: number) => void): void {
  const key = event.key?.toLowerCase();
  if (!(event.ctrlKey || event.metaKey) || event.altKey || !["z", "y"].includes(key)) return;
  const isTaken = (target: EventTarget) =>
    target instanceof Element &&
    target.matches("textarea, input:not([type=checkbox], [type=range]), dialog");
  if (event.composedPath().some(isTaken)) return;
  event.preventDefault();
  step(key === "y" || event.shiftKey ? 1 : -1);
}
