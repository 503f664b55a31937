// A Content-Security-Policy blocks without saying so to the code that it blocks.

/** The browser reports a violation in a task of its own, a moment after the failure. */
const REPORT_MS = 50;

const blocked = new Set<string>();

globalThis.document?.addEventListener("securitypolicyviolation", (event) => {
  const { effectiveDirective, blockedURI, sourceFile, disposition } = event;
  const { origin, pathname } = new URL(import.meta.url);
  const isOurs =
    sourceFile.startsWith(origin + pathname.replace(/[^/]*$/, "")) ||
    /worker-|_bg.*\.wasm/.test(blockedURI);
  if (disposition !== "enforce" || !isOurs) return;
  const source = { "wasm-eval": "'wasm-unsafe-eval'", blob: "blob:" }[blockedURI];
  const from = URL.canParse(blockedURI) ? new URL(blockedURI).origin : blockedURI;
  blocked.add(`${effectiveDirective.replace(/-elem$/, "")} ${source ?? from}`);
});

/** Adds to the message of a failure what the page's policy has blocked, if anything. */
export async function withPolicy(message: string): Promise<string> {
  await new Promise((resolve) => setTimeout(resolve, REPORT_MS));
  if (blocked.size === 0) return message;
  return `This page's Content-Security-Policy needs: ${[...blocked].join("; ")}. ${message}`;
}
