// The Import page: says at once that a file is too large, and shows that a long import is under way.

document.querySelector("[data-most-bytes]")?.addEventListener("change", ({ target }) => {
  if (!(target instanceof HTMLInputElement)) return;
  const most = Number(target.dataset.mostBytes);
  const isTooLarge = (target.files?.[0]?.size ?? 0) > most;
  target.setCustomValidity(isTooLarge ? `This file is larger than ${most / 2 ** 20} MB. Split it first.` : "");
  target.reportValidity();
});

document.querySelector("[data-import]")?.addEventListener("submit", (event) => {
  if (!(event instanceof SubmitEvent)) return;
  document.querySelector("[data-import] progress")?.remove();
  const bar = document.createElement("progress");
  bar.setAttribute("aria-label", "Working on the file");
  event.submitter?.parentElement?.append(bar);
  // The Back button restores the page as it was left.
  addEventListener("pageshow", () => bar.remove(), { once: true });
});
