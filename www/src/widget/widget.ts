// `<elastic-lab>`. It is small and loads the rest when it first comes near the screen.
import { withPolicy } from "../engine/policy";
import { keepWorkers } from "../engine/shared";
import type { Protocol, Result, Scenario } from "../engine/types";
import type { WidgetBody } from "./body";
import { failure, PLACEHOLDER_STYLE, placeholder } from "./placeholder";

const ATTRIBUTES = [
  "preset",
  "scenario",
  "protocols",
  "view",
  "topic",
  "settings",
  "controls",
  "theme",
  "autorun",
  "engine",
];
/** Nothing of the page's styles gets in, except whether it is light or dark. */
const STYLE = `:host { all: initial; display: block; color-scheme: inherit; }
:host([hidden]) { display: none; }
${PLACEHOLDER_STYLE}`;

let connectedCount = 0;

// Lets a server import the package, as it does when rendering pages.
const Base = globalThis.HTMLElement ?? (Object as unknown as typeof HTMLElement);

/** A lab in a page. Dispatches `result` after each run, with the result as `detail`. */
export class ElasticLab extends Base {
  static observedAttributes = ATTRIBUTES;

  #scenario?: Scenario;
  #protocols?: (Protocol | string)[];
  #body?: WidgetBody;
  readonly #root = this.attachShadow({ mode: "open" });
  readonly #nearness = new IntersectionObserver(
    (entries) => entries.some(({ isIntersecting }) => isIntersecting) && this.#load(),
    { rootMargin: "300px" },
  );
  readonly #content = new MutationObserver(() => this.#passScript());

  constructor() {
    super();
    const sheet = new CSSStyleSheet();
    sheet.replaceSync(STYLE);
    this.#root.adoptedStyleSheets = [sheet];
    // Properties set before the script arrived would hide the accessors.
    for (const name of ["scenario", "protocols"]) {
      const early = Object.getOwnPropertyDescriptor(this, name);
      if (early && Reflect.deleteProperty(this, name)) Reflect.set(this, name, early.value);
    }
  }

  /** Takes the place of the `scenario` and `preset` attributes. */
  get scenario(): Scenario | undefined {
    return this.#scenario;
  }

  set scenario(scenario: Scenario | undefined) {
    this.#scenario = scenario;
    this.#pass("scenario");
  }

  /** Takes the place of the `protocols` attribute. */
  get protocols(): (Protocol | string)[] | undefined {
    return this.#protocols;
  }

  set protocols(protocols: (Protocol | string)[] | undefined) {
    this.#protocols = protocols;
    this.#pass("protocols");
  }

  connectedCallback(): void {
    connectedCount++;
    keepWorkers(true);
    this.#root.replaceChildren(placeholder(this, this.#load));
    this.#nearness.observe(this);
    this.#content.observe(this, { childList: true, characterData: true, subtree: true });
    addEventListener("beforeprint", this.#load);
  }

  disconnectedCallback(): void {
    this.#nearness.disconnect();
    this.#content.disconnect();
    removeEventListener("beforeprint", this.#load);
    this.#body = undefined;
    this.#root.replaceChildren();
    if (--connectedCount === 0) keepWorkers(false);
  }

  attributeChangedCallback(name: string): void {
    this.#pass(name);
  }

  readonly #load = async (): Promise<void> => {
    this.#nearness.disconnect();
    try {
      const { WidgetBody } = await import("./body");
      if (!this.isConnected || this.#body) return;
      this.#body = new WidgetBody();
    } catch (error) {
      const message = `Elastic Time Lab could not be loaded: ${(error as Error).message}`;
      this.#root.replaceChildren(failure(await withPolicy(message)));
      return;
    }
    this.#body.onResult = (detail) =>
      this.dispatchEvent(new CustomEvent("result", { detail, bubbles: true }));
    this.#passScript();
    for (const name of ATTRIBUTES) this.#pass(name);
    const body = this.#body;
    body.onShown = () => {
      const hadFocus = this.#root.activeElement?.matches(".placeholder");
      this.#root.querySelector(".placeholder")?.remove();
      if (hadFocus) Object.assign(body, { tabIndex: -1 }).focus({ preventScroll: true });
    };
    this.#root.append(body);
  };

  /** Other content is what a page shows until the element is defined. */
  #passScript(): void {
    const isScript = /\bexport\s+(function|const|let|\{)/.test(this.textContent);
    if (this.#body) this.#body.script = isScript ? this.textContent : undefined;
  }

  /** Only what has changed is passed on, since the reader may have moved to another topic. */
  #pass(name: string): void {
    const property = { scenario: this.#scenario, protocols: this.#protocols }[name];
    const attribute = name === "autorun" ? this.hasAttribute(name) : this.getAttribute(name);
    Object.assign(this.#body ?? {}, { [name]: property ?? attribute ?? undefined });
  }
}

/** What the element takes in JSX. */
export interface ElasticLabAttributes {
  preset?: string;
  scenario?: Scenario | string;
  protocols?: (Protocol | string)[] | string;
  view?: string;
  topic?: string;
  settings?: string;
  controls?: string;
  theme?: "light" | "dark" | "auto";
  autorun?: boolean;
  engine?: string;
  onresult?: (event: CustomEvent<Result>) => void;
  children?: unknown;
  [other: `data-${string}` | `aria-${string}`]: unknown;
  id?: string;
  className?: string;
  style?: object;
  hidden?: boolean;
  key?: string | number;
  ref?: unknown;
}

declare global {
  namespace React.JSX {
    interface IntrinsicElements {
      "elastic-lab": ElasticLabAttributes;
    }
  }

  interface HTMLElementTagNameMap {
    "elastic-lab": ElasticLab;
  }
}

if (globalThis.customElements && !customElements.get("elastic-lab")) {
  customElements.define("elastic-lab", ElasticLab);
}
