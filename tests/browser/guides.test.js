// Follows each guide as a reader would, in one shell. CONTRIBUTING.md explains the words on the guides' code fences.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { appendFileSync, mkdtempSync, readFileSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { describe, test } from "node:test";
import { setTimeout as pause } from "node:timers/promises";
import { fileURLToPath } from "node:url";

const REPOSITORY = fileURLToPath(new URL("../..", import.meta.url));
const GUIDES = join(REPOSITORY, "docs/guides");
const PORTS_IN_GUIDES = ["8080", "1884"];
const PATIENCE_MS = 120_000;

/** All are held open together, so that they differ. */
async function freePorts(count) {
  const probes = Array.from({ length: count }, () => createServer().listen(0, "127.0.0.1"));
  await Promise.all(probes.map((probe) => once(probe, "listening")));
  const ports = probes.map((probe) => probe.address().port);
  await Promise.all(probes.map((probe) => once(probe.close(), "close")));
  return ports;
}

async function forThisMachine(markdown) {
  const ports = await freePorts(PORTS_IN_GUIDES.length);
  const anyPort = new RegExp(`\\b(${PORTS_IN_GUIDES.join("|")})\\b`, "g");
  return markdown
    .replace(anyPort, (port) => ports[PORTS_IN_GUIDES.indexOf(port)])
    .replaceAll("linux-x64", `linux-${process.arch}`);
}

function blocksOf(markdown) {
  const fences = [...markdown.matchAll(/^```(.*)\n([^]*?)^```$/gm)];
  assert.equal(markdown.split("```").length - 1, 2 * fences.length, "A fence is indented or open, and would not run.");
  return fences.map(([, tag, body]) => ({ tag, body }));
}

/** Evens out what differs from one run to the next. The demo always simulates the last two days. */
function steady(line, figuresVary) {
  const undated = line.replace(/\d{4}-\d\d-\d\d/g, "DATE").replace(/\b(Mon|Tue|Wed|Thu|Fri|Sat|Sun)\b/g, "DAY");
  const masked = figuresVary ? undated.replace(/\S*\d\S*/g, "FIGURE") : undated;
  return masked.replace(/\s+/g, " ").trim();
}

/** The first line of the guide's output that was not printed in its turn. "..." stands for any text. */
function firstMissing(shown, printed) {
  const linesOf = (text) => text.split("\n").map((line) => steady(line, shown.tag.endsWith(" varies")));
  const escaped = (text) => text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
  let rest = linesOf(printed);
  for (const line of linesOf(shown.body).filter((each) => each !== "" && each !== "...")) {
    const pattern = new RegExp(`^${line.split("...").map(escaped).join(".*")}$`);
    const at = rest.findIndex((each) => pattern.test(each));
    if (at < 0) {
      return line;
    }
    rest = rest.slice(at + 1);
  }
  return undefined;
}

/** A shell that starts in the repository, and keeps its variables, directory and jobs between blocks. */
class Terminal {
  directory = REPOSITORY;
  #home = mkdtempSync(join(tmpdir(), "edgeocc-guide-"));
  #shell = spawn("bash", ["-o", "pipefail"], {
    cwd: REPOSITORY,
    env: { ...process.env, HOME: this.#home },
    stdio: ["pipe", "pipe", "inherit"],
    detached: true,
  });
  #closed = once(this.#shell, "close");
  #answers = createInterface(this.#shell.stdout)[Symbol.asyncIterator]();

  async run(commands) {
    writeFileSync(join(this.#home, "commands"), commands);
    this.#shell.stdin.write(`failures=0
      trap 'failures=1' ERR
      source ~/commands </dev/null >~/printed 2>&1
      echo "$failures$PWD"\n`);
    const { value: answer } = await this.#answers.next();
    assert.ok(answer, `The shell ended during:\n${commands}`);
    this.directory = answer.slice(1);
    return { failed: answer.startsWith("1"), printed: readFileSync(join(this.#home, "printed"), "utf8") };
  }

  pathOf(file) {
    assert.ok(this.directory.startsWith(this.#home), "A guide must make a folder before it saves a file.");
    return join(this.directory, file);
  }

  /** Ends the shell's process group, which holds the guide's background jobs too. */
  async close() {
    if (this.#shell.exitCode === null) {
      process.kill(-this.#shell.pid, "SIGKILL");
    }
    await this.#closed;
    rmSync(this.#home, { recursive: true, maxRetries: 5 });
  }
}

async function problemWith(terminal, commands, shown) {
  const { failed, printed } = await terminal.run(commands);
  if (failed) {
    return `This failed:\n${commands}\nIt printed:\n${printed}`;
  }
  const missing = shown && firstMissing(shown, printed);
  return missing && `This:\n${commands}\ndid not print:\n${missing}\n\nIt printed:\n${printed}`;
}

async function runBlock(terminal, { tag, body }, shown) {
  const deadline = Date.now() + (tag === "sh repeat" ? PATIENCE_MS : 0);
  let problem = await problemWith(terminal, body, shown);
  while (problem && Date.now() < deadline) {
    await pause(250);
    problem = await problemWith(terminal, body, shown);
  }
  assert.ok(!problem, problem);
}

async function follow(terminal, blocks) {
  while (blocks.length > 0) {
    const block = blocks.shift();
    const [, action, file] = block.tag.match(/^\w+ (save|append)=(\S+)$/) ?? [];
    if (file) {
      const write = action === "save" ? writeFileSync : appendFileSync;
      write(terminal.pathOf(file), block.body);
    } else if (block.tag === "sh" || block.tag === "sh repeat") {
      const hasOutput = /^text output( varies)?$/.test(blocks[0]?.tag);
      await runBlock(terminal, block, hasOutput ? blocks.shift() : undefined);
    } else {
      assert.equal(block.tag, "sh untested", `Nothing checks this block:\n${block.body}`);
    }
  }
}

describe("the guides", { concurrency: true }, () => {
  for (const guide of readdirSync(GUIDES).filter((name) => name.endsWith(".md"))) {
    test(`${guide} works as it is written`, { timeout: 3 * PATIENCE_MS }, async (context) => {
      const markdown = await forThisMachine(readFileSync(join(GUIDES, guide), "utf8"));
      const terminal = new Terminal();
      context.after(() => terminal.close());
      await follow(terminal, blocksOf(markdown));
    });
  }
});
