let loginNeeded: (() => void) | undefined;

export function onLoginNeeded(listener: () => void): void {
  loginNeeded = listener;
}

async function ask<Answer>(path: string, request: RequestInit): Promise<Answer> {
  // An address that holds a login cannot be fetched as it is.
  const response = await fetch(new URL(path, location.origin + location.pathname), request);
  if (response.status === 401) loginNeeded?.();
  const body: unknown = await response.json();
  if (!response.ok) throw new Error((body as { error: string }).error);
  return body as Answer;
}

export function get<Answer>(path: string, timeoutMs: number, cancel?: AbortSignal): Promise<Answer> {
  const timeout = AbortSignal.timeout(timeoutMs);
  return ask(path, { signal: cancel ? AbortSignal.any([timeout, cancel]) : timeout });
}

export const post = <Answer>(path: string, body: object): Promise<Answer> =>
  ask(path, { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) });

export const upload = <Answer>(path: string, file: Blob): Promise<Answer> =>
  ask(path, { method: "POST", headers: { "Content-Type": "application/octet-stream" }, body: file });
