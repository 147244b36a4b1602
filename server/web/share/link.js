// Links are kept in papers and bookmarks, so every release must open those of every earlier one.
// Version 1 is the fragment v=1&view=ROUTE&request=JSON&display=JSON, encoded as a query string.
// A fragment never reaches the server or its log.
import { isObject } from "../lib/paths.js";

/** @typedef {{route: string, request: import("../types.js").Request, display: import("../types.js").Display}} Link */

const VERSION = "1";

/** @param {Link} link */
export function writeLink({ route, request, display }) {
  const fields = new URLSearchParams({ v: VERSION, view: route, request: JSON.stringify(request) });
  if (Object.keys(display).length > 0) fields.set("display", JSON.stringify(display));
  // Chat programs take asterisks for emphasis.
  return `#${fields.toString().replaceAll("*", "%2A")}`;
}

/** @param {string | null} text */
function readObject(text) {
  try {
    const value = JSON.parse(text ?? "");
    if (isObject(value)) return value;
  } catch {
    // Reported below.
  }
  throw new Error("It is damaged, perhaps cut short when it was copied.");
}

/**
 * @param {string} fragment
 * @returns {Link | undefined} undefined if the fragment is not meant as a link
 */
export function readLink(fragment) {
  const fields = new URLSearchParams(fragment.slice(1));
  if (!fields.has("v")) return undefined;
  if (fields.get("v") !== VERSION) throw new Error("It needs a newer release of Volterra.");
  return {
    route: fields.get("view") ?? "",
    request: readObject(fields.get("request")),
    display: readObject(fields.get("display") ?? "{}"),
  };
}
