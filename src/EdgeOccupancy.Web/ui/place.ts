const FOCUSABLE = "a[href], button, input, select, summary, textarea";

const controlsIn = (parent: Element): HTMLElement[] => [...parent.querySelectorAll<HTMLElement>(FOCUSABLE)];

const nameOf = (control: Element): string => `${control.tagName} ${control.ariaLabel ?? control.textContent}`;

/** For a part of the page that is no control. The next Tab goes on from there. */
export function focusOn(part: HTMLElement): void {
  part.tabIndex = -1;
  part.focus({ preventScroll: true });
}

export function reveal(id: string): void {
  const part = document.getElementById(id);
  if (!part) return;
  focusOn(part);
  part.scrollIntoView();
}

/** The focus goes to the control of the same name, or else to the one nearest to its place. */
function noteFocus(parent: HTMLElement): () => void {
  const focused = document.activeElement as HTMLElement;
  const place = controlsIn(parent).indexOf(focused);
  if (place < 0) return () => undefined;
  return () => {
    const nearestFirst = [...controlsIn(parent).entries()]
      .filter(([, control]) => !control.matches(":disabled"))
      .sort(([a], [b]) => Math.abs(a - place) - Math.abs(b - place))
      .map(([, control]) => control);
    const heir = nearestFirst.find((control) => nameOf(control) === nameOf(focused)) ?? nearestFirst[0];
    if (heir) heir.focus({ preventScroll: true });
    else focusOn(parent);
  };
}

/**
 * Notes where the reader is in a part of the page that is about to be drawn again: how far its tables are scrolled, and
 * which control has the keyboard's focus. The result puts both back.
 */
export function notePlace(parent: HTMLElement): () => void {
  const scrollers = () => [...parent.querySelectorAll(".scroller")];
  const offsetsPx = scrollers().map((scroller) => scroller.scrollLeft);
  const restoreFocus = noteFocus(parent);
  return () => {
    scrollers().forEach((scroller, k) => {
      if (offsetsPx[k]) scroller.scrollLeft = offsetsPx[k];
    });
    restoreFocus();
  };
}
