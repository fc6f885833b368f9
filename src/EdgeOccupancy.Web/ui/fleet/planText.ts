/** A key and its value as TOML. An empty value is left out, and so stays as in each node's own file. */
export type Line = [key: string, value: string];

/** JSON's escapes are TOML's too. TOML also forbids DEL and half a surrogate pair. */
export function quoted(text: string): string {
  if (text === "") return "";
  return JSON.stringify(text.replace(/\p{Surrogate}/gu, "\ufffd")).replaceAll("\x7f", "\\u007f");
}

/** A number field takes ".5" and "007", which TOML does not. */
export const plain = (input: HTMLInputElement): string => (input.value ? String(input.valueAsNumber) : "");

export const withUnit = (input: HTMLInputElement, unit: string): string => input.value && quoted(plain(input) + unit);

const written = (lines: Line[]): string[] =>
  lines.filter(([, value]) => value !== "").map(([key, value]) => `${key} = ${value}`);

/** Nothing, if it has no values. */
export function tableText(name: string, lines: Line[]): string {
  const body = written(lines);
  return body.length === 0 ? "" : [`[${name}]`, ...body].join("\n");
}

/** It is written even without values, so that the planner says what is missing. */
export const bandText = (lines: Line[]): string => ["[[band]]", ...written(lines)].join("\n");
