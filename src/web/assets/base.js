// Small comforts on top of pages that work without them.
"use strict";

/**
 * @param {string} text
 * @param {Element} near Inside an open dialog, nothing outside it can be selected.
 * @returns {Promise<boolean>}
 */
async function copyText(text, near) {
  try {
    await navigator.clipboard.writeText(text);
    return true;
  } catch {
    // Browsers offer the clipboard API on https and localhost only.
    const field = document.createElement("textarea");
    field.value = text;
    field.readOnly = true;
    field.className = "visually-hidden";
    near.after(field);
    field.select();
    const isCopied = document.execCommand("copy");
    field.remove();
    return isCopied;
  }
}

// <button type="button" data-copy="the text">Copy</button>
document.addEventListener("click", async (event) => {
  const button = event.target instanceof Element ? event.target.closest("[data-copy]") : null;
  if (!(button instanceof HTMLElement)) return;
  const label = (button.dataset.label ??= button.textContent ?? "");
  button.setAttribute("aria-live", "polite");
  button.textContent = (await copyText(button.dataset.copy ?? "", button)) ? "Copied" : "Could not copy";
  button.focus();
  setTimeout(() => (button.textContent = label), 2000);
});

document.addEventListener("focusin", (event) => {
  if (event.target instanceof HTMLInputElement && event.target.readOnly) event.target.select();
});

const refused = document.querySelector("[aria-invalid=true]");
if (refused instanceof HTMLElement) refused.focus();
