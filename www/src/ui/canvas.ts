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
