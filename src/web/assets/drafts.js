// Back brings back what was typed and not saved. Browsers would restore the values alone; these come with the hidden
// fields that say what the form showed, so that saving them undoes nobody's later change.

/* global addChip -- from pickers.js; the scripts are served as one */

/** @typedef {{ isSent: boolean, fields: { name: string, value: string, isHidden: boolean }[] }} Draft */

/**
 * @param {HTMLFormElement} form
 * @returns {(HTMLInputElement | HTMLSelectElement | HTMLTextAreaElement)[]} Without secrets, files and the page's own marks.
 */
function keepable(form) {
  const fields = [...form.querySelectorAll("input"), ...form.querySelectorAll("select"), ...form.querySelectorAll("textarea")];
  return fields.filter((field) => field.type !== "file" && !/^(|csrf|once|author|.*(password|secret|token|url))$/.test(field.name));
}

/**
 * @param {HTMLFormElement} form
 * @returns {Draft["fields"]}
 */
function fieldsOf(form) {
  const sent = keepable(form).filter((field) => !field.matches("[type=checkbox]:not(:checked), [type=radio]:not(:checked)"));
  return sent.map(({ name, value, type }) => ({ name, value, isHidden: type === "hidden" }));
}

/**
 * @param {HTMLFormElement} form
 * @param {Draft["fields"]} fields
 * @returns {void}
 */
function restore(form, fields) {
  for (const field of keepable(form)) {
    const values = fields.filter(({ name, isHidden }) => name === field.name && !isHidden).map(({ value }) => value);
    if (field.type === "hidden") field.remove();
    else if (!(field instanceof HTMLInputElement)) field.value = values[0] ?? field.value;
    else if (["checkbox", "radio"].includes(field.type)) field.checked = values.includes(field.value);
    else if ("many" in field.dataset) values.filter(Boolean).forEach((label) => addChip(field, label));
    else field.value = values[0] ?? field.value;
  }
  const hidden = fields.filter(({ isHidden }) => isHidden);
  form.append(...hidden.map(({ name, value }) => Object.assign(document.createElement("input"), { type: "hidden", name, value })));
  const textContent = "What you had typed is back. It is not saved yet.";
  form.prepend(Object.assign(document.createElement("p"), { className: "notice warn", role: "alert", textContent }));
}

/**
 * @param {Storage} storage
 * @returns {void}
 */
function keepDrafts(storage) {
  const [arrival] = performance.getEntriesByType("navigation");
  const isBack = arrival instanceof PerformanceNavigationTiming && arrival.type === "back_forward";
  // Not a mark of our own in `history.state`: setting that makes a reload forget the form that led here.
  const entry = window.navigation?.currentEntry?.key ?? location.href;
  // A form that was sent has worked, unless this page is its refusal.
  const isRefusal = document.querySelector("main [role=alert]") !== null;
  for (const [key, text] of Object.entries(storage)) {
    if (key.startsWith("draft ") && !isBack && !isRefusal && JSON.parse(text).isSent) storage.removeItem(key);
  }
  for (const form of document.querySelectorAll("main form.form[method=post], main form.sections")) {
    if (!(form instanceof HTMLFormElement) || form.querySelector("[type=password]")) continue;
    // It belongs to this sign-in, and to this one visit in the history.
    const key = `draft ${new FormData(form).get("csrf")} ${entry} ${form.getAttribute("action")}`;
    const untouched = JSON.stringify(fieldsOf(form));
    /** @type {Draft | null} */
    const draft = JSON.parse(storage.getItem(key) ?? "null");
    if (draft && isBack) restore(form, draft.fields);
    let isSent = false;
    form.addEventListener("submit", () => (isSent = true));
    addEventListener("pagehide", () => {
      const fields = fieldsOf(form);
      if (JSON.stringify(fields) !== untouched) storage.setItem(key, JSON.stringify({ isSent, fields }));
      else storage.removeItem(key);
    });
  }
}

try {
  keepDrafts(sessionStorage);
} catch {
  // A browser that blocks storage gets forms without drafts.
}
