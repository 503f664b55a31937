// An app as one HTML file, with its script and the engine in it.
import { captionOf } from "../app/caption";
import { FULL } from "../engine/build";
import type { Place } from "../setup/address";
import { savedAs, scriptOf } from "../setup/script";
import { download } from "../ui/download";

async function fetched(url: string): Promise<Blob> {
  const response = await fetch(url);
  if (!response.ok)
    throw new Error(`${url} could not be fetched: the server answered ${response.status}`);
  return response.blob();
}

function dataUrl(blob: Blob, type: string): Promise<string> {
  return new Promise((resolve, reject) => {
    const reader = Object.assign(new FileReader(), {
      onload: () => resolve(String(reader.result)),
      onerror: () => reject(reader.error),
    });
    reader.readAsDataURL(new Blob([blob], { type }));
  });
}

/** `../offline/main.ts` reads what it holds. */
export async function saveApp({ setup, settings }: Place): Promise<void> {
  const [script, worker, wasm] = (await Promise.all(
    ["offline.js", FULL.workerUrl, FULL.wasmUrl].map(fetched),
  )) as [Blob, Blob, Blob];
  const packed = await new Response(
    wasm.stream().pipeThrough(new CompressionStream("gzip")),
  ).blob();
  const { file = "", text } = scriptOf(setup.scenario) ?? {};
  const content = {
    title: captionOf(text ?? "").title,
    setup,
    settings,
    worker: await dataUrl(worker, "text/javascript"),
    wasm: await dataUrl(packed, "application/gzip"),
  };
  const page = `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
<title>Elastic Time Lab</title>
<script type="application/json" id="app">${JSON.stringify(content).replaceAll("<", "\\u003c")}</script>
<script type="module" src="${await dataUrl(script, "text/javascript")}"></script>
<body><noscript>This app needs JavaScript.</noscript></body>
</html>
`;
  download(savedAs(file ?? "").replace(/\.m?js$/i, ".html"), page, "text/html");
}
