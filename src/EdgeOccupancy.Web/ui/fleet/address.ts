import { el, type Content } from "../dom";

/** All that is chosen lives in the page's address, so any view can be shared, and Back and Forward work. */
export const VIEWS = ["today", "map", "emitters", "nodes", "alerts", "plans", "updates"] as const;
export type View = (typeof VIEWS)[number];

const KEYS = ["band", "mhz", "period", "to", "threshold", "unit", "compare", "emitter", "code", "find"] as const;
export type Key = (typeof KEYS)[number];

/** Null takes a choice away. */
export type Choices = Partial<Record<Key, string | null>>;

const listeners: (() => void)[] = [];
let lastGesture: string | undefined;

export const chosen = (key: Key): string | null => new URLSearchParams(location.search).get(key);

export function currentView(): View {
  const name = location.hash === "#compare" ? "map" : location.hash.slice(1);
  return VIEWS.find((view) => view === name) ?? "today";
}

export const allChosen = (): Choices => Object.fromEntries(KEYS.map((key) => [key, chosen(key)]));

export function addressOf(view: View, choices: Choices): string {
  const query = new URLSearchParams();
  for (const key of KEYS) {
    const value = choices[key];
    if (value != null) query.set(key, value);
  }
  // These two are allowed in a query, and a link with them is easier to read.
  const readable = query.toString().replaceAll("%3A", ":").replaceAll("%2C", ",");
  return `${location.pathname}${readable && `?${readable}`}#${view}`;
}

function announce(): void {
  for (const listener of listeners) listener();
}

function open(address: string, gesture?: string): void {
  const isSame = address === location.pathname + location.search + location.hash;
  const continues = gesture !== undefined && gesture === lastGesture;
  if (isSame || continues) history.replaceState(null, "", address);
  else history.pushState(null, "", address);
  if (!isSame) lastGesture = gesture;
  announce();
}

/** @param gesture Changes in a row with the same one, such as the moves of a slider, are one step for Back. */
export function choose(changes: Choices, gesture?: string): void {
  open(addressOf(currentView(), { ...allChosen(), ...changes }), gesture);
}

/** Writes defaults into the address, since they depend on the fleet and may be others when the link is opened. */
export function complete(defaults: Choices): void {
  history.replaceState(null, "", addressOf(currentView(), { ...allChosen(), ...defaults }));
}

export function onChoice(listener: () => void): void {
  listeners.push(listener);
}

export function link(view: View, choices: Choices, ...content: Content[]): HTMLAnchorElement {
  const anchor = el("a", { href: addressOf(view, choices) }, ...content);
  anchor.onclick = (event) => {
    const wantsNewTab = event.ctrlKey || event.metaKey || event.shiftKey;
    if (wantsNewTab) return;
    event.preventDefault();
    open(anchor.getAttribute("href") ?? "");
    scrollTo(0, 0);
  };
  return anchor;
}

addEventListener("popstate", () => {
  lastGesture = undefined;
  announce();
});
