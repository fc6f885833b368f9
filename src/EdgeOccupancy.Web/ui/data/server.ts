async function ask<Answer>(path: string, request: RequestInit): Promise<Answer> {
  // An address that holds a login cannot be fetched as it is.
  const response = await fetch(new URL(path, location.origin + location.pathname), request);
  const body: unknown = await response.json();
  if (!response.ok) throw new Error((body as { error: string }).error);
  return body as Answer;
}

export const get = <Answer>(path: string, timeoutMs: number): Promise<Answer> =>
  ask(path, { signal: AbortSignal.timeout(timeoutMs) });

export const post = <Answer>(path: string, body: object): Promise<Answer> =>
  ask(path, { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) });
