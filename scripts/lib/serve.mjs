// A static server on loopback, for tests and benchmarks. It sends only the headers that it is given.
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { extname, join, posix } from "node:path";

/** The headers without which a page has no threads. */
export const ISOLATION = {
  "Cross-Origin-Opener-Policy": "same-origin",
  "Cross-Origin-Embedder-Policy": "require-corp",
};

/** @type {Record<string, string>} */
const TYPES = {
  ".css": "text/css",
  ".html": "text/html; charset=utf-8",
  ".js": "text/javascript",
  ".png": "image/png",
  ".svg": "image/svg+xml",
  ".txt": "text/plain; charset=utf-8",
  ".wasm": "application/wasm",
};

/** @param {string} name */
export const typeOf = (name) => TYPES[extname(name)] ?? "application/octet-stream";

/**
 * @param {string} folder
 * @param {{ headers?: Record<string, string>, base?: string, files?: Record<string, string> }} [options]
 *   `base` is the path under which the folder appears; `files` are served as if they were in it.
 * @returns {Promise<{ url: string, close: () => void }>}
 */
export async function serve(folder, { headers = {}, base = "/", files = {} } = {}) {
  const server = createServer(async (request, response) => {
    const path = posix.normalize(new URL(request.url ?? "", "http://localhost").pathname);
    const name = path.slice(base.length) || "index.html";
    const body = files[name] ?? (await readFile(join(folder, name)).catch(() => undefined));
    const found = path.startsWith(base) && body !== undefined;
    response.writeHead(found ? 200 : 404, { "Content-Type": typeOf(name), ...headers });
    response.end(found ? body : "Not found");
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", () => resolve(undefined)));
  const { port } = /** @type {import("node:net").AddressInfo} */ (server.address());
  return {
    url: `http://127.0.0.1:${port}${base}`,
    close() {
      server.close();
      server.closeAllConnections();
    },
  };
}
