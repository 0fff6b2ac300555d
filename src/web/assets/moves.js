// What moving an entry means, and saving it. It is sent to the record's own form, with the fields as the calendar
// showed them, so the same rules hold and nobody's later change is overwritten.

/* global refreshPlan -- from refreshing.js; the scripts are served as one */
/* exported DAY_MINUTES, placementOf, shifted, stretched, scheduled, inRow, inWords, saveMove, say, undoMove, wallText */

/**
 * When a record is, and whose. Times are minutes since 1970 on the wall clock, so a day always has 1,440.
 * @typedef {{ start: number | null, end: number | null, isAllDay: boolean, holder: string, crew: string[] }} Placement
 * @typedef {{ address: string, title: string, from: Placement, to: Placement }} Move
 * @typedef {{ isSaved: boolean, isWarning?: boolean, mayRetry?: boolean, undo?: string, said: string }} Outcome
 */

const DAY_MINUTES = 1440;
const SHORTEST_MINUTES = 15;
// As long as the server takes a record without an end to be.
const DEFAULT_MINUTES = 30;

/**
 * The moves that were saved from this page, each with the address that undoes it.
 * @type {(Move & { undo: string })[]}
 */
const savedMoves = [];
let isSavingMove = false;

/** @type {(minutes: number, isAllDay: boolean) => string} */
const wallText = (minutes, isAllDay) => new Date(minutes * 60_000).toISOString().slice(0, isAllDay ? 10 : 16);

/**
 * @param {HTMLElement} entry
 * @returns {Placement}
 */
function placementOf(entry) {
  const [start, end, holder, crew] = (entry.dataset.drag ?? "").split("|");
  /** @type {(text: string) => number | null} */
  const minutes = (text) => (text ? Date.parse(text.includes("T") ? `${text}Z` : text) / 60_000 : null);
  return { start: minutes(start), end: start ? minutes(end) : null, isAllDay: start.length === 10, holder, crew: crew ? crew.split(",") : [] };
}

/** @type {(placement: Placement, minutes: number) => Placement} */
const shifted = (placement, minutes) => ({ ...placement, start: (placement.start ?? 0) + minutes, end: placement.end === null ? null : placement.end + minutes });

/** @type {(placement: Placement, start: number) => Placement} */
const scheduled = (placement, start) => ({ ...placement, start, end: start + 60, isAllDay: false });

/** @type {(placement: Placement, minutes: number) => Placement} */
function stretched(placement, minutes) {
  const start = placement.start ?? 0;
  const end = placement.end !== null && placement.end > start ? placement.end : start + (placement.isAllDay ? 0 : DEFAULT_MINUTES);
  return minutes === 0 ? placement : { ...placement, end: Math.max(end + minutes, start + (placement.isAllDay ? 0 : SHORTEST_MINUTES)) };
}

/**
 * @param {Placement} placement
 * @param {string | undefined} from The row that it leaves. The tray is none.
 * @param {string | undefined} to
 * @returns {Placement | string} Or why it cannot go there.
 */
function inRow(placement, from, to) {
  const [{ rows, admin }, { crew, holder }] = [document.getElementById("plan")?.dataset ?? {}, placement];
  if (!to || to === from) return placement;
  // Staff cannot give their activity away, so the other person becomes its crew.
  if (rows === "spaces" || (crew.length === 0 && (admin !== undefined || to === holder))) return { ...placement, holder: to };
  if (crew[0] === "many") return "Its crew is too large to change here.";
  if (crew.includes(to)) return from ? "They are on its crew already." : placement;
  return { ...placement, crew: [...crew.filter((id) => id !== from), to] };
}

/** @type {(placement: Placement) => string} */
function inWords({ start, end, isAllDay }) {
  if (start === null) return "Unscheduled";
  /** @type {(minutes: number) => string[]} */
  const parts = (minutes) => [new Date(minutes * 60_000).toLocaleDateString("en-GB", { weekday: "short", day: "numeric", month: "short", timeZone: "UTC" }), wallText(minutes, false).slice(11)];
  const [[firstDay, firstTime], [lastDay, lastTime]] = [parts(start), parts(end ?? start)];
  if (isAllDay) return firstDay === lastDay ? firstDay : `${firstDay} – ${lastDay}`;
  if (firstDay !== lastDay) return `${firstDay}, ${firstTime} – ${lastDay}, ${lastTime}`;
  return end === null ? `${firstDay}, ${firstTime}` : `${firstDay}, ${firstTime}–${lastTime}`;
}

/**
 * @param {string} text
 * @param {string} [tone] The class of a notice.
 * @param {boolean} [hasButtons]
 * @returns {void}
 */
function say(text, tone = "", hasButtons = false) {
  const toast = document.querySelector(".toast");
  if (!toast) return;
  /** @type {(textContent: string, onclick: () => void) => HTMLElement} */
  const button = (textContent, onclick) => Object.assign(document.createElement("button"), { className: "small", textContent, onclick });
  toast.className = `toast notice ${tone}`;
  toast.replaceChildren(...(text ? [text] : []));
  if (hasButtons && tone !== "bad" && savedMoves.length) toast.append(button("Undo", undoMove));
  if (hasButtons) toast.append(button("Close", () => say("")));
}

/**
 * @param {Move} move
 * @param {Placement} placement One of its two.
 * @returns {URLSearchParams} As the record's form has them, without the people if the move leaves those alone.
 */
function moveFields({ address, from, to }, placement) {
  const fields = new URLSearchParams(placement.isAllDay ? { all_day: "true" } : {});
  for (const [name, minutes] of Object.entries({ starts: placement.start, ends: placement.end })) {
    const [date, time = ""] = minutes === null ? [""] : wallText(minutes, placement.isAllDay).split("T");
    fields.append(`${name}_at`, date);
    fields.append(`${name}_time`, time);
  }
  const [isBooking, hasNewHolder] = [/\/bookings\/\d+\?/.test(address), from.holder !== to.holder];
  if (hasNewHolder) fields.append(isBooking ? "space_id" : "owner_id", `(#${placement.holder})`);
  // An owner's row holds the activity only while it has no crew.
  if (String(from.crew) !== String(to.crew) || (hasNewHolder && !isBooking)) [...placement.crew.map((id) => `(#${id})`), ""].forEach((one) => fields.append("crew_ids", one));
  return fields;
}

/**
 * @param {string} address
 * @param {URLSearchParams} body
 * @returns {Promise<Outcome>}
 */
async function sendForm(address, body) {
  body.append("csrf", document.querySelector("[name=csrf]")?.getAttribute("value") ?? "");
  body.append("once", [...crypto.getRandomValues(new Uint8Array(20))].map((byte) => byte.toString(16).padStart(2, "0")).join(""));
  const answer = await fetch(address, { method: "POST", body }).catch(() => null);
  const page = new DOMParser().parseFromString((await answer?.text().catch(() => "")) ?? "", "text/html");
  if (answer?.redirected) {
    const said = [...page.querySelectorAll("main > .outcome > p, main > .caution")].map((notice) => notice.textContent).join(" ");
    const undo = page.getElementById("undo")?.getAttribute("action") ?? undefined;
    return { isSaved: page.querySelector(".outcome.warn") === null, isWarning: page.querySelector(".caution") !== null, undo, said };
  }
  const isContested = page.querySelector("main form table") !== null;
  const refusal = isContested ? "Nothing was saved: someone else has moved it or changed who is on it. This is where it is now." : page.querySelector("main [role=alert]")?.textContent;
  return { isSaved: false, mayRetry: !answer || answer.status >= 500, said: refusal ?? "The server did not answer. Check whether it was moved." };
}

/**
 * Sends one form at a time, and shows the calendar as it is afterwards.
 * @param {string} address
 * @param {URLSearchParams} body
 * @returns {Promise<Outcome>}
 */
async function sendAndRefresh(address, body) {
  isSavingMove = true;
  say("Saving…");
  const outcome = await sendForm(address, body);
  await refreshPlan(true);
  isSavingMove = false;
  return outcome;
}

/**
 * @param {Move} move
 * @param {string} done What to say once it is.
 * @returns {Promise<void>}
 */
async function saveMove(move, done) {
  if (isSavingMove) return say("The move before is still being saved. Try again in a moment.", "bad", true);
  const [body, zone] = [moveFields(move, move.to), document.getElementById("plan")?.dataset.zone ?? ""];
  Object.entries({ zone, shown_zone: zone, dragged_from: String(moveFields(move, move.from)) }).forEach(([name, value]) => body.append(name, value));
  // The query is this tab's place on the calendar, by which the server says whether a filter hides the entry now.
  const { isSaved, isWarning, undo, said } = await sendAndRefresh(move.address.replace("?", "/edit?"), body);
  if (undo) savedMoves.push({ ...move, undo });
  say(isSaved ? `${done} ${said.replace(/^Saved\. ?/, "")}`.trim() : said, !isSaved ? "bad" : isWarning ? "warn" : "good", true);
}

/** @returns {Promise<void>} */
async function undoMove() {
  const move = isSavingMove ? undefined : savedMoves.pop();
  if (!move) return;
  const { isSaved, isWarning, mayRetry, said } = await sendAndRefresh(move.undo, new URLSearchParams());
  if (mayRetry) savedMoves.push(move);
  const where = said.includes(" keeps its ") ? "" : ` “${move.title}”: ${inWords(move.from)}.`;
  say(isSaved ? said.replace("Undone.", () => `Undone.${where}`) : said, isSaved && !isWarning ? "good" : isSaved || mayRetry ? "warn" : "bad", true);
}
