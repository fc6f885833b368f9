// Prints the seconds from opening a report to the first frame that shows its figures.
import { chromium } from "playwright-core";

const browser = await chromium.launch({ executablePath: "/usr/bin/chromium" }),
  page = await browser.newPage();
await page.goto(`file://${process.argv[2]}`);
await page.waitForSelector("#band image");
console.log(await page.evaluate("new Promise(done => requestAnimationFrame(() => done(performance.now() / 1000)))"));
await browser.close();
