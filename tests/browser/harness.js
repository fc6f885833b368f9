import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after } from "node:test";
import { fileURLToPath } from "node:url";
import { chromium } from "playwright-core";

export const inRepository = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));
export const binary = inRepository(`artifacts/linux-${process.arch}/edgeocc`);
export const scratch = mkdtempSync(join(tmpdir(), "edgeocc-browser-"));

/** It ends a wait that has failed, and measures nothing. */
const PATIENCE_MS = 120_000;

const browser = await chromium.launch({ executablePath: "/usr/bin/chromium" });
after(async () => {
  await browser.close();
  rmSync(scratch, { recursive: true });
});

export const edgeocc = (...args) =>
  execFileSync(binary, args, { cwd: scratch, encoding: "utf8", stdio: "pipe", maxBuffer: 1 << 26 });

export function write(name, text) {
  writeFileSync(join(scratch, name), text);
  return name;
}

/** Rows of a CSV in which no cell holds a comma. */
export function rows(csv) {
  const [columns, ...cells] = csv
    .trim()
    .split("\n")
    .map((line) => line.split(","));
  return cells.map((row) => Object.fromEntries(columns.map((column, k) => [column, row[k]])));
}

/** Runs the test on the page, and fails it on any console error or any request to somewhere else. */
export async function visit(address, test, { ready = "#band image", ...options } = {}) {
  const url = address.includes("://") ? address : `file://${join(scratch, address)}`,
    problems = [];
  // A zone far from any report's, to show that the browser's own is never used.
  const context = await browser.newContext({
    viewport: { width: 1100, height: 900 },
    timezoneId: "Pacific/Auckland",
    reducedMotion: "reduce",
    ...options,
  });
  context.setDefaultTimeout(PATIENCE_MS);
  const page = await context.newPage();
  page.on("console", (message) => message.type() === "error" && problems.push(message.text()));
  page.on("pageerror", (error) => problems.push(String(error)));
  page.on("dialog", (dialog) => problems.push(`dialog: ${dialog.message()}`));
  page.on(
    "request",
    (request) =>
      ["data:", "blob:", url].some((start) => request.url().startsWith(start)) || problems.push(request.url()),
  );
  try {
    await page.goto(url);
    await page.waitForSelector(ready);
    await test(page, problems);
  } finally {
    await context.close();
  }
  assert.deepEqual(problems, []);
}

/** For what is live: a busy machine may have missed the latest moment. The last failure is the one that is told. */
export async function eventually(check) {
  const deadlineMs = Date.now() + PATIENCE_MS;
  for (;;) {
    try {
      return await check();
    } catch (error) {
      if (Date.now() > deadlineMs) throw error;
    }
    await new Promise((resolve) => setTimeout(resolve, 200));
  }
}

export const text = async (page, selector) =>
  (await page.locator(selector).first().innerText()).replace(/\s+/g, " ").trim();

/** Takes the errors that Chromium logs for requests that failed out of the problems. */
export function excuseFailedRequests(problems) {
  const others = problems.filter((problem) => !problem.startsWith("Failed to load resource"));
  problems.splice(0, Infinity, ...others);
}

/** @param within A page, or a part of one. */
export async function download(within, name, role = "button") {
  const control = within.getByRole(role, { name });
  const [file] = await Promise.all([control.page().waitForEvent("download"), control.click()]);
  return readFileSync(await file.path(), "utf8");
}
