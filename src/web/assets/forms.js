
/**
 * @param {HTMLInputElement} field One with `data-suggest="the address that searches"` and a datalist.
 * @returns {Promise<void>}
 */
async function suggest(field) {
  const typed = field.value;
  const answer = await fetch(`${field.dataset.suggest}&q=${encodeURIComponent(typed.replace(/ \(#\d*\)?$/, ""))}`);
  /** @type {string[]} */
  const labels = answer.ok && !answer.redirected ? await answer.json() : [];
  if (field.value === typed) field.list?.replaceChildren(...labels.map((label) => new Option("", label)));
}

/**
 * Moves a picked suggestion to the ticked boxes above the field, which is then free for the next.
 * @param {HTMLInputElement} field
 * @returns {void}
 */
function keepChoice(field) {
  const box = Object.assign(document.createElement("input"), { type: "checkbox", name: field.name, value: field.value, checked: true });
  const chip = Object.assign(document.createElement("label"), { className: "check chip" });
  chip.append(box, field.value);
  field.parentElement?.querySelector(".chosen")?.append(chip);
  field.value = "";
}

for (const field of document.querySelectorAll("[data-suggest]")) {
  if (!(field instanceof HTMLInputElement)) continue;
  // Without suggestions the field still takes a typed name.
  const refresh = () => suggest(field).catch(() => field.list?.replaceChildren());
  field.addEventListener("focus", () => {
    field.select();
    refresh();
  });
  field.addEventListener("input", () => {
    const isPicked = [...(field.list?.options ?? [])].some((option) => option.value === field.value);
    if (isPicked && "submit" in field.dataset) return field.form?.requestSubmit();
    if (isPicked && "many" in field.dataset) keepChoice(field);
    refresh();
  });
}

document.addEventListener("change", (event) => {
  if (event.target instanceof HTMLInputElement && event.target.matches("[type=checkbox][data-submit]")) event.target.form?.requestSubmit();
});

// Moving a start takes the end along.
for (const period of document.querySelectorAll(".period")) {
  const [startDate, startTime, endDate, endTime] = period.querySelectorAll("input");
  /** @type {(date: HTMLInputElement, time: HTMLInputElement) => number} */
  const wallClock = (date, time) => Date.parse(`${date.value}T${time.value || "00:00"}Z`);
  let length = wallClock(endDate, endTime) - wallClock(startDate, startTime);
  period.addEventListener("change", (event) => {
    const start = wallClock(startDate, startTime);
    if (event.target === endDate || event.target === endTime) length = wallClock(endDate, endTime) - start;
    else if (length >= 0 && !Number.isNaN(start)) {
      const end = new Date(start + length).toISOString();
      endDate.value = end.slice(0, 10);
      if (endTime.value) endTime.value = end.slice(11, 16);
    }
  });
}
