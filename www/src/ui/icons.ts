import { html, type TemplateResult } from "lit";

const PATHS = {
  play: "M4.5 2.5v11l9-5.5z",
  stop: "M3.5 3.5h9v9h-9z",
  pause: "M5 3v10M11 3v10",
  check: "M3 8.5l3.5 3.5L13 4.5",
  close: "M4 4l8 8M12 4l-8 8",
  plus: "M8 3v10M3 8h10",
  minus: "M3 8h10",
  back: "M4 3v10M12.5 3.5L7 8l5.5 4.5z",
  forward: "M12 3v10M3.5 3.5L9 8l-5.5 4.5z",
  left: "M10 3.5L5.5 8l4.5 4.5",
  right: "M6 3.5L10.5 8 6 12.5",
  fit: "M2.5 6V2.5H6M10 2.5h3.5V6M13.5 10v3.5H10M6 13.5H2.5V10",
  undo: "M5.5 3L2.5 6l3 3M2.5 6h7.5a3.5 3.5 0 010 7H7",
  redo: "M10.5 3l3 3-3 3M13.5 6H6a3.5 3.5 0 000 7h3",
  trash: "M2.5 4.5h11M6 4.5v-2h4v2M4 4.5l.6 9h6.8l.6-9",
  pointer: "M3.5 2.5l9 4.5-4 1.5L7 12.5z",
  arrow: "M3 13L13 3M7.5 3H13v5.5",
  open: "M8 10.5v-8M4.5 6L8 2.5 11.5 6M2.5 10.5v3h11v-3",
  save: "M8 2.5v8M4.5 7L8 10.5 11.5 7M2.5 10.5v3h11v-3",
  link: "M6.5 9.5l3-3M7 4.5l1.2-1.2a3.2 3.2 0 014.5 4.5L11.5 9M9 11.5l-1.2 1.2a3.2 3.2 0 01-4.5-4.5L4.5 7",
  history: "M8 1.8a6.2 6.2 0 100 12.4A6.2 6.2 0 008 1.8M8 4.5V8l2.5 1.5",
  theme: "M13.5 9.5a5.8 5.8 0 01-7-7 5.8 5.8 0 107 7z",
  book: "M8 4c-1.5-1.3-3.5-1.5-6-1.3v9.5c2.5-.2 4.5 0 6 1.3 1.5-1.3 3.5-1.5 6-1.3V2.7c-2.5-.2-4.5 0-6 1.3v9.5",
  code: "M5.5 4L1.8 8l3.7 4M10.5 4l3.7 4-3.7 4",
  help: "M8 1.8a6.2 6.2 0 100 12.4A6.2 6.2 0 008 1.8M8 7.5v3.5M8 5v.1",
};

export type IconName = keyof typeof PATHS;

/** A decorative icon in the colour of the text. */
export function icon(name: IconName): TemplateResult {
  const fill = name === "play" || name === "stop" ? "currentColor" : "none";
  return html`<svg class="icon" viewBox="0 0 16 16" aria-hidden="true" fill=${fill}
    stroke="currentColor" stroke-width="1.5" stroke-linecap="round" stroke-linejoin="round"
  ><path d=${PATHS[name]}></path></svg>`;
}
