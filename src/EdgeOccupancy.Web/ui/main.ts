import "./style.css";
import { gapPattern } from "./charts";
import { el, fill } from "./dom";
import type { Report } from "./model";
import { State } from "./state";
import { showNode } from "./views/node";
import { showReport } from "./views/report";

async function showEmbedded(json: string, into: HTMLElement): Promise<void> {
  const report = JSON.parse(json) as Report;
  // A report that was saved as a file has no server behind it any more.
  const hasServer = report.isServed && location.protocol.startsWith("http");
  showReport(await State.of(report), into, { url: hasServer ? location.href : null });
  // The section that the address names did not exist when the browser looked for it.
  requestAnimationFrame(() => document.getElementById(location.hash.slice(1))?.scrollIntoView());
}

function showFailure(error: unknown): void {
  fill(main, el("p", { className: "changed" }, `This report cannot be shown: ${(error as Error).message}`));
}

const main = el("main");
const embedded = document.getElementById("report");
document.body.append(gapPattern(), main);
if (embedded) showEmbedded(embedded.textContent, main).catch(showFailure);
else showNode(main);
