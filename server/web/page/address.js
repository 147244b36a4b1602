// The browser's address follows the open tab, so that reloading keeps it and Back undoes a step.
import { writeLink } from "../share/link.js";

/** @import { Sheet } from "../types.js" */

/** Browsers limit how often the address may change. */
const DELAY_MILLISECONDS = 400;

/** @type {{address: string, timer: number} | undefined} */
let pending;

/** @param {Sheet} sheet */
export const addressOf = ({ view, request, display }) =>
  location.origin + location.pathname + writeLink({ route: view.route, request, display });

export function dropPendingAddress() {
  clearTimeout(pending?.timer);
  pending = undefined;
}

function flush() {
  if (pending) history.replaceState(null, "", pending.address);
  dropPendingAddress();
}

/**
 * For a small change, such as a slider's.
 * @param {Sheet} sheet
 */
export function amendAddress(sheet) {
  dropPendingAddress();
  pending = { address: addressOf(sheet), timer: setTimeout(flush, DELAY_MILLISECONDS) };
}

/**
 * For a change that Back should undo.
 * @param {Sheet} sheet
 */
export function pushAddress(sheet) {
  flush();
  const address = addressOf(sheet);
  if (address !== location.href) history.pushState(null, "", address);
}
