// A static server on loopback, for tests and benchmarks. It isolates a page only if it is told to.
import { createServer } from "node:http";

/** The headers without which a page has no threads. */
export const ISOLATION = {
  "Cross-Origin-Opener-Policy": "same-origin",
  "Cross-Origin-Embedder-Policy": "require-corp",
};

/**
 * @param {string} folder
 * @param {{ headers?: Record<string, string>, base?: string, files?: Record<string, string> }} [options]
 *   `base` is the path under which the folder appears; `files` are served as if they were in it.
 * @returns {Promise<{ url: string, close: () => void }>}
 */
export async function serve(folder, { headers = {}, base = "/", files = {} } = {}) {
  // The scripts that use this module load before the packages are installed.
  const [{ default: sirv }, { lookup }] = await Promise.all([import("sirv"), import("mrmime")]);
  const fromFolder = sirv(folder, { dev: true });
  const server = createServer((request, response) => {
    const { pathname } = new URL(request.url ?? "", "http://localhost");
    const name = pathname.slice(base.length) || "index.html";
    response.setHeaders(new Map(Object.entries(headers)));
    if (!pathname.startsWith(base)) return response.writeHead(404).end();
    if (!(name in files)) return fromFolder(Object.assign(request, { url: `/${name}` }), response);
    const type = name.endsWith(".html") ? "text/html; charset=utf-8" : lookup(name);
    return response.writeHead(200, { "Content-Type": type }).end(files[name]);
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
