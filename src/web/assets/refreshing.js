// An open calendar follows what others change.

/* global noteFocus -- from focus.js; the scripts are served as one */
/* exported refreshPlan */

const REFRESH_MS = 10_000;
// Every so many rounds it is drawn anew although nothing was written, since the time moves on.
const ROUNDS_UNTIL_REDRAWN = 30;
const SCROLLERS = [".hours", ".rows-frame", ".waiting .tray"];

let latestRefresh = 0;

/**
 * @param {Element} plan
 * @param {string} text Empty once it is up to date again.
 * @returns {void}
 */
function sayOutOfDate(plan, text) {
  plan.querySelector(".out-of-date")?.remove();
  if (text) plan.prepend(Object.assign(document.createElement("p"), { className: "notice warn out-of-date", role: "status", textContent: text }));
}

/**
 * Keeps the scrolling and the focus.
 * @param {Element} plan
 * @param {Element} fresh
 * @returns {void}
 */
function replacePlan(plan, fresh) {
  const offsets = SCROLLERS.map((selector) => plan.querySelector(selector)).map((box) => ({ top: box?.scrollTop, left: box?.scrollLeft }));
  const restoreFocus = noteFocus(plan);
  plan.replaceChildren(...fresh.childNodes);
  // The zone and the rights that a drag goes by may have changed too.
  for (const name of plan.getAttributeNames()) if (name.startsWith("data-")) plan.removeAttribute(name);
  for (const { name, value } of fresh.attributes) if (name.startsWith("data-")) plan.setAttribute(name, value);
  SCROLLERS.forEach((selector, at) => plan.querySelector(selector)?.scrollTo(offsets[at]));
  restoreFocus(plan);
  plan.dispatchEvent(new Event("redrawn"));
}

/**
 * @param {boolean} isForced Even if nothing has been written.
 * @returns {Promise<void>}
 */
async function refreshPlan(isForced) {
  const [plan, own] = [document.getElementById("plan"), ++latestRefresh];
  if (!plan) return;
  const answer = await fetch(`${plan.dataset.address}&since=${isForced ? -1 : plan.dataset.revision}`, { signal: AbortSignal.timeout(REFRESH_MS) }).catch(() => null);
  const html = (await answer?.text().catch(() => "")) ?? "";
  // Nothing may shift under something that is being moved.
  if (own !== latestRefresh || plan.querySelector(".lifted, .ghost, .landing")) return;
  const fresh = new DOMParser().parseFromString(html, "text/html").getElementById("plan");
  if (fresh) replacePlan(plan, fresh);
  else if (answer?.status === 204) sayOutOfDate(plan, "");
  else if (answer?.redirected) sayOutOfDate(plan, "Your sign-in has ended, so this may be out of date. Reload the page to sign in.");
  else sayOutOfDate(plan, "The server does not answer, so this may be out of date. It keeps trying.");
}

if (document.getElementById("plan")) {
  let round = 0;
  setInterval(() => document.hidden || refreshPlan(++round % ROUNDS_UNTIL_REDRAWN === 0), REFRESH_MS);
  document.addEventListener("visibilitychange", () => document.hidden || refreshPlan(true));
}
