// Reading and writing inside a request. Keys are the user's names, which may be `constructor` or
// `__proto__`, so only own properties count.

/** @import { Path } from "../types.js" */

/**
 * @param {unknown} value
 * @returns {value is Record<string, any>}
 */
export const isObject = (value) =>
  typeof value === "object" && value !== null && !Array.isArray(value);

/** @param {unknown} value */
export const keysOf = (value) => (isObject(value) ? Object.keys(value) : []);

/**
 * @param {unknown} value
 * @returns {any[]}
 */
export const itemsOf = (value) => (Array.isArray(value) ? value : []);

/**
 * @param {any} root
 * @param {Path} path
 * @returns {any} undefined for null too, which to the API is a field left out
 */
export function getAt(root, path) {
  let value = root;
  for (const key of path) {
    if (typeof value !== "object" || value === null || !Object.hasOwn(value, key)) return undefined;
    value = value[key];
  }
  return value ?? undefined;
}

/**
 * Makes the containers on the way.
 * @param {any} root
 * @param {Path} path
 * @param {unknown} value
 */
export function setAt(root, [key, ...rest], value) {
  let child = value;
  if (rest.length > 0) {
    const inList = typeof rest[0] === "number";
    child = getAt(root, [key]);
    if (inList ? !Array.isArray(child) : !isObject(child)) child = inList ? [] : {};
    setAt(child, rest, value);
  }
  const property = { value: child, enumerable: true, writable: true, configurable: true };
  Object.defineProperty(root, key, property);
}

/**
 * Also removes the fields that this leaves empty.
 * @param {any} root
 * @param {Path} path
 */
export function removeAt(root, path) {
  const outer = path.slice(0, -1);
  const key = path[outer.length];
  const parent = getAt(root, outer);
  if (Array.isArray(parent) && typeof key === "number") parent.splice(key, 1);
  else if (isObject(parent)) delete parent[key];
  else return;
  const emptied = Object.keys(parent).length === 0;
  if (emptied && typeof outer.at(-1) === "string") removeAt(root, outer);
}

/**
 * Renames a key of the object at `path`, keeping its place.
 * @param {any} root
 * @param {Path} path
 * @param {string} from
 * @param {string} to
 */
export function renameAt(root, path, from, to) {
  const object = getAt(root, path);
  if (!isObject(object)) return;
  const entries = Object.entries(object).map(([key, value]) => [key === from ? to : key, value]);
  setAt(root, path, Object.fromEntries(entries));
}

/**
 * As RFC 6901 writes it, and the server's errors.
 * @param {Path} path
 */
export const pointerOf = (path) =>
  path.map((key) => `/${String(key).replaceAll("~", "~0").replaceAll("/", "~1")}`).join("");
