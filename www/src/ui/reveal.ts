import { noChange } from "lit";
import { Directive, directive, type ElementPart } from "lit/directive.js";

class Reveal extends Directive {
  private shown: unknown;

  override update({ element }: ElementPart, [message]: [unknown]) {
    if (message && message !== this.shown)
      requestAnimationFrame(() => element.scrollIntoView({ block: "nearest" }));
    this.shown = message;
    return this.render(message);
  }

  render(_message: unknown) {
    return noChange;
  }
}

/** Scrolls an element into view whenever it gets a new message: `<p ${reveal(text)}>`. */
export const reveal = directive(Reveal);
