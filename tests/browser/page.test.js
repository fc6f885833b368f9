import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:net";
import { test } from "node:test";
import { binary, scratch, text, visit, write } from "./harness.js";

async function serve(context, argumentsFor) {
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const listen = `127.0.0.1:${probe.address().port}`;
  await once(probe.close(), "close");
  const node = spawn(binary, argumentsFor(listen), { cwd: scratch, stdio: ["ignore", "ignore", "pipe"] }),
    ended = once(node, "exit");
  const stop = () => {
    node.kill();
    return ended;
  };
  context.after(stop);
  await new Promise((resolve, reject) => {
    node.stderr.on("data", (line) => String(line).includes("The page is at") && resolve());
    ended.then(reject);
  });
  return { url: `http://${listen}/`, stop };
}

test("the demo's page shows health, live levels and the stored records, and says when the node is gone", async (context) => {
  const { url, stop } = await serve(context, (listen) => ["demo", "--serve", "--listen", listen]);
  await visit(url, async (page, problems) => {
    assert.match(
      await text(page, "#live .tiles"),
      /Receiver ✓ measuring Overload ✓ none Clock .* Uplink ✓ off .* Disk . [\d.]+ GB/,
    );
    const drawn = await page.locator("#live .chart").innerHTML();
    await page.waitForFunction(([chart, before]) => chart.innerHTML !== before, [await page.$("#live .chart"), drawn]);
    await page.getByLabel("Stored records").selectOption("Everything");
    await page.getByText(/^Over 48(\.\d)? h, 7 of the 16 channels/).waitFor();
    assert.deepEqual(problems, []);

    await stop();
    await page.getByText("The node does not answer").waitFor();
    problems.length = 0;
  });
});

test("a new node's page waits for the first record, behind its password", async (context) => {
  const config = (listen) =>
    `[node]\nid = "n"\ndata_dir = "new"\n[receiver]\nsource = "simulator"\nsample_rate = "250k"\n[measurement]\ninterval = "4s"\n` +
    `[[band]]\npreset = "PMR446"\n[web]\nlisten = "${listen}"\npassword = "long enough"\n`;
  const { url } = await serve(context, (listen) => ["run", "--config", write("node.toml", config(listen))]);
  await visit(url, async (page) => assert.match(await text(page, "#findings"), /446.13125 MHz \(PMR 11\)/), {
    httpCredentials: { username: "me", password: "long enough" },
  });
});
