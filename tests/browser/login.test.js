/* global document, location, performance -- in the functions that the page runs */
import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { after, test } from "node:test";
import { binary, scratch, text, visit, write } from "./harness.js";
import { freePort } from "./servers.js";

const run = (program, words) => execFileSync(program, words.split(" "), { cwd: scratch, stdio: "pipe" });
const port = await freePort(),
  url = `https://127.0.0.1:${port}/`;
// The page is served without a broker too.
write(
  "edgeocc-hub.toml",
  `[hub]\ndata_dir = "hub"\nlisten = "127.0.0.1:${port}"\ncert_file = "hub.crt"\nkey_file = "hub.key"\n` +
    `[mqtt]\nurl = "mqtt://127.0.0.1:${await freePort()}"\n`,
);
run("openssl", "req -x509 -newkey rsa:2048 -nodes -subj /CN=hub -keyout hub.key -out hub.crt");
const password = String(run(`${binary}-hub`, "user ann")).trim();

const hub = spawn(`${binary}-hub`, ["run"], { cwd: scratch, stdio: ["ignore", "ignore", "pipe"] }),
  ended = once(hub, "exit");
process.on("exit", () => hub.kill());
after(() => {
  hub.kill();
  return ended;
});
await new Promise((resolve, reject) => {
  hub.stderr.on("data", (line) => String(line).includes("The page is at") && resolve());
  ended.then(() => reject(new Error("The hub ended.")));
});

const onForm = (work, options) =>
  visit(
    url,
    async (page, problems) => {
      await work(page);
      // Chromium logs each 401 as an error, also that of the form.
      problems.splice(0, Infinity, ...problems.filter((problem) => !problem.includes("status of 401")));
    },
    { ready: "#password", ignoreHTTPSErrors: true, ...options },
  );

async function signIn(page, given) {
  await page.getByLabel("Name").fill("ann");
  await page.getByLabel("Password").fill(given);
  await page.keyboard.press("Enter");
}

const ask = (page, route, request) =>
  page.evaluate(async ([route, request]) => (await fetch(location.origin + route, request)).json(), [route, request]);
const fleetShows = (page) => page.getByRole("heading", { name: "Fleet", exact: true }).waitFor();

test("the form refuses a wrong password, keeps the link that was opened, and returns after sign-out", () =>
  onForm(async (page) => {
    await page.evaluate(() => (location.hash = "shared"));
    await signIn(page, "not the password");
    await page.getByText("is wrong").waitFor();
    assert.equal(await text(page, "[role=alert]"), "The name or the password is wrong.");

    await signIn(page, password);
    await fleetShows(page);
    assert.match(await page.evaluate(() => performance.getEntriesByType("navigation")[0].name), /#shared$/);
    assert.equal((await ask(page, "/page/overview")).may_sign_out, true);
    const [{ httpOnly, secure, sameSite }] = await page.context().cookies();
    assert.deepEqual([httpOnly, secure, sameSite], [true, true, "Lax"]);

    await ask(page, "/logout", { method: "POST", headers: { "Content-Type": "application/json" }, body: "{}" });
    assert.deepEqual(await page.context().cookies(), []);
    assert.match((await ask(page, "/page/overview")).error, /signed out/);
    await page.goto(url);
    assert.equal(await text(page, "h1"), "Sign in");
  }));

test("on a phone the form fits, and /login leads on to the fleet", () =>
  onForm(
    async (page) => {
      await page.goto(`${url}login`);
      assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360);
      await signIn(page, password);
      await fleetShows(page);
      assert.equal(new URL(page.url()).pathname, "/");
    },
    { viewport: { width: 360, height: 640 } },
  ));

test("a browser that asks for basic authentication gets in without the form", () =>
  onForm(
    async (page) => {
      await page.goto(`${url}?basic`);
      const overview = await ask(page, "/page/overview");
      assert.deepEqual([overview.user, overview.may_sign_out], ["ann", false]);
    },
    { httpCredentials: { username: "ann", password } },
  ));
