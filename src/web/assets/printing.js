// Paper cannot follow "+ 28 more", so a calendar that has left something out is printed from the list of everything.

addEventListener("beforeprint", () => {
  const link = document.getElementById("whole-list");
  if (!(link instanceof HTMLAnchorElement)) return;
  // The browser prints as soon as this returns, so it cannot wait for a promise.
  const request = new XMLHttpRequest();
  request.open("GET", `${link.href}&since=-1`, false);
  try {
    request.send();
  } catch {
    // The page is printed as it is, and says that not everything has room.
    return;
  }
  const whole = new DOMParser().parseFromString(request.responseText, "text/html").getElementById("plan");
  if (!whole) return;
  const paper = Object.assign(document.createElement("div"), { className: "on-paper" });
  paper.append(...whole.childNodes);
  document.getElementById("plan")?.append(paper);
  addEventListener("afterprint", () => paper.remove(), { once: true });
});
