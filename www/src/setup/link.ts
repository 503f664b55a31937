// A whole setup in a URL's fragment: a version, a dot, and deflated JSON in base64url.
import { isSetup, type Setup } from "./setup";

const VERSION = "1";
const MAX_BYTES = 64 << 20;

export async function packSetup(setup: Setup): Promise<string> {
  const deflated = new Blob([JSON.stringify(setup)])
    .stream()
    .pipeThrough(new CompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(deflated).arrayBuffer());
  const base64 = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  return `${VERSION}.${base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "")}`;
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
