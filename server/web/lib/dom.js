/** @typedef {Node | string | false | undefined} Child */

/**
 * Makes an element. Strings become text nodes, so that nothing typed or linked is ever markup.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string | number | boolean | undefined>} [attributes]
 * @param {Child[]} children
 */
export function element(tag, attributes = {}, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (value === undefined || value === false) continue;
    made.setAttribute(name, value === true ? "" : String(value));
  }
  for (const child of children) if (child) made.append(child);
  return made;
}

/**
 * An element of index.html.
 * @template {HTMLElement} Kind
 * @param {string} id
 * @param {new () => Kind} kind
 */
export function byId(id, kind) {
  const found = document.getElementById(id);
  if (!(found instanceof kind)) throw new Error(`The page has no ${kind.name} #${id}.`);
  return found;
}

/**
 * @param {string} text
 * @param {() => void} action
 * @param {Record<string, string>} [attributes]
 */
export function button(text, action, attributes = {}) {
  const made = element("button", { type: "button", ...attributes }, text);
  made.addEventListener("click", action);
  return made;
}

/**
 * A value that is not among the options is added to them, so that the menu never misreports it.
 * @param {import("../types.js").Option[]} options
 * @param {string} chosen
 * @param {(value: string) => void} choose
 */
export function menu(options, chosen, choose) {
  const all = options.some(([value]) => value === chosen)
    ? options
    : [...options, [chosen, chosen]];
  const made = element("select");
  for (const [value, label] of all) made.append(element("option", { value }, label));
  made.value = chosen;
  made.addEventListener("change", () => choose(made.value));
  return made;
}

/**
 * @param {string[]} names
 * @returns {import("../types.js").Option[]}
 */
export const plainOptions = (names) => names.map((name) => [name, name]);
