// The bearer token lasts as long as the tab, and goes nowhere but into a request's header.
import { byId } from "../lib/dom.js";
import { recall, remember } from "../lib/storage.js";

const KEY = "volterra-token";

let token = recall("sessionStorage", KEY) ?? "";
/** @type {Promise<boolean> | undefined} */
let question;

export const currentToken = () => token;

/**
 * Requests that are refused together share one question.
 * @returns {Promise<boolean>} whether a token was given
 */
export function askForToken() {
  return (question ??= new Promise((resolve) => {
    const dialog = byId("token-dialog", HTMLDialogElement);
    const input = byId("token", HTMLInputElement);
    byId("token-refused", HTMLElement).hidden = token === "";
    dialog.returnValue = "";
    dialog.onclose = () => {
      const given = dialog.returnValue === "use";
      if (given) {
        token = input.value.trim();
        remember("sessionStorage", KEY, token);
      }
      input.value = "";
      question = undefined;
      resolve(given);
    };
    dialog.showModal();
  }));
}
