/** The bar is at the foot of the screen. If the field that it explains is there too, it moves above that. */
export function keepClear(bar: HTMLElement, field: Element): void {
  bar.style.translate = "";
  const [own, other] = [bar.getBoundingClientRect(), field.getBoundingClientRect()];
  if (own.top < other.bottom && own.bottom > other.top)
    bar.style.translate = `0 ${other.top - own.bottom - 2}px`;
}
