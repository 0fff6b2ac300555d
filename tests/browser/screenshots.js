// Makes every picture in docs/images from the sample data.
// Install Debian's pngquant, run `cargo build`, and then `node tests/browser/screenshots.js`.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { Guide, listing, serveFiles } from "./guide.js";
import { addDemo, follow, launchBrowser, newPage, press, signIn, startSite } from "./site.js";

/** @typedef {import("playwright-core").Page} Page */
/** @typedef {import("playwright-core").Locator} Locator */

// Links show this address. It is never called: the browser talks to the server on loopback.
const PUBLIC = "https://cal.example.com";
const MARGIN = 16;
const MOST_BYTES = 100_000;

/**
 * Saves the part of the page that holds these elements, or without any the whole window.
 * @param {string} name
 * @param {Page} page
 * @param {Locator[]} elements
 */
async function shoot(name, page, ...elements) {
  await page.mouse.move(0, 0);
  await page.evaluate(() => scrollTo(0, 0));
  const boxes = await Promise.all(elements.map((element) => element.boundingBox()));
  const [x, y] = [Math.min(...boxes.map((box) => box.x)) - MARGIN, Math.min(...boxes.map((box) => box.y)) - MARGIN];
  const [right, bottom] = [Math.max(...boxes.map((box) => box.x + box.width)), Math.max(...boxes.map((box) => box.y + box.height))];
  const input = await page.screenshot(boxes.length ? { fullPage: true, clip: { x, y, width: right + MARGIN - x, height: bottom + MARGIN - y } } : {});
  const picture = execFileSync("pngquant", ["--nofs", "--strip", "-"], { input });
  assert.ok(picture.length < MOST_BYTES, `${name}.png has ${picture.length} bytes`);
  writeFileSync(new URL(`../../docs/images/${name}.png`, import.meta.url), picture);
}

const year = new Date().getFullYear() + 1;
const sheetAndSites = await serveFiles({
  "/rota.csv": new Guide("rota").table(),
  "/Airbnb": listing([[`${year}0701`, `${year}0704`]]),
  "/Booking.com": listing([[`${year}0710`, `${year}0714`]]),
});
const browser = await launchBrowser();
const site = await startSite({
  settings: { APP_URL: PUBLIC, SOURCES_ALLOW_PRIVATE: "true" },
  prepare: (run) => ({ password: addDemo(run), token: run(["token", "create", "owner@example.com"]) }),
});

/**
 * @param {string} email
 * @param {number} width
 * @param {number} height
 */
async function signedIn(email, width, height) {
  const page = await newPage(browser, { viewport: { width, height } });
  await signIn(page, site, email, site.prepared.password);
  return page;
}

/**
 * @param {string} method
 * @param {string} path
 * @param {object} record
 */
async function send(method, path, record = {}) {
  const headers = { Authorization: `Bearer ${site.prepared.token}`, "Content-Type": "application/json" };
  const response = await fetch(`${site.origin}/api/v1/${path}`, { method, headers, body: JSON.stringify(record) });
  assert.ok(response.ok, await response.clone().text());
  return response.json();
}

/** @param {string} link */
const local = (link) => link.replace(PUBLIC, site.origin);

try {
  const owner = await signedIn("owner@example.com", 1440, 900);
  await owner.goto(`${site.origin}/calendar?view=week`);
  await shoot("calendar", owner);
  await follow(owner, "By person");
  await owner.waitForURL(/rows=/);
  await owner.setViewportSize({ width: 1440, height: 1400 });
  await shoot("rows", owner, owner.locator("h1"), owner.locator("#plan tbody tr").nth(2));

  await owner.setViewportSize({ width: 1100, height: 760 });
  await owner.goto(`${site.origin}/admin/leave`);
  await shoot("leave-requests", owner, owner.locator("h1"), owner.locator("main table"));

  const staff = await signedIn("staff@example.com", 1100, 760);
  await follow(staff, "Absences");
  await shoot("absences", staff, staff.locator("h1"), staff.locator("main table"));
  await follow(staff, "Calendar");
  await follow(staff, "Subscribe");
  await shoot("subscribe", staff, ...["#feeds-title", "#feeds .dialog-body > p"].map((part) => staff.locator(part)), staff.getByRole("button", { name: "Close" }));

  // A new installation does not ask crews to accept their jobs.
  await send("PATCH", "settings", { ask_crew: false });
  await owner.goto(`${site.origin}/admin/users/4/links`);
  await press(owner, "Show the address");
  const colleague = await newPage(browser, { viewport: { width: 420, height: 600 } });
  await colleague.goto(local(await owner.getByLabel("Address of the subscribe page").inputValue()));
  await shoot("subscribe-page", colleague);

  await owner.goto(`${site.origin}/sources/new`);
  await owner.getByLabel("Address").fill(`${sheetAndSites.origin}/rota.csv`);
  await owner.getByLabel("Name", { exact: true }).fill("Rota");
  await press(owner, "Preview");
  await owner.getByLabel("Tommy", { exact: true }).fill("Tomás Novak");
  await press(owner, "Preview again");
  await owner.getByText("Kitchen").first().waitFor();
  await shoot("rota-preview", owner, owner.getByRole("region", { name: "Preview" }));

  // A connected site is named after its host, so the stand-ins get their names through the API.
  const space = await send("POST", "spaces", { name: "Rose Cottage" });
  const links = [];
  for (const name of ["Airbnb", "Booking.com"]) {
    const source = await send("POST", "sources", { name, url: `${sheetAndSites.origin}/${name}`, into: "bookings", space_id: space.id });
    await send("POST", `sources/${source.id}/sync`);
    links.push(source.return_url);
  }
  assert.ok((await fetch(local(links[0]))).ok);
  await owner.goto(`${site.origin}/spaces/${space.id}`);
  await shoot("listing-sites", owner, owner.locator("h1"), owner.getByRole("region", { name: "Connect a listing site" }));
} finally {
  sheetAndSites.stop();
  await Promise.all([browser.close(), site.stop()]);
}
