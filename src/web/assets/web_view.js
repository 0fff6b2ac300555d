// The page asks for itself again and again, so the server says what has changed and which day it is.

const WALL_ROUND_MS = 10_000;
/** An agenda or a month, which may be in a frame on a busy site. */
const ROUND_MS = 60_000;
/** One lost answer is no cause for alarm. */
const STALE_MS = 45_000;

/** @returns {void} */
function sayWhetherAllFits() {
  const [days, more] = [document.querySelector(".days"), document.getElementById("more")];
  if (!days || !more?.hidden || days.scrollWidth <= days.clientWidth + 1) return;
  more.hidden = false;
  // Paper has room for it all.
  more.classList.add("controls");
}

/**
 * @param {HTMLElement} view
 * @returns {void}
 */
function replaceView(view) {
  const controls = () => [...document.querySelectorAll("#view a, #view button")];
  const name = (/** @type {Element} */ control) => `${control.getAttribute("href")} ${control.textContent}`;
  const focused = controls().find((control) => control === document.activeElement);
  document.getElementById("view")?.replaceWith(view);
  const twin = focused && controls().find((control) => name(control) === name(focused));
  if (twin instanceof HTMLElement) twin.focus({ preventScroll: true });
  sayWhetherAllFits();
}

/**
 * @param {HTMLElement | null} warning Only a wall screen has one.
 * @returns {void}
 */
function keepCurrent(warning) {
  let answeredAt = Date.now();
  let shown = document.getElementById("view")?.outerHTML;

  /** @returns {Promise<void>} */
  async function refresh() {
    // The browser sends the ETag, and turns a 304 into the page that it has.
    const answer = await fetch(location.href, { credentials: "omit", signal: AbortSignal.timeout(WALL_ROUND_MS) });
    // An address that has ended takes its events off the screen. A failure leaves them there.
    if (!answer.ok && answer.status !== 403) return;
    const page = new DOMParser().parseFromString(await answer.text(), "text/html");
    const view = page.getElementById("view");
    // News can wait for someone who is subscribing.
    if (!view || (answer.ok && document.getElementById("subscribe")?.offsetHeight)) return;
    // After an upgrade, the page needs the new styles.
    const [own, theirs] = [document, page].map((root) => root.querySelector("script")?.getAttribute("src"));
    if (answer.ok && own !== theirs) return location.reload();
    answeredAt = Date.now();
    if (view.outerHTML === shown) return;
    shown = view.outerHTML;
    document.title = page.title;
    replaceView(view);
  }

  /** @returns {void} */
  function warn() {
    if (!warning) return;
    const time = document.getElementById("view")?.dataset.time;
    const text = `Out of date: the server cannot be reached.${time ? ` This is how things stood on ${time}.` : ""}`;
    warning.hidden = Date.now() - answeredAt < STALE_MS;
    if (warning.textContent !== text) warning.textContent = text;
  }

  /** @returns {void} */
  function round() {
    if (warning || !document.hidden) refresh().catch(() => {}).finally(warn);
  }

  setInterval(round, warning ? WALL_ROUND_MS : ROUND_MS);
  // A screen that has slept has missed its rounds.
  document.addEventListener("visibilitychange", round);
  sayWhetherAllFits();
}

keepCurrent(document.getElementById("stale"));
