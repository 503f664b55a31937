// Where each build's wasm and worker are, wherever they are served from.
export { default as compactWasm } from "../../pkg/compact/elastic_time_bg.wasm?url";
export { default as fullWasm } from "../../pkg/full/elastic_time_bg.wasm?url";
export { default as compactWorker } from "./worker-compact?worker&url";
export { default as fullWorker } from "./worker-full?worker&url";
export { default as ownWorker } from "./worker-own?worker&url";
