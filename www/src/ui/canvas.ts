// What the canvases have in common.

export type Point = [x: number, y: number];

/** Sizes the canvas to the screen's pixels and clears it. Drawing is then in CSS pixels. */
export function freshContext(canvas: HTMLCanvasElement): CanvasRenderingContext2D | undefined {
  const context = canvas.getContext("2d");
  const [width, height] = [canvas.clientWidth, canvas.clientHeight];
  if (!context || width === 0) return undefined;
  const pixels = (size: number) => Math.round(size * devicePixelRatio);
  if (canvas.width !== pixels(width) || canvas.height !== pixels(height)) {
    [canvas.width, canvas.height] = [pixels(width), pixels(height)];
  }
  context.reset();
  context.scale(devicePixelRatio, devicePixelRatio);
  context.font = `11px ${getComputedStyle(canvas).fontFamily}`;
  return context;
}

/** The head of an arrow that reaches `tip` from the direction of `tail`. */
export function fillArrowhead(
  context: CanvasRenderingContext2D,
  tail: Point,
  tip: Point,
  size: number,
): void {
  const [x, y] = tip;
  const angle = Math.atan2(tail[1] - y, tail[0] - x);
  context.beginPath();
  context.moveTo(x, y);
  for (const turn of [-0.4, 0.4])
    context.lineTo(x + size * Math.cos(angle + turn), y + size * Math.sin(angle + turn));
  context.fill();
}

/**
 * The factor by which a turn of the wheel, or a pinch on a touchpad, magnifies. There is none, and
 * the page scrolls, until the canvas has the focus or Ctrl is held.
 */
export function wheelZoom(event: WheelEvent): number | undefined {
  const { deltaY, deltaMode, ctrlKey, metaKey, currentTarget } = event;
  if (!(ctrlKey || metaKey || (currentTarget as Element).matches(":focus"))) return undefined;
  const pixels = deltaMode === WheelEvent.DOM_DELTA_PIXEL ? deltaY : deltaY * 30;
  return Math.exp(-Math.max(-30, Math.min(30, pixels)) / 100);
}

/** A press that moves less than this many pixels is a click. */
const CLICK_SLACK = 4;

export interface Gestures {
  press?(event: PointerEvent): void;
  hover(event: PointerEvent): void;
  drag(dx: number, dy: number, event: PointerEvent): void;
  /** About a point of the canvas. */
  pinch(factor: number, x: number, y: number): void;
  click(event: PointerEvent): void;
  /** The end of a drag. There is no event if the browser or a second finger cut it short. */
  drop?(event?: PointerEvent): void;
}

/** Tells clicks, drags and pinches apart, for mouse, pen and touch. */
export function followGestures(canvas: HTMLCanvasElement, gestures: Gestures): void {
  const pointers = new Map<number, PointerEvent>();
  let moved = false;
  canvas.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    canvas.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, event);
    moved = pointers.size > 1;
    if (moved) gestures.drop?.();
    else gestures.press?.(event);
  });
  canvas.addEventListener("pointermove", (event) => {
    const before = pointers.get(event.pointerId);
    if (!before) return gestures.hover(event);
    const distance = (a: PointerEvent, b: PointerEvent) =>
      Math.hypot(a.clientX - b.clientX, a.clientY - b.clientY);
    moved ||= distance(before, event) > CLICK_SLACK;
    if (!moved) return;
    pointers.set(event.pointerId, event);
    const other = [...pointers.values()].find((pointer) => pointer !== event);
    if (!other)
      return gestures.drag(event.clientX - before.clientX, event.clientY - before.clientY, event);
    const { left, top } = canvas.getBoundingClientRect();
    const factor = distance(event, other) / Math.max(1, distance(before, other));
    gestures.pinch(factor, other.clientX - left, other.clientY - top);
  });
  canvas.addEventListener("pointerup", (event) => {
    if (!pointers.delete(event.pointerId)) return;
    if (moved) gestures.drop?.(event);
    else gestures.click(event);
  });
  canvas.addEventListener("pointercancel", (event) => {
    if (pointers.delete(event.pointerId)) gestures.drop?.();
  });
}
