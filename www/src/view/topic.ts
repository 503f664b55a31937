import { html, nothing } from "lit";

/** Says so if a link or a widget names a lesson or experiment that does not exist. */
export function unknownTopic(topic: string | undefined, topics: { id: string }[]) {
  const names = topics.map(({ id }) => id);
  if (!topic || names.includes(topic)) return nothing;
  return html`<p class="error" role="alert">topic: "${topic}" is not one of ${names.join(", ")}</p>`;
}
