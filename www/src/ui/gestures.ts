// Mouse, pen and touch on a canvas. d3-zoom pans and zooms; clicks and drags of things are told apart here.
import { select } from "d3-selection";
import { type D3ZoomEvent, zoom, zoomIdentity } from "d3-zoom";

/** A press that moves less than this many pixels is a click. */
const CLICK_SLACK = 4;

export interface Gestures {
  /** Gives whether the press took hold of something, so that a drag does not pan. */
  press(event: PointerEvent): boolean;
  hover(event: PointerEvent): void;
  /** Of what a press took hold of. */
  drag(dx: number, dy: number, event: PointerEvent): void;
  /** The end of such a drag. There is no event if the browser or a second finger cut it short. */
  drop?(event?: PointerEvent): void;
  click(event: PointerEvent): void;
  pan(dx: number, dy: number): void;
  /** Magnifies about a pixel, which stays where it is. */
  zoom(factor: number, x: number, y: number): void;
}

export function followGestures(canvas: HTMLCanvasElement, gestures: Gestures): void {
  let pressed: { last: PointerEvent; holds: boolean; moved: boolean } | undefined;
  const end = (event?: PointerEvent) => {
    if (event && pressed && !pressed.moved) gestures.click(event);
    else if (pressed?.holds) gestures.drop?.(event);
    pressed = undefined;
  };
  canvas.addEventListener("pointerdown", (event) => {
    if (!event.isPrimary || event.button !== 0) return end();
    canvas.setPointerCapture(event.pointerId);
    pressed = { last: event, holds: gestures.press(event), moved: false };
  });
  canvas.addEventListener("pointermove", (event) => {
    if (!pressed) return gestures.hover(event);
    const [dx, dy] = [event.clientX - pressed.last.clientX, event.clientY - pressed.last.clientY];
    pressed.moved ||= Math.hypot(dx, dy) > CLICK_SLACK;
    if (!pressed.moved) return;
    pressed.last = event;
    if (pressed.holds) gestures.drag(dx, dy, event);
  });
  canvas.addEventListener("pointerup", end);
  canvas.addEventListener("pointercancel", () => end());

  // Where the canvas lets one finger scroll the page, d3-zoom must not hear of it, or it would prevent that.
  const letScroll = (event: TouchEvent) => {
    const mayScroll = getComputedStyle(canvas).touchAction !== "none" && event.touches.length === 1;
    if (mayScroll && !pressed?.moved) event.stopImmediatePropagation();
  };
  canvas.addEventListener("touchmove", letScroll, { passive: true });

  let before = zoomIdentity;
  const behaviour = zoom<HTMLCanvasElement, unknown>()
    .filter((event: WheelEvent) =>
      // The wheel scrolls the page, until the canvas has the focus or Ctrl is held.
      event.type === "wheel"
        ? event.deltaY !== 0 && (event.ctrlKey || event.metaKey || canvas.matches(":focus"))
        : !event.button && !pressed?.holds,
    )
    .wheelDelta(
      ({ deltaY, deltaMode }) => -Math.max(-30, Math.min(30, deltaY * (deltaMode ? 30 : 1))) / 70,
    )
    .on("zoom", ({ transform }: D3ZoomEvent<HTMLCanvasElement, unknown>) => {
      const factor = transform.k / before.k;
      const [dx, dy] = [transform.x - factor * before.x, transform.y - factor * before.y];
      before = transform;
      if (Math.abs(factor - 1) < 1e-9) gestures.pan(dx, dy);
      else gestures.zoom(factor, dx / (1 - factor), dy / (1 - factor));
    });
  select(canvas).call(behaviour).on("dblclick.zoom", null);
}
