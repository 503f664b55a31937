// Takes the place of `../engine/assets.ts` (see vite.config.ts). The file holds one wasm and one worker.
export const [compactWasm, fullWasm, compactWorker, fullWorker, ownWorker] =
  Array<string>(5).fill("this file");
