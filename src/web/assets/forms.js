document.addEventListener("change", (event) => {
  if (event.target instanceof Element && event.target.matches(":is([type=checkbox], select)[data-submit]")) event.target.closest("form")?.requestSubmit();
});

// A browser refuses a form without a word if it cannot show the field at fault. `forms.css` sees to other hidden ones.
document.addEventListener("invalid", ({ target }) => target instanceof Element && target.closest("details")?.toggleAttribute("open", true), { capture: true });

const DAY = 86_400_000;

/** @type {(date: string, time?: string) => number} */
const wallClock = (date, time) => Date.parse(`${date}T${time || "00:00"}Z`);

// Moving a start takes the end along, but never a part of the end that the user has chosen.
// A form with `data-keeps-end` asks about a period, which has no length to keep, so its end moves only where it must.
for (const period of document.querySelectorAll(".period")) {
  const [startDate, startTime, endDate, endTime] = period.querySelectorAll("input");
  const keepsEnd = period.closest("[data-keeps-end]") !== null;
  const firstEnd = wallClock(endDate.value);
  const days = firstEnd - wallClock(startDate.value);
  const length = wallClock(endDate.value, endTime.value) - wallClock(startDate.value, startTime.value);
  // In a form that was refused or brought back, the end is already the user's.
  /** @type {Set<EventTarget | null>} */
  const chosen = new Set(document.querySelector("form [role=alert]") ? [endDate, endTime] : []);
  let isOvernight = days > 0;
  period.addEventListener("change", ({ target }) => {
    chosen.add(target);
    const firstDay = wallClock(startDate.value);
    if (target === endDate || !(length >= 0) || Number.isNaN(firstDay)) return;
    const hasTimes = Boolean(startTime.value && endTime.value) && endTime.checkVisibility();
    let end = firstDay + days;
    if (hasTimes && !keepsEnd && !chosen.has(endTime)) {
      end = wallClock(startDate.value, startTime.value) + length;
      endTime.value = new Date(end).toISOString().split("T")[1].slice(0, 5);
    } else if (length < DAY) {
      // An end at an earlier hour is on the next day. But a start that has just passed the end is more likely a slip.
      const early = hasTimes ? wallClock(startDate.value, startTime.value) - wallClock(startDate.value, endTime.value) : 0;
      isOvernight = early > 0 && (isOvernight || target === endTime || early >= DAY / 2);
      end = firstDay + (isOvernight ? DAY : 0);
    } else if (keepsEnd && firstDay <= firstEnd) end = firstEnd;
    if (!chosen.has(endDate)) endDate.value = new Date(end).toISOString().split("T")[0];
  });
}
