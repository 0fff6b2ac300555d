// The keyboard's focus outlasts a part of the page being drawn anew.

/* exported noteFocus */

/**
 * @param {Element} element
 * @returns {string} What it is, whatever it says by now.
 */
function identityOf(element) {
  const named = element.getAttribute("href") ?? element.getAttribute("aria-label") ?? element.getAttribute("name");
  return `${element.tagName} ${element.closest("form")?.getAttribute("action")} ${named ?? element.textContent}`;
}

/** @type {(element: Element) => (string | null | undefined)[]} */
const cellOf = (element) => ["data-row", "data-date"].map((name) => element.closest(`[${name}]`)?.getAttribute(name));

/**
 * @param {Element} part Before it is drawn anew.
 * @returns {(fresh: Element) => void} Gives the focus to the same thing, or to where that was if it has gone.
 */
function noteFocus(part) {
  const focused = document.activeElement;
  if (!focused || !part.contains(focused)) return () => {};
  /** @type {(within: Element) => Element[]} */
  const alike = (within) => [...within.querySelectorAll(focused.tagName)].filter((one) => identityOf(one) === identity && one.checkVisibility());
  const [identity, cell] = [identityOf(focused), String(cellOf(focused))];
  /** @type {(one: Element) => boolean} */
  const isInCell = (one) => String(cellOf(one)) === cell;
  const position = alike(part).filter(isInCell).indexOf(focused);
  return (fresh) => {
    const twins = alike(fresh);
    const place = () => [...fresh.querySelectorAll("[data-date]")].filter((one) => isInCell(one) && one.checkVisibility()).pop() ?? fresh;
    const target = twins.filter(isInCell)[position] ?? twins[0] ?? place();
    if (!(target instanceof HTMLElement)) return;
    if (target.tabIndex < 0) target.tabIndex = -1;
    target.focus({ preventScroll: true });
  };
}
