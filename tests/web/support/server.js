import { spawn } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:http";
import { resolve } from "node:path";
import { createInterface } from "node:readline";

export const BUILD = resolve(process.env.BUILD ?? "build");

/** The environment without the variables that would configure the program. */
export const cleanEnvironment = () =>
  Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith("VOLTERRA_")));

/** The real program on a free port of loopback. */
export async function startVolterra(variables = {}) {
  const child = spawn(`${BUILD}/volterra`, ["--port", "0", "--grace-period", "1"], {
    env: { ...cleanEnvironment(), ...variables },
    stdio: ["ignore", "ignore", "pipe"],
  });
  const exited = once(child, "exit");
  const [line] = await Promise.race([
    once(createInterface({ input: child.stderr }), "line"),
    exited.then(() => Promise.reject(new Error("volterra ended before it listened"))),
  ]);
  const { port } = JSON.parse(line);
  const stop = () => (child.kill(), exited);
  return { port, url: `http://127.0.0.1:${port}/`, stop };
}

/** A server of the test's own on a free port of loopback. */
export async function startServer(handler) {
  const server = createServer(handler).listen(0, "127.0.0.1");
  await once(server, "listening");
  const stop = () => server.close().closeAllConnections();
  return { url: `http://127.0.0.1:${server.address().port}/`, stop };
}
