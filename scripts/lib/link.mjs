import { deflateSync } from "node:zlib";

/** The part of a link to the lab that holds a setup, as www/src/setup/link.ts reads it.
 * @param {{ scenario: object, protocols: object[] }} setup */
export function setupParameter(setup) {
  return `setup=1.${deflateSync(JSON.stringify(setup)).toString("base64url")}`;
}
