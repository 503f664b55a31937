// What stands in a widget's place until it has loaded, or if it cannot.
import { reloadAfresh } from "../ui/reload";

/** What each view came to with an example, 760 pixels wide, so that the page hardly jumps. */
const HEIGHTS: Record<string, [idle: number, run: number]> = {
  compare: [560, 660],
  model: [490, 1690],
  app: [550, 1260],
  replay: [80, 1370],
  editor: [1030, 1030],
  experiments: [320, 900],
  lessons: [780, 780],
  papers: [4500, 4500],
};
/** How much taller they are on a phone. */
const NARROW = 1.35;

/** The body is laid out unseen behind it, so that it measures its own width. */
export const PLACEHOLDER_STYLE = `.placeholder, .failure {
  box-sizing: border-box; width: 100%; padding: 16px; border: 1px dashed GrayText; border-radius: 12px;
  background: none; color: CanvasText; font: 14px/1.5 system-ui, sans-serif; overflow-wrap: anywhere; }
.placeholder + * { height: 0; overflow: hidden; visibility: hidden; }
.placeholder small { display: none; }
@media print { .placeholder { height: auto !important; } .placeholder small { display: block; } }`;

/** The keyboard stops at it, which loads the widget. */
export function placeholder(widget: HTMLElement, load: () => void): HTMLElement {
  const [view, subject] = ["view", "preset"].map((name) => widget.getAttribute(name));
  const what = [view, subject ?? widget.getAttribute("topic")].filter(Boolean).join(", ");
  const element = Object.assign(document.createElement("button"), {
    className: "placeholder",
    onfocus: load,
    onclick: load,
  });
  const textContent = "It had not loaded when this page was printed. Print again to include it.";
  element.append(
    `A simulation of Elastic Time Lab${what && `: ${what}`}`,
    Object.assign(document.createElement("small"), { textContent }),
  );
  const height = HEIGHTS[view ?? "compare"]?.[Number(widget.hasAttribute("autorun"))] ?? 120;
  element.style.height = `${height * (innerWidth < 500 ? NARROW : 1)}px`;
  return element;
}

export function failure(message: string): HTMLElement {
  const element = Object.assign(document.createElement("div"), {
    className: "failure",
    role: "alert",
  });
  const button = Object.assign(document.createElement("button"), {
    textContent: "Reload the page",
    onclick: reloadAfresh,
  });
  element.append(`${message} `, button);
  return element;
}
