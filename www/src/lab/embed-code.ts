// The HTML that puts what the lab shows into another page. It is all ASCII, whatever that page's encoding.
import { viewNamed } from "../mount/views";
import type { Place } from "../setup/address";
import { engineInAddress } from "../view/engine-choice";

/** The name under which Save gives the scenario. */
const SCENARIO_FILE = "scenario.json";

const beside = (file: string) => new URL(file, location.href).href;

const attribute = (text: string) =>
  text.replace(/[&"<]|[^ -~]/gu, (character) => `&#${character.codePointAt(0)};`);

/** JSON keeps its double quotes, and has escapes of its own for what HTML would change. */
function jsonAttribute(value: unknown): string {
  const escaped = (unit: string) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return `'${JSON.stringify(value).replace(/[&'<]|[^ -~]/g, escaped)}'`;
}

/** A scenario that is too large for a link is named as a file. */
export function widgetCode(
  { setup, preset, view, topic, settings }: Place,
  isLarge: boolean,
): string {
  const scenario = isLarge ? `"${SCENARIO_FILE}"` : jsonAttribute(setup.scenario);
  const source = preset
    ? `preset="${attribute(preset)}"`
    : `scenario=${scenario} protocols=${jsonAttribute(setup.protocols)}`;
  const shown = Object.entries({ view: view === "compare" ? undefined : view, topic, settings });
  const attributes = shown.flatMap(([name, value]) =>
    value ? `${name}="${attribute(value)}"` : [],
  );
  const engine = engineInAddress();
  if (engine) attributes.push(`engine="${attribute(beside(engine))}"`);
  if (!viewNamed(view).standalone) attributes.unshift(source);
  // A page shows this until the script has loaded, and for good if it cannot.
  const standIn = `Loading Elastic Time Lab from ${attribute(beside("."))}`;
  return `<script type="module" src="${beside("elastic-time.js")}"></script>
<elastic-lab ${attributes.join(" ")} autorun>${standIn}</elastic-lab>`;
}

export function iframeCode({ view }: Place, fragment: string): string {
  const address = `${beside("embed.html")}${location.search}${fragment}&autorun`.replace("#&", "#");
  return `<iframe src="${attribute(address)}" title="Elastic Time Lab" width="100%" height="${viewNamed(view).frameHeight ?? 600}" allow="cross-origin-isolated" style="border: 0"></iframe>`;
}
