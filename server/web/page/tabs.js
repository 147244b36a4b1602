import { byId } from "../lib/dom.js";

const tabs = [...document.querySelectorAll("button")].filter(({ role }) => role === "tab");

/** @param {(route: string) => void} choose */
export function followTabs(choose) {
  tabs.forEach((tab, index) => {
    tab.addEventListener("click", () => choose(tab.value));
    tab.addEventListener("keydown", ({ key }) => {
      const target = { ArrowLeft: index - 1, ArrowRight: index + 1, Home: 0, End: -1 }[key];
      const next = target === undefined ? undefined : tabs.at(target % tabs.length);
      next?.focus();
      next?.click();
    });
  });
}

/** @param {string} route */
export function markTab(route) {
  for (const tab of tabs) {
    const chosen = tab.value === route;
    tab.ariaSelected = String(chosen);
    tab.tabIndex = chosen ? 0 : -1;
    if (!chosen) continue;
    document.title = `${tab.textContent} · Volterra`;
    byId("panel", HTMLElement).ariaLabel = tab.textContent;
  }
}
