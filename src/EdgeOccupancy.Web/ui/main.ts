import "./style.css";
import { gapPattern } from "./charts";
import { el } from "./dom";
import type { Report } from "./model";
import { showNode } from "./views/node";
import { showReport } from "./views/report";

async function showEmbedded(report: Report, into: HTMLElement): Promise<void> {
  // A report that was saved as a file has no server behind it any more.
  const hasServer = report.isServed && location.protocol.startsWith("http");
  await showReport(report, into, () => (hasServer ? location.href : null));
  // The section that the address names did not exist when the browser looked for it.
  requestAnimationFrame(() => document.getElementById(location.hash.slice(1))?.scrollIntoView());
}

const main = el("main");
const embedded = document.getElementById("report");
document.body.append(gapPattern(), main);
if (embedded) void showEmbedded(JSON.parse(embedded.textContent) as Report, main);
else showNode(main);
