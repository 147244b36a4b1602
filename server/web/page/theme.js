// Light or dark: as the system has it, until the button says otherwise.
import { recall, remember } from "../lib/storage.js";

const KEY = "volterra-theme";
const system = matchMedia("(prefers-color-scheme: dark)");
const root = document.documentElement;

export const isDark = () => (root.dataset.theme ? root.dataset.theme === "dark" : system.matches);

/**
 * @param {HTMLElement} toggle
 * @param {() => void} onChange
 */
export function followTheme(toggle, onChange) {
  const apply = (/** @type {string | null} */ theme) => {
    if (theme) root.dataset.theme = theme;
    toggle.ariaPressed = String(isDark());
    onChange();
  };
  toggle.addEventListener("click", () => {
    const theme = isDark() ? "light" : "dark";
    remember("localStorage", KEY, theme);
    apply(theme);
  });
  system.addEventListener("change", () => apply(null));
  apply(recall("localStorage", KEY));
}
