import "./style.css";
import { gapPattern } from "./charts";
import { el } from "./dom";
import type { Report } from "./model";
import { showNode } from "./views/node";
import { showReport } from "./views/report";

const main = el("main");
const embedded = document.getElementById("report");
document.body.append(gapPattern(), main);
if (embedded) void showReport(JSON.parse(embedded.textContent) as Report, main);
else showNode(main);
