/** The server answered, with an error. */
export class RefusalError extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

/** Tells whether the same request may succeed later. One that is wrong in itself will not. */
export const mayPass = (error: unknown): boolean => !(error instanceof RefusalError && error.status === 400);

let loginNeeded: (() => void) | undefined;

export function onLoginNeeded(listener: () => void): void {
  loginNeeded = listener;
}

/** A proxy in between has error pages of its own. */
async function refusalIn(response: Response): Promise<RefusalError> {
  const body = (await response.json().catch(() => null)) as { error?: string } | null;
  return new RefusalError(response.status, body?.error ?? `The answer had status ${response.status}.`);
}

function noAnswer(cause: unknown): never {
  throw new Error("No whole answer came.", { cause });
}

async function ask<Answer>(path: string, request: RequestInit): Promise<Answer> {
  // An address that holds a login cannot be fetched as it is.
  const response = await fetch(new URL(path, location.origin + location.pathname), request).catch(noAnswer);
  if (response.status === 401) loginNeeded?.();
  if (!response.ok) throw await refusalIn(response);
  return (await response.json().catch(noAnswer)) as Answer;
}

export function get<Answer>(path: string, timeoutMs: number, cancel?: AbortSignal): Promise<Answer> {
  const timeout = AbortSignal.timeout(timeoutMs);
  return ask(path, { signal: cancel ? AbortSignal.any([timeout, cancel]) : timeout });
}

export const post = <Answer>(path: string, body: object): Promise<Answer> =>
  ask(path, { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) });

export const upload = <Answer>(path: string, file: Blob): Promise<Answer> =>
  ask(path, { method: "POST", headers: { "Content-Type": "application/octet-stream" }, body: file });
