import { el } from "./dom";

/** The browser must have begun to save a file before its address is given up. */
const ADDRESS_KEPT_MS = 60_000;

function addressOf(csv: string[]): string {
  const address = URL.createObjectURL(new Blob(csv, { type: "text/csv" }));
  setTimeout(() => URL.revokeObjectURL(address), ADDRESS_KEPT_MS);
  return address;
}

export function download(name: string, csv: string[]): void {
  el("a", { download: name, href: addressOf(csv) }).click();
}

/** Saves the rows that the page holds. Asking the server again could give others. */
export function csvLink(text: string, name: string, csv: () => string[]): HTMLElement {
  const save = (event: Event) => {
    event.preventDefault();
    download(name, csv());
  };
  return el("a", { href: "", onclick: save }, text);
}
