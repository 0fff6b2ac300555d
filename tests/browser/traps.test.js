// Where the calendar and its forms could lose what was entered, the place or the focus.
import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import { LOOKS, faults } from "./inspection.js";
import { follow, launchBrowser, newPage, press, signIn, startSite } from "./site.js";

const WEEK = "/calendar?view=week&date=2030-06-03";
const job = (subject, day, from, to, more = {}) => ({ subject, starts_at: `2030-${day}T${from}:00`, ends_at: `2030-${day}T${to}:00`, ...more });

let browser, site, token, cookies;

async function api(method, path, body) {
  const answer = await fetch(`${site.origin}/api/v1/${path}`, { method, headers: { Authorization: `Bearer ${token}` }, body: JSON.stringify(body) });
  assert.ok(answer.ok, await answer.clone().text());
  return answer.status === 204 ? null : answer.json();
}

before(async () => {
  const prepare = (run) => run(["user", "add", "--name", "Zoe Planner", "--email", "zoe@example.com", "--role", "owner", "--password-stdin"], "sample password");
  [browser, site] = await Promise.all([launchBrowser(), startSite({ prepare, settings: { APP_TIMEZONE: "UTC" } })]);
  token = site.run(["token", "create", "1"]);
  const crowd = Array.from({ length: 52 }, (_, number) => job(`Round ${number + 1}`, "08-06", "09", "10"));
  await api("PUT", "activities", [job("Survey", "06-04", "09", "12"), job("Lunch", "06-04", "11", "13"), job("Rigging", "06-04", "15", "16"), ...crowd]);
  const page = await newPage(browser);
  await signIn(page, site, "zoe@example.com", "sample password");
  cookies = (await page.context().cookies()).filter(({ name }) => name === "calfeed_session");
  await page.close();
});
after(() => Promise.all([browser.close(), site.stop()]));

async function open(context, path, options = LOOKS.wide) {
  const page = await newPage(browser, options);
  context.after(() => page.context().close());
  await page.context().addCookies(cookies);
  await page.goto(site.origin + path);
  return page;
}

const field = (page, name) => page.locator(`main [name=${name}]`).last();
const period = async (page) => (await Promise.all(["starts_at", "starts_time", "ends_at", "ends_time"].map((name) => field(page, name).inputValue()))).join(" ");
const entry = (page, text) => page.locator(".entry:visible", { hasText: text }).first();
const isFocused = (locator) => locator.evaluate((element) => element === document.activeElement);

test("an end at an earlier hour than the start is on the next day", async (context) => {
  const page = await open(context, "/activities/new?date=2030-07-01");
  await field(page, "starts_time").fill("23:30");
  await field(page, "ends_time").fill("01:00");
  assert.equal(await period(page), "2030-07-01 23:30 2030-07-02 01:00");
  await field(page, "ends_time").fill("23:45");
  assert.equal(await period(page), "2030-07-01 23:30 2030-07-01 23:45");
  await field(page, "starts_time").fill("23:50");
  assert.equal(await period(page), "2030-07-01 23:50 2030-07-01 23:45");
  await field(page, "starts_time").fill("23:30");
  await field(page, "ends_time").fill("01:00");
  await field(page, "starts_at").fill("2030-07-08");
  await page.getByLabel("Subject").fill("Night");
  await press(page, "Save");
  await page.getByText("Saved.").waitFor();
  assert.match(await entry(page, "Night").getAttribute("data-drag"), /^2030-07-08T23:30\|2030-07-09T01:00/);
});

for (const javaScriptEnabled of [true, false]) {
  test(`a field that is not needed never stops Save without a word, ${javaScriptEnabled ? "with" : "without"} scripts`, async (context) => {
    const page = await open(context, "/activities/new?date=2030-07-15", { ...LOOKS.wide, javaScriptEnabled });
    await page.getByLabel("Subject").fill("Once");
    await field(page, "repeat").selectOption("daily");
    await field(page, "every").fill("0");
    await field(page, "repeat").selectOption("");
    assert.equal(await field(page, "every").isVisible(), false);
    await press(page, "Save");
    await page.getByText("Saved.").waitFor();

    await page.goto(`${site.origin}/activities/new`);
    await page.getByLabel("Subject").fill("Half a time");
    await field(page, "ends_time").press("Backspace");
    await page.getByLabel("All day").check();
    await press(page, "Save");
    assert.equal(await field(page, "starts_time").isVisible(), false);
    assert.equal(await page.locator("[name=ends_time]:focus").count(), 1, "the browser points at the field at fault");
    assert.deepEqual(page.errors, []);
  });
}

test("a folded field that stops a form is unfolded", async (context) => {
  const page = await open(context, "/activities/new");
  await page.getByLabel("Subject").evaluate((input) => {
    const details = document.createElement("details");
    input.replaceWith(details);
    details.append(input);
  });
  await press(page, "Save");
  assert.ok(await isFocused(field(page, "subject")));
});

test("Morning leaves the last day in sight, and three days are not cut to one", async (context) => {
  const page = await open(context, "/absences/new", LOOKS.narrow);
  await field(page, "starts_at").fill("2030-09-02");
  await field(page, "ends_at").fill("2030-09-04");
  await page.getByLabel("Morning").check();
  assert.ok(await field(page, "ends_at").isVisible());
  await press(page, "Save");
  await page.getByRole("alert").getByText("is on one day").waitFor();
  assert.match(page.errors.shift(), /status of 422/);
  assert.deepEqual(await faults(page, "three mornings"), []);
});

test("two tabs keep their own filters through a drag, Undo and Save", async (context) => {
  await api("POST", "activities", job("Painting", "06-07", "09", "10"));
  const page = await open(context, `${WEEK}&rows=people&q=painting`);
  const other = await page.context().newPage();
  const searchElsewhere = () => other.goto(`${site.origin}/calendar?view=month&q=zebra`);
  await searchElsewhere();
  await entry(page, "Painting").focus();
  for (const key of ["Space", "ArrowRight", "Enter"]) await page.keyboard.press(key);
  await page.locator(".toast:has(button)").waitFor();
  assert.doesNotMatch(await page.locator(".toast").textContent(), /filter/);
  await press(page, "Undo");
  await page.getByText("Undone.").waitFor();
  await entry(page, "Painting").click();
  await follow(page, "Edit");
  await searchElsewhere();
  await page.getByLabel("Location").fill("Dock");
  await press(page, "Save");
  await page.getByText("Saved.", { exact: true }).waitFor();
  await searchElsewhere();
  await press(page, "Undo");
  await page.getByText("Undone.", { exact: true }).waitFor();
  assert.deepEqual(await page.locator(".rows .entry b").allTextContents(), ["Painting"]);
  assert.equal(await page.getByLabel("Search the calendar").inputValue(), "painting");
});

test("a day by person is in order on a phone, and has overlaps in lanes at a desk", async (context) => {
  const page = await open(context, "/calendar?view=day&rows=people&date=2030-06-04", LOOKS.narrow);
  const tops = () => Promise.all(["Survey", "Lunch", "Rigging"].map(async (title) => (await entry(page, title).boundingBox()).y));
  let [nine, eleven, three] = await tops();
  assert.ok(nine < eleven && eleven < three, String([nine, eleven, three]));
  assert.deepEqual(await faults(page, "day by person narrow"), []);
  await page.setViewportSize(LOOKS.wide.viewport);
  [nine, eleven, three] = await tops();
  assert.ok(nine === three && nine < eleven, String([nine, eleven, three]));
});

test("paper has all the work that the screen only counts", async (context) => {
  const page = await open(context, "/free");
  await page.emulateMedia({ media: "print" });
  for (const view of ["week", "month", "week&rows=people", "day&rows=people"]) {
    await page.goto(`${site.origin}/calendar?view=${view}&date=2030-08-06`);
    await page.evaluate(() => addEventListener("beforeprint", () => (window.printed = document.querySelector("main").innerText)));
    await page.pdf();
    const printed = await page.evaluate(() => window.printed);
    assert.equal(printed.match(/Round \d+/g).length, 52, view);
    assert.doesNotMatch(printed, /\d+ more/);
    assert.equal(await page.locator("#plan > .on-paper").count(), 0);
  }
});

test("a live refresh keeps the keyboard's focus", async (context) => {
  const { id } = await api("POST", "activities", job("Brief", "06-06", "09", "10"));
  const page = await open(context, WEEK);
  const refresh = () =>
    page.evaluate(() => new Promise((resolve) => {
      document.getElementById("plan").addEventListener("redrawn", () => resolve());
      document.dispatchEvent(new Event("visibilitychange"));
    }));
  for (const target of [page.locator(".hours"), entry(page, "Brief")]) {
    await target.focus();
    await refresh();
    assert.ok(await isFocused(target));
  }
  await api("DELETE", `activities/${id}`);
  await refresh();
  assert.ok(await isFocused(page.locator(".column[data-date='2030-06-06']")), "it stays on the day of what has gone");
});

test("Who is free keeps its end, and leads back to the week", async (context) => {
  const page = await open(context, `${WEEK}&q=survey`);
  await follow(page, "Who is free?");
  await field(page, "starts_time").fill("14:00");
  assert.equal(await period(page), "2030-06-03 14:00 2030-06-03 17:00");
  await field(page, "starts_at").fill("2030-06-11");
  assert.equal(await period(page), "2030-06-11 14:00 2030-06-11 17:00");
  await field(page, "ends_at").fill("2030-06-14");
  await press(page, "Show who is free");
  await page.waitForURL("**starts_at=2030-06-11*");
  await field(page, "starts_at").fill("2030-06-12");
  assert.equal(await period(page), "2030-06-12 14:00 2030-06-14 17:00");
  await follow(page, "Back to the calendar");
  await page.getByRole("heading", { name: "3 Jun – 9 Jun 2030" }).waitFor();
  assert.equal(await page.getByLabel("Search the calendar").inputValue(), "survey");
});
