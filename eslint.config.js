import js from "@eslint/js";
import globals from "globals";

const NEVER_MARKUP = ["innerHTML", "outerHTML", "insertAdjacentHTML"].map((property) => ({
  property,
  message: "Text from users must stay text: use element() from lib/dom.js.",
}));

export default [
  { ignores: ["build/"] },
  js.configs.recommended,
  { rules: { eqeqeq: "error", "no-shadow": "error", "no-var": "error", "prefer-const": "error" } },
  {
    files: ["server/web/**"],
    languageOptions: { globals: { ...globals.browser, Chart: "readonly" } },
    rules: { "no-restricted-properties": ["error", ...NEVER_MARKUP] },
  },
  { files: ["tests/**"], languageOptions: { globals: globals.nodeBuiltin } },
  // These tests also hold functions that run in the page.
  {
    files: ["tests/web/**"],
    languageOptions: { globals: { ...globals.browser, Chart: "readonly" } },
  },
];
