// Starts the programs that serve pages, and stands in for what they would take hours to show.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:net";
import { after } from "node:test";
import { binary, scratch, write } from "./harness.js";

export async function listening(server) {
  await once(server.listen(0, "127.0.0.1"), "listening");
  return server.address().port;
}

export async function freePort() {
  const probe = createServer();
  const port = await listening(probe);
  await once(probe.close(), "close");
  return port;
}

/** A broker or a receiver that hangs up on whoever connects. */
export const deadPort = () => listening(createServer((socket) => socket.destroy()).unref());

/** Runs a program until the test ends. With no context, it runs until the file's tests have ended. */
export async function serve(context, argumentsFor, { program = binary, port } = {}) {
  const listen = `127.0.0.1:${port ?? (await freePort())}`;
  const server = spawn(program, argumentsFor(listen), { cwd: scratch, stdio: ["ignore", "ignore", "pipe"] });
  const ended = once(server, "exit");
  const stop = () => {
    server.kill();
    return ended;
  };
  if (context) context.after(stop);
  else after(stop);
  let log = "";
  await new Promise((resolve, reject) => {
    server.stderr.on("data", (text) => {
      log += text;
      if (log.includes("The page is at")) resolve();
    });
    ended.then(() => reject(new Error(log)));
  });
  return { url: `http://${listen}/`, stop };
}

/** A hub that has no broker, and so a problem of its own to show. */
export async function loneHub(settings = "") {
  const mqtt = `[mqtt]\nurl = "mqtt://127.0.0.1:${await deadPort()}"`;
  const config = (listen) => write("hub.toml", `[hub]\ndata_dir = "hub"\nlisten = "${listen}"\n${settings}\n${mqtt}`);
  const { url } = await serve(null, (listen) => ["run", "--config", config(listen)], { program: `${binary}-hub` });
  return url;
}

export const hoursAgo = (hours) => new Date(Date.now() - 3_600_000 * hours).toISOString().replace(/\.\d+/, "");

export function member(node, differences) {
  const well = { state: "online", covered_pct: 100, last_record_utc: hoursAgo(1), next_campaign_utc: null };
  return { node, ...well, entries: 1, alerts: [], groups: [], ...differences };
}

export function alert(node, kind, hours, differences) {
  return { node, kind, time_utc: hoursAgo(hours), state: "raised", standing: 1, message: "Why.", ...differences };
}

/** Gives the hub's page this fleet in place of its own. */
export async function pretend(page, { overview, nodes = [], alerts = [] }) {
  const real = await (await fetch(new URL("/page/overview", page.url()))).json();
  await page.route("**/page/overview", (route) => route.fulfill({ json: { ...real, problem: null, ...overview } }));
  await page.route("**/api/v1/nodes", (route) => route.fulfill({ json: nodes }));
  await page.route("**/api/v1/alerts", (route) => route.fulfill({ json: alerts }));
  await page.reload();
  await page.waitForSelector("footer:not(:empty)");
}
