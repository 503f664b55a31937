// What stands in a widget's place until it has loaded, or if it cannot.
import { reloadAfresh } from "../ui/reload";

/** About what each view comes to, so that the page does not jump. */
const HEIGHTS: Record<string, [idle: number, run: number]> = {
  compare: [200, 700],
  model: [600, 1300],
  app: [600, 1300],
  replay: [200, 900],
  editor: [700, 700],
  experiments: [300, 700],
  lessons: [1400, 1400],
  papers: [1000, 1000],
};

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
  element.style.height = `${HEIGHTS[view ?? "compare"]?.[Number(widget.hasAttribute("autorun"))] ?? 120}px`;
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
