import { html, type TemplateResult } from "lit";

/** A link from the lab to a page of the manual beside it, such as `files` or `embedding#hosting`. */
export function manualLink(place: string, text: unknown): TemplateResult {
  const [page, section] = place.split("#");
  const href = `manual/${page}.html${section ? `#${section}` : ""}`;
  return html`<a href=${href} target="_blank">${text}</a>`;
}
