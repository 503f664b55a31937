// The processes of a floor as dots, which glide to their seats.
import type { FloorPlace, Token } from "../engine";
import type { Point } from "../ui/canvas";

export interface Box {
  x: number;
  y: number;
  width: number;
  height: number;
}

const LARGEST_CELL = 16;
/** A dot has gone most of its way after this long. */
const GLIDE_MS = 120;
/** Smaller dots are drawn as squares, which is much faster. */
const ROUND_FROM = 2.5;

interface Dot {
  at: Point;
  seat: Point;
  radius: number;
  generator: string;
  process: number;
  /** A process that is in several places is solid in one of them. */
  isHollow: boolean;
}

/** Cells for so many in a box, from its right end, where a queue is served, or from its left. */
export function seatsIn(box: Box, count: number, fromRight = false) {
  let cell = Math.min(LARGEST_CELL, Math.sqrt((box.width * box.height) / Math.max(1, count)));
  while (Math.floor(box.width / cell) * Math.floor(box.height / cell) < count) cell *= 0.95;
  const columns = Math.floor(box.width / cell);
  const seat = (index: number): Point => {
    const along = ((index % columns) + 0.5) * cell;
    return [
      box.x + (fromRight ? box.width - along : along),
      box.y + (Math.floor(index / columns) + 0.5) * cell,
    ];
  };
  return { seat, radius: 0.4 * cell };
}

/** Within a place: its queue on the left, and on the right what it holds. */
export function partsOf(
  { x, y, width, height }: Box,
  { kind }: FloorPlace,
): { queue: Box; inside: Box } {
  const body = { x: x + 8, y: y + 44, width: width - 16, height: height - 52 };
  const split = kind === "line" ? 0 : Math.round(0.58 * body.width);
  return {
    queue: { ...body, width: split - 8 },
    inside: { ...body, x: body.x + split, width: body.width - split },
  };
}

/** Free places are shown up to this many. */
export const seatCount = ({ kind, capacity, holders, level }: FloorPlace): number =>
  Math.max(
    kind === "store" ? Math.min(level, 5000) : holders.length,
    (capacity ?? 0) <= 200 ? (capacity ?? 0) : 0,
  );

export class Dots {
  private dots = new Map<number | string, Dot>();

  /** Seats the tokens of a new frame. Queues come first, so a process is solid where it waits. */
  seat(places: [FloorPlace, Box][], generators: string[]): void {
    const dots = new Map<number | string, Dot>();
    const add = (tokens: Token[], seats: ReturnType<typeof seatsIn>, list: string) =>
      tokens.forEach(([process, generator], index) => {
        const isHollow = process === 0 || dots.has(process);
        const [key, seat] = [
          isHollow ? `${list} ${process || -index}` : process,
          seats.seat(index),
        ];
        const at = this.dots.get(key)?.at ?? seat;
        dots.set(key, {
          at,
          seat,
          radius: seats.radius,
          generator: generators[generator] ?? "",
          process,
          isHollow,
        });
      });
    for (const [place, box] of places.filter(([{ queue }]) => queue.length > 0))
      add(
        place.queue,
        seatsIn(partsOf(box, place).queue, place.queue.length, true),
        `${place.name} queue`,
      );
    for (const [place, box] of places)
      add(place.holders, seatsIn(partsOf(box, place).inside, seatCount(place)), place.name);
    this.dots = dots;
  }

  /** Moves them on by so long. Gives whether any has further to go. */
  glide(milliseconds: number): boolean {
    const left = Math.exp(-milliseconds / GLIDE_MS);
    let moves = false;
    for (const dot of this.dots.values()) {
      const [x, y] = [(dot.at[0] - dot.seat[0]) * left, (dot.at[1] - dot.seat[1]) * left];
      const isThere = Math.abs(x) + Math.abs(y) < 0.3;
      dot.at = isThere ? dot.seat : [dot.seat[0] + x, dot.seat[1] + y];
      moves ||= !isThere;
    }
    return moves;
  }

  draw(context: CanvasRenderingContext2D, colorOf: (generator: string) => string): void {
    let generator: string | undefined;
    context.lineWidth = 1.5;
    for (const dot of this.dots.values()) {
      const { at, radius } = dot;
      if (dot.generator !== generator)
        context.fillStyle = context.strokeStyle = colorOf(dot.generator);
      generator = dot.generator;
      if (radius < ROUND_FROM) {
        context.fillRect(at[0] - radius, at[1] - radius, 2 * radius, 2 * radius);
        continue;
      }
      context.beginPath();
      context.arc(...at, dot.isHollow ? radius - 0.75 : radius, 0, 2 * Math.PI);
      if (dot.isHollow) context.stroke();
      else context.fill();
    }
  }

  where(process?: number): Point | undefined {
    return this.dots.get(process ?? "")?.at;
  }

  /** The process nearest to a point, within a finger's reach. */
  near([x, y]: Point): number | undefined {
    let [least, found] = [14, 0];
    for (const { at, process } of this.dots.values()) {
      const distance = Math.hypot(at[0] - x, at[1] - y);
      if (process && distance < least) [least, found] = [distance, process];
    }
    return found || undefined;
  }
}
