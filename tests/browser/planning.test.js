// What the pages' scripts do for someone who plans in a hurry.
import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import { LOOKS, faults } from "./inspection.js";
import { addDemo, follow, launchBrowser, newPage, press, signIn, startSite } from "./site.js";

let browser, site;
before(async () => ([browser, site] = await Promise.all([launchBrowser(), startSite({ prepare: addDemo })])));
after(() => Promise.all([browser.close(), site.stop()]));

async function owner(path, options = LOOKS.wide) {
  const page = await newPage(browser, options);
  await signIn(page, site, "owner@example.com", site.prepared);
  await page.goto(site.origin + path);
  return page;
}

const field = (page, name) => page.locator(`main [name=${name}]`).last();
const period = (page) => Promise.all(["starts_at", "starts_time", "ends_at", "ends_time"].map((name) => field(page, name).inputValue()));
const isInSight = (locator) =>
  locator.evaluate((element) => {
    const { left, top } = element.getBoundingClientRect();
    return element.contains(document.elementFromPoint(left + 8, top + 8));
  });

test("a start takes the end along, unless the end was chosen", async () => {
  const page = await owner("/absences/new?kind=leave");
  await field(page, "ends_at").fill("2099-02-12");
  await field(page, "starts_at").fill("2099-02-08");
  assert.deepEqual(await period(page), ["2099-02-08", "", "2099-02-12", ""]);
  await page.goto(`${site.origin}/activities/new?date=2099-02-01`);
  await field(page, "starts_time").fill("23:30");
  assert.deepEqual(await period(page), ["2099-02-01", "23:30", "2099-02-02", "00:30"]);
  await field(page, "starts_time").fill("10:00");
  await field(page, "ends_time").fill("16:00");
  await field(page, "starts_at").fill("2099-02-08");
  await field(page, "starts_time").fill("11:00");
  assert.deepEqual(await period(page), ["2099-02-08", "11:00", "2099-02-08", "16:00"]);
  await page.goto(`${site.origin}/activities/new?date=2099-02-01&hour=23`);
  await field(page, "ends_time").fill("11:00");
  await field(page, "starts_time").fill("10:00");
  assert.deepEqual(await period(page), ["2099-02-01", "10:00", "2099-02-01", "11:00"]);
});

test("Enter in a picker chooses once, points a wrong name out, and saves nothing", async () => {
  const page = await owner("/activities/new");
  await page.getByLabel("Subject").fill("Not yet");
  const crew = field(page, "crew_ids");
  for (const typed of ["tomas", "Novak"]) {
    await crew.pressSequentially(typed);
    await crew.press("Enter");
    await page.waitForFunction(() => document.querySelector("[data-many]").value === "");
  }
  assert.deepEqual(await page.locator(".chip").allTextContents(), ["Tomás Novak"]);
  await crew.fill("Smaa");
  await crew.press("Enter");
  await page.getByText("Nothing has this name: “Smaa”").waitFor();
  assert.equal(page.url(), `${site.origin}/activities/new`);
  assert.deepEqual(await faults(page, "picker"), []);
});

for (const [look, options] of Object.entries(LOOKS)) {
  test(`a new activity is in sight, in the filtered calendar, when ${look}`, async () => {
    const page = await owner("/calendar?view=week", { ...options, viewport: { ...options.viewport, height: 600 } });
    if (look === "narrow") await press(page, "More");
    await follow(page, "Mine");
    for (const time of ["00:00", "22:00"]) {
      await follow(page, "New activity");
      await page.getByLabel("Subject").fill(`${look} ${time}`);
      await field(page, "starts_time").fill(time);
      await press(page, "Save");
      await page.waitForURL("**/calendar?date=*&owner=1&focus=*");
      assert.ok(await isInSight(page.locator(".entry:visible", { hasText: `${look} ${time}` })), time);
      assert.ok(await isInSight(page.getByText("Saved.")));
    }
    assert.deepEqual(await faults(page, `${look} just saved`), []);
  });

  test(`a form whose sign-in has ended is sound when ${look}`, async () => {
    const page = await owner("/activities/12/edit", options);
    const found = await faults(page, `${look} series`);
    await page.getByLabel("Description").fill("Two\nlines");
    await page.context().clearCookies();
    await press(page, "Save");
    await page.getByLabel("Email").fill("owner@example.com");
    await page.getByLabel("Password").fill(site.prepared);
    assert.match(page.errors.shift(), /status of 401/);
    found.push(...(await faults(page, `${look} sign-in ended`)));
    await press(page, "Sign in");
    await page.getByRole("heading", { name: "Not saved yet" }).waitFor();
    found.push(...(await faults(page, `${look} not saved yet`)));
    await press(page, "Save it now");
    await page.getByText("Saved.").waitFor();
    assert.deepEqual(found, []);
  });
}

test("Back brings a draft back, also after the same form was opened again", async () => {
  const page = await owner("/activities/new");
  await page.getByLabel("Subject").fill("Half done");
  for (const path of ["/calendar", "/activities/new", "/away"]) await page.goto(site.origin + path);
  await page.goBack();
  assert.equal(await page.getByLabel("Subject").inputValue(), "");
  await page.goBack().then(() => page.goBack());
  assert.equal(await page.getByLabel("Subject").inputValue(), "Half done");
});

test("on a phone, Today scrolls to today", async () => {
  const page = await owner("/calendar?view=month&date=2020-01-01", LOOKS.narrow);
  await follow(page, "Today");
  await page.waitForURL("**#today");
  assert.ok(await isInSight(page.locator("#today h2")));
});

test("Back returns to the filter of the list of links", async () => {
  const page = await owner("/calendar");
  await follow(page, "Subscribe");
  await page.getByLabel("Name or email").fill("mei");
  await press(page, "Search");
  await page.waitForURL("**q=mei*");
  await follow(page.locator("#team-links"), "Mei Tanaka");
  await page.goBack();
  assert.deepEqual(await page.locator("#team-links tbody th").allTextContents(), ["Mei Tanaka"]);
});

test("an import's preview breaks no name in mid-word", async () => {
  const page = await owner("/import", { viewport: { width: 900, height: 860 } });
  const row = `Featherstonehaugh Wolfeschlegelstein,2099-03-02 09:00,2099-03-02 10:00,Llanfairpwllgwyngyll Hall,Commissioning works,${"Bring the long ladder. ".repeat(9)}`;
  const buffer = Buffer.from(`Subject,Start,End,Location,Category,Description\n${row}\n`);
  await page.locator("[type=file]").setInputFiles({ name: "plan.csv", mimeType: "text/csv", buffer });
  await press(page, "Preview");
  await page.getByText("1 to create").waitFor();
  const brokenWords = (cells) =>
    cells.flatMap((cell) =>
      [...cell.textContent.matchAll(/\p{L}+/gu)].filter(({ 0: word, index }) => {
        const range = document.createRange();
        range.setStart(cell.firstChild, index);
        range.setEnd(cell.firstChild, index + word.length);
        return range.getClientRects().length > 1;
      }).map(([word]) => word));
  assert.match(await page.locator(".sample").innerText(), /Bring/);
  assert.deepEqual(await page.locator(".sample td").evaluateAll(brokenWords), []);
  assert.deepEqual(await faults(page, "import preview with long names"), []);
});
