import { notePlace } from "./place";

export type Content = Node | string | null | undefined | false;

/** Text always goes in as text: nothing in the pages ever parses HTML. */
export function el<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]> = {},
  ...content: Content[]
): HTMLElementTagNameMap[Tag] {
  return fill(Object.assign(document.createElement(tag), properties), ...content);
}

/** What is drawn again keeps its tables' scrolling and the keyboard's focus. */
export function fill<Parent extends Element>(parent: Parent, ...content: Content[]): Parent {
  const restorePlace = parent instanceof HTMLElement && parent.isConnected ? notePlace(parent) : undefined;
  parent.replaceChildren(...content.filter((each): each is Node | string => Boolean(each)));
  restorePlace?.();
  return parent;
}

export function svg(tag: string, attributes: Record<string, string>, ...children: Content[]): SVGElement {
  const element = fill(document.createElementNS("http://www.w3.org/2000/svg", tag), ...children);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  return element;
}

export const section = (id: string, title: string, ...content: Content[]): HTMLElement =>
  el("section", { id }, el("h2", {}, title), ...content);

export const note = (...content: Content[]): HTMLElement => el("p", { className: "note" }, ...content);

export const button = (text: string, onclick: () => void): HTMLButtonElement =>
  el("button", { type: "button", onclick }, text);

export function linkButton(text: string, onclick: () => void): HTMLButtonElement {
  return el("button", { type: "button", className: "link", onclick }, text);
}

export const labelled = (text: string, control: HTMLElement): HTMLElement =>
  el("label", {}, el("span", {}, text), control);

/** Its years are those that the programs take. */
export const timeInput = (properties: Partial<HTMLInputElement> = {}): HTMLInputElement =>
  el("input", { type: "datetime-local", min: "1971-01-01T00:00", max: "2199-12-31T23:59", ...properties });

export const controls = (...content: Content[]): HTMLElement => el("div", { className: "controls" }, ...content);

export function select(options: string[], chosen: number, choose: (index: number) => void): HTMLSelectElement {
  const control = el(
    "select",
    { onchange: () => choose(control.selectedIndex) },
    ...options.map((text) => el("option", {}, text)),
  );
  control.selectedIndex = chosen;
  return control;
}

/** A phone shows no scroll bar, so a table that is too wide says so. */
function scrolling(grid: HTMLElement): HTMLElement {
  const scroller = el("div", { className: "scroller" }, grid);
  const hint = el("p", { className: "note more unprinted", hidden: true }, "Scroll sideways for more columns →");
  const observer = new ResizeObserver(() => {
    hint.hidden = scroller.scrollWidth <= scroller.clientWidth;
  });
  observer.observe(scroller);
  observer.observe(grid);
  return el("div", {}, hint, scroller);
}

/** A heading that begins with ">" is of a column of numbers. */
export function table(headings: string[], rows: Content[][]): HTMLElement {
  const align = (column: number) => ({ className: headings[column]?.startsWith(">") ? "number" : "" });
  const headingCells = headings.map((text, column) => el("th", align(column), text.replace(/^>/, "")));
  const line = (row: Content[]) => el("tr", {}, ...row.map((cell, column) => el("td", align(column), cell)));
  const head = el("thead", {}, el("tr", {}, ...headingCells));
  const body = el("tbody", {}, ...rows.map(line));
  return scrolling(el("table", {}, head, body));
}

export function swatch(color: string, text: string): HTMLElement {
  const mark = el("i", { className: color === "gap" ? "gap" : "" });
  mark.style.backgroundColor = color;
  return el("span", { className: "swatch" }, mark, text);
}

export const markKey = (mark: string, text: string): HTMLElement =>
  el("span", { className: "swatch" }, el("b", {}, mark), text);

export const legend = (...content: Content[]): HTMLElement => el("div", { className: "legend" }, ...content);
