// A part of a page that follows work on the server. Reloading the page instead would cancel a click that is under way.

/* global noteFocus -- from focus.js; the scripts are served as one */

const LIVE_MS = 2_000;

/**
 * The part is asked for again for as long as it has a `data-address`.
 * @returns {Promise<void>}
 */
async function followLivePart() {
  const part = document.getElementById("live");
  if (!part?.dataset.address) return;
  const answer = await fetch(part.dataset.address, { redirect: "manual" }).catch(() => null);
  // The sign-in has ended.
  if (answer?.type === "opaqueredirect") return;
  const html = answer?.ok ? await answer.text().catch(() => "") : "";
  const fresh = new DOMParser().parseFromString(html, "text/html").getElementById("live");
  // Nothing may vanish between a press and its release.
  if (fresh && !fresh.isEqualNode(part) && !part.matches(":active")) {
    const restoreFocus = noteFocus(part);
    part.replaceWith(fresh);
    restoreFocus(fresh);
  }
  setTimeout(followLivePart, LIVE_MS);
}

if (document.getElementById("live")) setTimeout(followLivePart, LIVE_MS);
