import "leaflet/dist/leaflet.css";
import "./style.css";
import "./fleet/fleet.css";
import { gapPattern } from "./charts";
import { get, onLoginNeeded, RefusalError } from "./data/server";
import { button, el, fill } from "./dom";
import { allChosen, currentView, link, onChoice, VIEWS, type View } from "./fleet/address";
import { AlertList } from "./fleet/alerts";
import type { Alert, Fleet, Member, Overview } from "./fleet/model";
import { NodeTable } from "./fleet/nodes";
import { Occupancy } from "./fleet/occupancy";
import { Plans } from "./fleet/plans";
import { showLogin, signOut } from "./fleet/session";
import { Today } from "./fleet/today";
import { Updates } from "./fleet/updates";

const POLL_MS = 3000;
const TIMEOUT_MS = 20_000;

const alarm = el("p", { className: "changed", hidden: true, role: "alert" });
const signOutProblem = el("p", { className: "changed", hidden: true, role: "alert" });
const navigation = el("nav");
const signOutButton = Object.assign(button("Sign out", leave), { hidden: true });
const footer = el("footer");
const today = new Today();
const occupancy = new Occupancy();
const nodes = new NodeTable();
const alertList = new AlertList();
const plans = new Plans(refresh);
const updates = new Updates(refresh);
const elements: Record<View, HTMLElement> = {
  today: today.element,
  map: occupancy.element,
  emitters: occupancy.element,
  nodes: nodes.element,
  alerts: alertList.element,
  plans: plans.element,
  updates: updates.element,
};
let latest: { fleet: Fleet; alerts: Alert[] } | undefined;
let failure: string | undefined;
let navigationFor = "";

const titleOf = (view: View): string => view.charAt(0).toUpperCase() + view.slice(1);

function warn(text: string | undefined): void {
  alarm.textContent = text ?? "";
  alarm.hidden = !text;
}

function leave(): void {
  signOut().catch((error: unknown) => {
    signOutProblem.textContent = `You are still signed in: ${(error as Error).message}. Try again.`;
    signOutProblem.hidden = false;
  });
}

/** The links carry the choices along, so the map is as it was left. A filter belongs to one list. */
function showNavigation(current: View): void {
  if (navigationFor === location.href) return;
  navigationFor = location.href;
  const hadFocus = navigation.contains(document.activeElement);
  const links = VIEWS.map((view) => link(view, { ...allChosen(), find: null }, titleOf(view)));
  const currentLink = links[VIEWS.indexOf(current)];
  currentLink?.setAttribute("aria-current", "page");
  fill(navigation, ...links);
  if (hadFocus) currentLink?.focus();
}

/** Only the view that is open asks the hub for more. */
function showView(view: View, fleet: Fleet, alerts: Alert[]): void {
  // The first screen has the hub's problem at the top of its own list.
  warn(view === "today" ? undefined : fleet.overview.problem);
  if (view === "today") today.show(fleet, alerts);
  else if (view === "nodes") nodes.show(fleet);
  else if (view === "alerts") alertList.show(alerts);
  else if (view === "plans") plans.show(fleet);
  else if (view === "updates") updates.show(fleet);
  else occupancy.show(fleet, view);
}

function draw(): void {
  const view = currentView();
  document.title = `${titleOf(view)} · edgeocc fleet`;
  for (const element of Object.values(elements)) element.hidden = !latest || element !== elements[view];
  if (latest) showView(view, latest.fleet, latest.alerts);
  if (failure) warn(failure);
  document.body.classList.toggle("old", failure !== undefined);
  showNavigation(view);
}

async function refresh(): Promise<void> {
  try {
    const [overview, members, alerts] = await Promise.all([
      get<Overview>("page/overview", TIMEOUT_MS),
      get<Member[]>("api/v1/nodes", TIMEOUT_MS),
      get<Alert[]>("api/v1/alerts", TIMEOUT_MS),
    ]);
    latest = { fleet: { overview, members }, alerts };
    failure = undefined;
    signOutButton.hidden = overview.may_sign_out !== true;
    footer.textContent = `${overview.software} · logged in as ${overview.user} · all times are UTC`;
  } catch (error) {
    failure =
      error instanceof RefusalError
        ? `What is shown here is old. ${error.message}`
        : "The hub does not answer. What is shown here is old.";
  }
  draw();
}

async function poll(): Promise<void> {
  try {
    await refresh();
  } finally {
    setTimeout(() => void poll(), POLL_MS);
  }
}

const name = el("div", {}, el("p", { className: "kicker" }, "edgeocc hub"), el("h1", {}, "Fleet"));
const header = el("header", {}, name, signOutButton, navigation);
const views = new Set(Object.values(elements));
document.body.append(gapPattern(), el("main", { className: "fleet" }, header, signOutProblem, alarm, ...views, footer));
onLoginNeeded(showLogin);
onChoice(draw);
draw();
void poll();
