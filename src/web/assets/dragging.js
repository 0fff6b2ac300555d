// Moving, resizing and adding on the calendar, by pointer and by keyboard. A finger scrolls, unless it first rests.

/* global DAY_MINUTES, placementOf, shifted, stretched, scheduled, inRow, inWords, saveMove, say, undoMove, wallText -- from moves.js */

/**
 * A day in a row, and a time if the clock runs there. Both are in the minutes of a `Placement`.
 * @typedef {{ day: number, time: number | null, row: string | undefined }} Spot
 * An entry that is picked up, or empty time that is being drawn over.
 * @typedef {{ entry: HTMLElement | null, from: Placement, to: Placement | string, homeRow: string | undefined, row: string | undefined }} Lift
 */

const SNAP_MINUTES = 15;
const GRIP_PIXELS = 7;
const LEAST_DRAG_PIXELS = 5;
const HOLD_MS = 400;
const EDGE_PIXELS = 40;
const USUAL_START = 9 * 60;

/** @type {Lift | null} */
let lift = null;

/** @type {(element: Element) => string | undefined} */
const rowOf = (element) => element.closest("[data-row]")?.getAttribute("data-row") ?? undefined;
/** @type {(surface: Element) => number} */
const dayOf = (surface) => Date.parse(surface.getAttribute("data-date") ?? "") / 60_000;
/** @type {() => boolean} */
const hasHours = () => document.querySelector(".hours")?.checkVisibility() ?? false;

/**
 * @param {Element} surface
 * @returns {[number, number] | null} The minutes of the day at its two ends, if the clock runs along it.
 */
function clockOf(surface) {
  if (surface.matches(".column")) return [0, DAY_MINUTES];
  const style = getComputedStyle(surface);
  return surface.matches(".track") ? [60 * Number(style.getPropertyValue("--from")), 60 * Number(style.getPropertyValue("--to"))] : null;
}

/**
 * @param {{ clientX: number, clientY: number }} point
 * @returns {Spot | null}
 */
function spotAt({ clientX, clientY }) {
  const surface = document.elementsFromPoint(clientX, clientY).find((element) => element.matches("#plan [data-date], .waiting"));
  if (!surface || surface.matches(".waiting")) return null;
  const [box, clock] = [surface.getBoundingClientRect(), clockOf(surface)];
  const share = surface.matches(".column") ? (clientY - box.top) / box.height : (clientX - box.left) / box.width;
  return { day: dayOf(surface), time: clock && clock[0] + share * (clock[1] - clock[0]), row: rowOf(surface) };
}

/** @returns {void} */
function clearPreview() {
  document.querySelectorAll(".ghost").forEach((ghost) => ghost.remove());
  document.querySelectorAll(".landing").forEach((surface) => surface.classList.remove("landing"));
}

/**
 * @param {Lift} lifted
 * @returns {string} "“Survey”: Tue 26 Mar, 09:00–10:00, Sam Lee", or why it cannot go there.
 */
function describeLift({ entry, to, row, homeRow }) {
  // A move within its row does not look at who is on it by now, and so names nobody.
  const name = entry && row === homeRow ? "" : document.querySelector(`[data-row="${row}"] th span`)?.textContent;
  return typeof to === "string" ? to : `${entry ? `“${entry.querySelector("b")?.textContent}”` : "New"}: ${inWords(to)}${name ? `, ${name}` : ""}.`;
}

/**
 * Marks where it would land.
 * @param {Lift} lifted
 * @returns {void}
 */
function preview(lifted) {
  const { to, row } = lifted;
  clearPreview();
  say(describeLift(lifted), typeof to === "string" ? "bad" : "");
  if (typeof to === "string" || to.start === null) return;
  const [start, end] = [to.start, to.isAllDay ? (to.end ?? to.start) + DAY_MINUTES : Math.max(to.end ?? 0, to.start + SNAP_MINUTES)];
  const surfaces = row ? `[data-row="${row}"] [data-date]` : hasHours() && !to.isAllDay && end - start < DAY_MINUTES ? ".column" : ".cell, .agenda [data-date]";
  for (const surface of document.querySelectorAll(surfaces)) {
    const [day, clock] = [dayOf(surface), clockOf(surface)];
    if (!surface.checkVisibility() || end <= day || start >= day + DAY_MINUTES) continue;
    if (!clock) {
      surface.classList.add("landing");
      continue;
    }
    const [first, last] = [start, end].map((time) => 100 * Math.min(1, Math.max(0, (time - day - clock[0]) / (clock[1] - clock[0]))));
    const ghost = Object.assign(document.createElement("div"), { className: "ghost" });
    const [offset, size] = surface.matches(".column") ? ["top", "height"] : ["left", "width"];
    Object.assign(ghost.style, { [offset]: `${first}%`, [size]: `${last - first}%` });
    surface.append(ghost);
  }
}

/**
 * @param {HTMLElement | null} entry
 * @param {string | undefined} row
 * @returns {Lift}
 */
function pickUp(entry, row) {
  const from = entry ? placementOf(entry) : { start: null, end: null, isAllDay: false, holder: "", crew: [] };
  entry?.classList.add("lifted");
  return (lift = { entry, from, to: from, homeRow: row, row });
}

/**
 * @param {boolean} isMeant False puts it back.
 * @returns {void}
 */
function putDown(isMeant) {
  if (!lift) return;
  const [{ entry, from, to, row }, done, plan] = [lift, describeLift(lift), document.getElementById("plan")];
  lift = null;
  entry?.classList.remove("lifted");
  document.body.classList.remove("is-dragging");
  clearPreview();
  if (!isMeant || JSON.stringify(from) === JSON.stringify(to)) return say("");
  if (typeof to === "string") return say(`Nothing was changed. ${to}`, "bad", true);
  if (entry) return void saveMove({ address: entry.getAttribute("href") ?? "", title: entry.querySelector("b")?.textContent ?? "", from, to }, `Saved. ${done}`);
  say("");
  const [start, end] = [to.start ?? 0, to.end ?? 0];
  const query = new URLSearchParams({ date: wallText(start, true), from: wallText(start, to.isAllDay), to: wallText(end, to.isAllDay) });
  if (row) query.append(plan?.dataset.rows === "spaces" ? "space" : "user", row);
  location.assign(`${plan?.dataset.new}&${query}`);
}

/**
 * @param {Lift} lifted
 * @param {Spot | null} origin Where it was grabbed. The tray is nowhere.
 * @param {Spot} spot
 * @param {boolean} isResize
 * @returns {void}
 */
function dragTo(lifted, origin, spot, isResize) {
  const { entry, from, homeRow } = lifted;
  /** @type {(place: Spot, round: (steps: number) => number) => number} */
  const snapped = ({ day, time }, round) => day + SNAP_MINUTES * round((time ?? USUAL_START) / SNAP_MINUTES);
  const isByClock = origin !== null && origin.time !== null && spot.time !== null && !from.isAllDay;
  if (!entry && origin) {
    const [first, last] = [origin, spot].sort((one, other) => one.day + (one.time ?? 0) - other.day - (other.time ?? 0));
    const times = isByClock ? { start: snapped(first, Math.floor), end: snapped(last, Math.ceil) } : { start: first.day, end: last.day, isAllDay: true };
    lifted.to = !isByClock && first.day === last.day ? scheduled(from, first.day + USUAL_START) : { ...from, ...times };
    return;
  }
  const along = isByClock ? SNAP_MINUTES * Math.round(((spot.time ?? 0) - (origin.time ?? 0)) / SNAP_MINUTES) : 0;
  const minutes = spot.day - (origin?.day ?? 0) + along;
  lifted.row = isResize ? homeRow : spot.row;
  const moved = !origin ? scheduled(from, snapped(spot, Math.floor)) : (isResize ? stretched : shifted)(from, minutes);
  lifted.to = inRow(moved, homeRow, lifted.row);
}

/** @type {(entry: HTMLElement, event: PointerEvent) => boolean} */
function isOnGrip(entry, { clientX, clientY }) {
  const box = (entry.querySelector("i") ?? entry).getBoundingClientRect();
  if (entry.matches(".block")) return box.bottom - clientY <= GRIP_PIXELS;
  return !entry.matches(".line") && clientY <= box.bottom && clientX <= box.right && box.right - clientX <= GRIP_PIXELS;
}

/** @type {(point: { clientX: number, clientY: number }) => void} */
function scrollAtEdge({ clientX, clientY }) {
  /** @type {(at: number, low: number, high: number) => number} */
  const push = (at, low, high) => (at < low + EDGE_PIXELS / 2 ? -12 : at > high - EDGE_PIXELS / 2 ? 12 : 0);
  const over = document.elementFromPoint(clientX, clientY);
  const [hours, frame] = [over?.closest(".hours"), over?.closest(".agenda, .sheet, .rows-frame")];
  hours?.scrollBy(0, push(clientY, hours.getBoundingClientRect().top, hours.getBoundingClientRect().bottom));
  frame?.scrollBy(push(clientX, frame.getBoundingClientRect().left, frame.getBoundingClientRect().right), 0);
  const floor = Math.min(innerHeight, document.querySelector(".waiting")?.getBoundingClientRect().top ?? innerHeight);
  if (frame && !hours) scrollBy(0, push(clientY, EDGE_PIXELS, floor));
}

/**
 * @param {HTMLElement} plan
 * @param {PointerEvent} down
 * @returns {void}
 */
function followPointer(plan, down) {
  if (down.button !== 0 || down.ctrlKey || down.metaKey || !(down.target instanceof Element)) return;
  putDown(false);
  const [entry, isFinger] = [down.target.closest("a"), down.pointerType === "touch"];
  const origin = spotAt(down);
  // On a phone the rows are lists, in which a place means no time.
  const isEmptyTime = !entry && origin && plan.dataset.new && down.target.closest("[data-date]") && innerWidth > 640;
  if (entry ? !entry.dataset.drag : !isEmptyTime) return;
  const [isResize, watch] = [entry !== null && !isFinger && isOnGrip(entry, down), new AbortController()];
  let [latest, hasMoved] = [down, false];
  const update = () => {
    const spot = spotAt(latest);
    if (!lift) return;
    const before = describeLift(lift);
    if (spot) dragTo(lift, origin, spot, isResize);
    else Object.assign(lift, { to: lift.from, row: lift.homeRow });
    if (describeLift(lift) !== before) preview(lift);
  };
  const scrolling = setInterval(() => lift && (scrollAtEdge(latest), update()), 30);
  /** @type {(type: "pointermove" | "pointerup" | "pointercancel", listener: (event: PointerEvent) => void) => void} */
  const on = (type, listener) => addEventListener(type, listener, { signal: watch.signal });
  const begin = () => {
    hasMoved = true;
    pickUp(entry, origin?.row);
    document.body.classList.add("is-dragging");
  };
  const resting = isFinger ? setTimeout(begin, HOLD_MS) : undefined;
  watch.signal.addEventListener("abort", () => (clearInterval(scrolling), clearTimeout(resting)));
  on("pointermove", (event) => {
    latest = event;
    if (!hasMoved && !isFinger && Math.hypot(event.clientX - down.clientX, event.clientY - down.clientY) >= LEAST_DRAG_PIXELS) begin();
    update();
  });
  on("pointercancel", () => (watch.abort(), putDown(false)));
  on("pointerup", () => {
    watch.abort();
    if (hasMoved) {
      // The click that ends a drag must not open the entry.
      addEventListener("click", (event) => event.preventDefault(), { capture: true, signal: AbortSignal.timeout(0) });
    } else if (!entry && origin) {
      const lifted = pickUp(null, origin.row);
      lifted.to = scheduled(lifted.from, origin.day + 60 * Math.floor((origin.time ?? USUAL_START) / 60));
    }
    putDown(true);
  });
}

/**
 * @param {Lift} lifted
 * @param {KeyboardEvent} event
 * @returns {void}
 */
function moveByKey(lifted, { key, shiftKey, altKey }) {
  const [sign, isSideways] = [key === "ArrowLeft" || key === "ArrowUp" ? -1 : 1, key === "ArrowLeft" || key === "ArrowRight"];
  const now = typeof lifted.to === "string" ? lifted.from : { ...lifted.to, holder: lifted.from.holder, crew: lifted.from.crew };
  const rows = [...document.querySelectorAll("[data-row]")].map(rowOf);
  const isAlongClock = document.querySelector(".track") ? isSideways : !isSideways && (altKey || shiftKey || (rows.length === 0 && !document.querySelector(".sheet.month")));
  let moved = now;
  if (rows.length && !isSideways && !isAlongClock) {
    // It passes over those who are on its crew already.
    const ahead = sign > 0 ? rows.slice(rows.indexOf(lifted.row) + 1) : rows.slice(0, rows.indexOf(lifted.row)).reverse();
    lifted.row = ahead.find((row) => typeof inRow(now, lifted.homeRow, row) !== "string") ?? lifted.row;
  } else {
    const days = isSideways || isAlongClock ? DAY_MINUTES : 7 * DAY_MINUTES;
    moved = (shiftKey ? stretched : shifted)(now, sign * (isAlongClock && !now.isAllDay ? SNAP_MINUTES : days));
  }
  lifted.to = inRow(moved, lifted.homeRow, lifted.row);
  preview(lifted);
  document.querySelector(".ghost, .landing")?.scrollIntoView({ block: "nearest", inline: "nearest" });
}

/** @type {(event: KeyboardEvent) => void} */
function followKeys(event) {
  const { key, target } = event;
  if (!(target instanceof HTMLElement) || (!lift && target.matches("input, select, textarea"))) return;
  const first = [...document.querySelectorAll("#plan [data-date]")].find((surface) => surface.checkVisibility());
  if (lift && key.startsWith("Arrow")) moveByKey(lift, event);
  else if (lift && ["Enter", " ", "Escape"].includes(key)) putDown(key !== "Escape");
  else if (!lift && key.toLowerCase() === "z" && (event.ctrlKey || event.metaKey) && !event.shiftKey) undoMove();
  else if (key === " " && target.dataset.drag && first) {
    const lifted = pickUp(target, rowOf(target));
    if (lifted.from.start === null) {
      lifted.row = rowOf(first);
      lifted.to = inRow(scheduled(lifted.from, dayOf(first) + USUAL_START), undefined, lifted.row);
    }
    preview(lifted);
    say(`${describeLift(lifted)} Arrows move it, and with Shift its end. Enter saves, and Escape puts it back.`);
    target.addEventListener("blur", () => lift === lifted && putDown(false), { once: true });
  } else return;
  event.preventDefault();
}

for (const plan of document.querySelectorAll("#plan")) {
  if (!(plan instanceof HTMLElement)) continue;
  const showHint = () => plan.querySelector(".drag-hint")?.toggleAttribute("hidden", !matchMedia("(pointer: fine) and (min-width: 40.01rem)").matches);
  showHint();
  plan.classList.add("can-drag");
  plan.after(Object.assign(document.createElement("div"), { className: "toast", ariaLive: "polite" }));
  plan.addEventListener("redrawn", showHint);
  plan.addEventListener("pointerdown", (event) => followPointer(plan, event));
  // Or the browser would drag the link's address instead.
  plan.addEventListener("dragstart", (event) => event.preventDefault());
  // A finger that has picked something up neither scrolls nor opens a menu.
  for (const type of ["touchmove", "contextmenu"]) plan.addEventListener(type, (event) => lift && event.preventDefault(), { passive: false });
  document.addEventListener("keydown", followKeys);
}
