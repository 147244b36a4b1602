import { byId, element } from "../lib/dom.js";

const TOAST_MILLISECONDS = 2500;
/** Long enough for the browser to have taken the file. */
const REVOKE_MILLISECONDS = 60000;

/**
 * @param {Blob} blob
 * @param {string} name
 */
export function download(blob, name) {
  const href = URL.createObjectURL(blob);
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), REVOKE_MILLISECONDS);
}

/**
 * Over plain HTTP, browsers give the clipboard to localhost alone. Elsewhere the text is shown.
 * @param {string} text
 * @param {string} what
 */
export async function copy(text, what) {
  try {
    await navigator.clipboard.writeText(text);
  } catch {
    const area = byId("copy-text", HTMLTextAreaElement);
    area.value = text;
    byId("copy-dialog", HTMLDialogElement).showModal();
    area.select();
    return;
  }
  const toast = element("p", {}, `${what} copied`);
  byId("toasts", HTMLElement).replaceChildren(toast);
  setTimeout(() => toast.remove(), TOAST_MILLISECONDS);
}
