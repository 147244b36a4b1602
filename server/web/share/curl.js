/**
 * A POSIX shell takes all between single quotes as it is.
 * @param {string} text
 */
const quote = (text) => `'${text.replaceAll("'", "'\\''")}'`;

/**
 * @param {URL} url
 * @param {import("../types.js").Request} request
 * @param {boolean} needsToken the command names a variable, and never holds the token itself
 */
export function curlCommand(url, request, needsToken) {
  const lines = [`curl --fail-with-body ${quote(url.origin + url.pathname)}`];
  if (needsToken) lines.push('-H "Authorization: Bearer $VOLTERRA_TOKEN"');
  lines.push("-H 'Content-Type: application/json'", `-d ${quote(JSON.stringify(request))}`);
  return lines.join(" \\\n  ");
}
