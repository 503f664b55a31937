// A whole setup in a URL's fragment: a version, a dot, and deflated JSON in base64url.
import { nextTask } from "../ui/slices";
import { isSetup, type Setup, textOf } from "./setup";

const VERSION = "1";
const MAX_BYTES = 64 << 20;

/** Browsers refuse addresses not much longer than this. */
const MAX_PACKED = 1_000_000;
/** The page can answer between two pieces of this size. */
const PIECE_BYTES = 1 << 17;

const packed = new WeakMap<Setup, Promise<string | undefined>>();

/** Undefined if it is too large for a link. */
export function packSetup(setup: Setup): Promise<string | undefined> {
  if (!packed.has(setup)) packed.set(setup, pack(setup));
  return packed.get(setup) as Promise<string | undefined>;
}

async function pack(setup: Setup): Promise<string | undefined> {
  // No text shrinks that much.
  if (textOf(setup.scenario).length > 10 * MAX_PACKED) return undefined;
  const bytes = new TextEncoder().encode(JSON.stringify(setup));
  let offset = 0;
  const pieces = new ReadableStream<BufferSource>({
    async pull(controller) {
      if (offset >= bytes.length) return controller.close();
      if (offset > 0) await nextTask();
      controller.enqueue(bytes.subarray(offset, offset + PIECE_BYTES));
      offset += PIECE_BYTES;
    },
  });
  const reader = pieces.pipeThrough(new CompressionStream("deflate")).getReader();
  let binary = "";
  for (let read = await reader.read(); !read.done; read = await reader.read()) {
    binary += Array.from(read.value, (byte) => String.fromCharCode(byte)).join("");
    if (binary.length > 0.75 * MAX_PACKED) return void reader.cancel();
  }
  return `${VERSION}.${btoa(binary).replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "")}`;
}

export async function unpackSetup(packed: string): Promise<Setup> {
  const [version = "", payload = ""] = packed.split(".");
  if (Number(version) > Number(VERSION) && payload) {
    throw new Error("This link was made by a newer version of the lab.");
  }
  const setup = await inflate(payload).catch(() => undefined);
  if (version === VERSION && isSetup(setup)) return setup;
  throw new Error("This link is damaged: part of it is missing or was changed. Ask for it again.");
}

async function inflate(payload: string): Promise<unknown> {
  const binary = atob(payload.replaceAll("-", "+").replaceAll("_", "/"));
  let size = 0;
  const limited = new TransformStream<Uint8Array, Uint8Array>({
    transform(chunk, controller) {
      size += chunk.length;
      if (size > MAX_BYTES) throw new Error("too large");
      controller.enqueue(chunk);
    },
  });
  const deflated = new Blob([
    Uint8Array.from(binary, (character) => character.charCodeAt(0)),
  ]).stream();
  return new Response(
    deflated.pipeThrough(new DecompressionStream("deflate")).pipeThrough(limited),
  ).json();
}
