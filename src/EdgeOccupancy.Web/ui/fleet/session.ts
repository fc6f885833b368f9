const RELOADED_AT = "edgeocc-reloaded-at-ms";

/** If the page loads but its requests are refused, it must not reload without end. */
const RELOAD_AT_MOST_EVERY_MS = 10_000;

/** The hub answers the page's own address with the login page, and so the link is kept. */
export function showLogin(): void {
  const sinceMs = Date.now() - Number(sessionStorage.getItem(RELOADED_AT));
  if (sinceMs < RELOAD_AT_MOST_EVERY_MS) return;
  sessionStorage.setItem(RELOADED_AT, String(Date.now()));
  location.reload();
}

export async function signOut(): Promise<void> {
  const response = await fetch(new URL("/logout", location.origin), {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    body: "{}",
  }).catch(() => null);
  if (!response) throw new Error("the hub does not answer");
  const isSignedOut = response.ok || response.status === 401;
  if (!isSignedOut) throw new Error(`the hub answered ${response.status}`);
  location.assign("/");
}
