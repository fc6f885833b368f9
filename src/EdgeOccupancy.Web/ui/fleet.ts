import "leaflet/dist/leaflet.css";
import "./style.css";
import "./fleet/fleet.css";
import { gapPattern } from "./charts";
import { get } from "./data/server";
import { el, fill } from "./dom";
import { showAlerts } from "./fleet/alerts";
import type { Alert, Fleet, Member, Overview } from "./fleet/model";
import { NodeTable, summary } from "./fleet/nodes";
import { Occupancy } from "./fleet/occupancy";
import { Plans } from "./fleet/plans";

const POLL_MS = 3000;
const TIMEOUT_MS = 20_000;

const alarm = el("p", { className: "changed", hidden: true, role: "alert" });
const tiles = el("div", { className: "tiles" });
const alerts = el("section", { id: "alerts" });
const footer = el("footer");
const occupancy = new Occupancy();
const nodes = new NodeTable();
const plans = new Plans(refresh);

function warn(text: string | undefined): void {
  alarm.textContent = text ?? "";
  alarm.hidden = !text;
}

async function refresh(): Promise<void> {
  try {
    const [overview, members, changes] = await Promise.all([
      get<Overview>("page/overview", TIMEOUT_MS),
      get<Member[]>("api/v1/nodes", TIMEOUT_MS),
      get<Alert[]>("api/v1/alerts", TIMEOUT_MS),
    ]);
    const fleet: Fleet = { overview, members };
    warn(overview.problem);
    fill(tiles, ...summary(fleet));
    footer.textContent = `${overview.software} · logged in as ${overview.user} · all times are UTC`;
    showAlerts(changes, alerts);
    for (const part of [occupancy, nodes, plans]) part.show(fleet);
  } catch (error) {
    warn(`The hub does not answer (${(error as Error).message}). What is shown here is old.`);
  }
}

async function poll(): Promise<void> {
  await refresh();
  setTimeout(() => void poll(), POLL_MS);
}

function header(): HTMLElement {
  const link = (name: string) => el("a", { href: `#${name.toLowerCase()}` }, name);
  const navigation = el("nav", {}, ...["Map", "Compare", "Emitters", "Nodes", "Alerts", "Plans"].map(link));
  return el("header", {}, el("p", { className: "kicker" }, "edgeocc hub"), el("h1", {}, "Fleet"), navigation);
}

const sections = [...occupancy.elements, nodes.element, alerts, plans.element];
document.body.append(gapPattern(), el("main", { className: "fleet" }, header(), alarm, tiles, ...sections, footer));
void poll();
