// A real week: 60 people and 72 jobs of sample data, read in rows and planned by dragging.
import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import { LOOKS, faults } from "./inspection.js";
import { launchBrowser, newPage, press, signIn, startSite, stopClock } from "./site.js";

const FIRST = "Ada Ben Cleo Dev Elif Farid Greta Hugo Imani Jonas".split(" ");
const LAST = "Abara Brandt Castellanos Dubois Eriksen Fujimoto".split(" ");
const WORK = ["Lighting installation", "Sound check", "Stage refurbishment", "Load the van", "Site survey", "Generator maintenance"];
const PLACES = ["Harbour Hall", "Old Theatre", "Warehouse", "Riverside Conference Centre"];
const DESK = { viewport: { width: 1440, height: 900 } };
// Monday 3 June 2030 begins the full week. The tests that move things have the next one.
const FULL = "date=2030-06-03";
const NEXT = "date=2030-06-10";
const at = (day, hour) => `2030-06-${String(day).padStart(2, "0")}T${String(hour).padStart(2, "0")}:00`;
const jobs = Array.from({ length: 72 }, (_, number) => ({
  subject: `${WORK[number % 6]} for client ${number + 1}`,
  location: PLACES[number % 4],
  category: ["Install", "Service", "Transport"][number % 3],
  crew_ids: [2 + ((number * 7) % 60), ...(number % 3 ? [] : [2 + ((number * 11 + 3) % 60)])],
  starts_at: at(3 + (number % 5), 8 + (number % 7)),
  ends_at: at(3 + (number % 5), 10 + (number % 7) + (number % 2)),
}));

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
  await api("PATCH", "settings", { feeds: { bookings: true } });
  await api("PUT", "users", FIRST.flatMap((first) => LAST.map((last) => ({ name: `${first} ${last}` }))));
  await api("POST", "workspaces", { name: "Road crew", member_ids: [2, 3, 4, 5, 6] });
  await api("PUT", "activities", [...jobs, { subject: "Renew the insurance" }]);
  await api("PUT", "spaces", [{ name: "Main hall", exclusive: true }, { name: "Studio" }]);
  await api("PUT", "bookings", [1, 2, 2].map((space_id, number) => ({ space_id, title: `Rehearsal ${number + 1}`, status: "confirmed", starts_at: at(4, 9 + number), ends_at: at(4, 12 + number) })));
  await api("PUT", "absences", [2, 5].map((user_id) => ({ user_id, kind: "leave", leave_type: "Annual leave", starts_at: "2030-06-03", ends_at: "2030-06-04" })));
  const page = await newPage(browser);
  await signIn(page, site, "zoe@example.com", "sample password");
  cookies = (await page.context().cookies()).filter(({ name }) => name === "calfeed_session");
  await page.close();
});
after(() => Promise.all([browser.close(), site.stop()]));

async function open(context, path, options = DESK) {
  const page = await newPage(browser, options);
  context.after(() => page.context().close());
  await page.context().addCookies(cookies);
  await page.goto(site.origin + path);
  return page;
}

/** A record that lasts for one test. What it returns reads the record as "start end holder crew". */
async function add(context, kind, record) {
  const { id } = await api("POST", kind, record);
  context.after(() => api("DELETE", `${kind}/${id}`));
  const read = async () => {
    const { starts_at, ends_at, owner_id, space_id, crew_ids = [] } = await api("GET", `${kind}/${id}`);
    return [starts_at?.slice(8, 16), ends_at?.slice(8, 16), owner_id ?? space_id, ...crew_ids].join(" ").trim();
  };
  return Object.assign(read, { id });
}

const entry = (page, text) => page.locator(".entry:visible", { hasText: text }).first();
const cell = (page, row, day) => page.locator(`[data-row="${row}"] [data-date="2030-06-${day}"]`);
const told = (page, text) => page.locator(".toast:has(button)", { hasText: text }).waitFor();

async function spot(locator, x = 0.5, y = 0.5) {
  const box = await locator.boundingBox();
  return [box.x + x * box.width, box.y + y * box.height];
}

async function drag(page, from, to) {
  await page.mouse.move(...from);
  await page.mouse.down();
  await page.mouse.move(...to, { steps: 4 });
  await page.mouse.up();
}

/** The words of entries' titles, and of the names in the grid, that are broken over lines or cut off at the side. */
function cutWords(page) {
  return page.evaluate(() =>
    [...document.querySelectorAll(".entry:is(.bar, .block, .job, .strip, .line) b, .block small:last-of-type")].filter((title) => title.checkVisibility()).flatMap((title) =>
      [...title.textContent.matchAll(/[\p{L}\d]+/gu)].flatMap(({ 0: word, index }) => {
        const range = new Range();
        range.setStart(title.firstChild, index);
        range.setEnd(title.firstChild, index + word.length);
        const room = Math.min(...[title, title.parentElement].map((box) => box.getBoundingClientRect().right));
        // A line that a short block has no room for is put out of sight whole.
        const { left, right } = range.getBoundingClientRect();
        return range.getClientRects().length > 1 || (left < room && right > room + 0.5) ? [word] : [];
      }),
    ),
  );
}

test("every job of the week can be read in the rows", async (context) => {
  const page = await open(context, `/calendar?view=week&rows=people&${FULL}`);
  const isWhole = (tiles) => tiles.filter((tile) => [tile, ...tile.querySelectorAll("b, small")].every((part) => part.scrollHeight <= part.clientHeight + 1 && part.scrollWidth <= part.clientWidth)).map((tile) => tile.querySelector("b").textContent);
  const readable = new Set(await page.locator(".rows .entry.activities").evaluateAll(isWhole));
  assert.deepEqual(jobs.map(({ subject }) => subject).filter((subject) => !readable.has(subject)), []);
  assert.equal(await page.locator(".more").count(), 0);
  assert.deepEqual(await faults(page, "week of 60"), []);
});

test("no word is cut, from a desk to a phone", async (context) => {
  const page = await open(context, "/free");
  for (const width of [2560, 1440, 700, 360]) {
    await page.setViewportSize({ width, height: 900 });
    for (const view of ["view=month", "view=week", "view=day", "view=week&rows=people", "view=day&rows=people"]) {
      await page.goto(`${site.origin}/calendar?${view}&${FULL}`);
      assert.ok((await page.locator(".entry:visible").count()) > 5);
      assert.deepEqual(await cutWords(page), [], `${view} at ${width}`);
      assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth), `${view} at ${width} scrolls sideways`);
    }
  }
});

for (const [look, options] of Object.entries(LOOKS)) {
  test(`rows and the list of who is free are sound when ${look}`, async (context) => {
    const [page, found] = [await open(context, "/free?date=2030-06-04&workspace=1", options), []];
    found.push(...(await faults(page, `${look} free`)));
    for (const view of ["week&rows=people&workspace=1&colour=category", "day&rows=people&workspace=1", "day&rows=spaces"]) {
      await page.goto(`${site.origin}/calendar?view=${view}&date=2030-06-04`);
      found.push(...(await faults(page, `${look} ${view}`)));
    }
    assert.deepEqual(found, []);
  });
}

test("on paper the rows stand alone, and a grid becomes its list", async (context) => {
  const page = await open(context, `/calendar?view=week&rows=people&${FULL}`);
  await page.emulateMedia({ media: "print" });
  const shown = (...selectors) => Promise.all(selectors.map((selector) => page.locator(selector).first().isVisible()));
  assert.deepEqual(await shown(".side", ".toolbar", ".filters", "h1", ".rows .entry"), [false, false, false, true, true]);
  await page.goto(`${site.origin}/calendar?view=week&${FULL}`);
  assert.deepEqual(await shown(".sheet", ".agenda .entry"), [false, true]);
});

test("a job is dragged to another day and row, warned of a clash, and put back by Undo", async (context) => {
  const job = await add(context, "activities", { subject: "Move me", crew_ids: [2, 4], starts_at: at(10, 9), ends_at: at(10, 11) });
  await add(context, "absences", { user_id: 3, kind: "training", starts_at: "2030-06-12" });
  const page = await open(context, `/calendar?view=week&rows=people&${NEXT}`);
  await drag(page, await spot(entry(page, "Move me")), await spot(cell(page, 3, 12)));
  await told(page, "Ada Brandt is absent: “Training”");
  assert.equal(await job(), "12T09:00 12T11:00 1 3 4");
  assert.equal(await cell(page, 3, 12).locator(".clash").count(), 2);
  assert.deepEqual(await faults(page, "dragged"), []);
  await press(page, "Undo");
  await told(page, "Undone");
  assert.equal(await job(), "10T09:00 10T11:00 1 2 4");
});

test("in the grid a job is moved and resized, and empty time starts a new one", async (context) => {
  const job = await add(context, "activities", { subject: "Move me", starts_at: at(10, 9), ends_at: at(10, 11) });
  const page = await open(context, `/calendar?view=week&${NEXT}`);
  const time = (day, hour) => spot(page.locator(`.column[data-date="2030-06-${day}"]`), 0.5, hour / 24);
  await drag(page, await time(10, 9.5), await time(11, 11));
  await told(page, "Saved. “Move me”: Tue 11 Jun, 10:30–12:30.");
  await drag(page, await time(11, 12.4), await time(11, 13.4));
  await told(page, "10:30–13:30");
  assert.equal(await job(), "11T10:30 11T13:30 1");
  await drag(page, await time(13, 9.1), await time(13, 11.4));
  await page.waitForURL("**/activities/new?*");
  const values = await Promise.all(["starts_at", "starts_time", "ends_time"].map((name) => page.locator(`[name=${name}]`).inputValue()));
  assert.deepEqual(values, ["2030-06-13", "09:00", "11:30"]);
});

test("a week that is too crowded for the grid is listed whole, and a job moves between its days", async (context) => {
  const job = await add(context, "activities", { subject: "Move me", starts_at: at(3, 6), ends_at: at(3, 7) });
  const page = await open(context, `/calendar?view=week&hide=bookings,availability&${FULL}`);
  assert.equal(await page.locator(".agenda .entry:visible").count(), 73);
  await drag(page, await spot(entry(page, "Move me")), await spot(page.locator(".agenda [data-date='2030-06-09']"), 0.5, 0.1));
  await told(page, "Saved.");
  assert.equal(await job(), "09T06:00 09T07:00 1");
});

test("a job comes from Unscheduled into a day's row, and Undo sends it back", async (context) => {
  const job = await add(context, "activities", { subject: "Waiting" });
  const page = await open(context, `/calendar?view=day&rows=people&${NEXT}`);
  // The day runs from 07:00 to 19:00.
  await drag(page, await spot(entry(page, "Waiting")), await spot(cell(page, 4, 10), (14.1 - 7) / 12));
  await told(page, "Saved.");
  assert.equal(await job(), "10T14:00 10T15:00 4");
  await page.keyboard.press("Control+z");
  await told(page, "Undone");
  assert.equal(await job(), "1");
});

test("a finger that first rests drags, and one that does not scrolls", async (context) => {
  const job = await add(context, "activities", { subject: "Move me", crew_ids: [9], starts_at: at(10, 9), ends_at: at(10, 11) });
  const page = await open(context, `/calendar?view=week&rows=people&${NEXT}`, { ...DESK, hasTouch: true });
  const device = await page.context().newCDPSession(page);
  const touch = (type, ...points) => device.send("Input.dispatchTouchEvent", { type, touchPoints: points.map(([x, y]) => ({ x, y })) });
  await touch("touchStart", await spot(entry(page, "Move me")));
  await page.locator(".lifted").waitFor();
  for (const row of [10, 12]) await touch("touchMove", await spot(cell(page, row, 11)));
  await touch("touchEnd");
  await told(page, "Saved.");
  const [x, y] = await spot(entry(page, "Move me"));
  await Promise.all([touch("touchStart", [x, y]), touch("touchMove", [x, y - 60]), touch("touchMove", [x, y - 120]), touch("touchEnd")]);
  await page.waitForFunction(() => scrollY > 0);
  assert.equal(await job(), "11T09:00 11T11:00 1 12");
});

test("the keyboard moves and resizes, and Escape changes nothing", async (context) => {
  const job = await add(context, "activities", { subject: "Move me", crew_ids: [2], starts_at: at(10, 9), ends_at: at(10, 11) });
  const page = await open(context, `/calendar?view=day&rows=people&${NEXT}`);
  await entry(page, "Move me").focus();
  for (const key of ["Space", "ArrowDown", "ArrowDown", "Escape", "Space", "ArrowRight", "Shift+ArrowRight", "ArrowDown", "Enter"]) await page.keyboard.press(key);
  await told(page, "Saved.");
  assert.equal(await job(), "10T09:15 10T11:30 1 3");
  assert.match(await page.evaluate(() => document.activeElement.textContent), /Move me/);
});

test("a drag is refused where the form would be", async (context) => {
  const hire = (space_id, title) => add(context, "bookings", { space_id, title, status: "confirmed", starts_at: at(10, 9), ends_at: at(10, 11) });
  const [, mine] = [await hire(1, "Theirs"), await hire(2, "Mine")];
  const page = await open(context, `/calendar?view=week&rows=spaces&${NEXT}`);
  await drag(page, await spot(entry(page, "Mine")), await spot(cell(page, 1, 10)));
  await told(page, "Main hall is exclusive");
  const from = await spot(entry(page, "Mine"));
  await page.mouse.move(...from);
  await page.mouse.down();
  await page.mouse.move(...(await spot(cell(page, 2, 11))), { steps: 4 });
  await api("PATCH", `bookings/${mine.id}`, { starts_at: at(13, 9), ends_at: at(13, 11) });
  await page.mouse.up();
  await told(page, "someone else has moved it");
  assert.equal(await mine(), "13T09:00 13T11:00 2");
  assert.equal(await cell(page, 2, 13).locator(".entry").count(), 1);
});

test("neither a drag nor Undo mixes with someone else's choice of people", async (context) => {
  const job = await add(context, "activities", { subject: "Move me", owner_id: 2, starts_at: at(10, 9), ends_at: at(10, 11) });
  const page = await open(context, `/calendar?view=week&rows=people&${NEXT}`);
  const pickUp = async () => {
    await entry(page, "Move me").focus();
    for (const key of ["Space", "ArrowDown"]) await page.keyboard.press(key);
  };
  await pickUp();
  await api("PATCH", `activities/${job.id}`, { crew_ids: [5] });
  await page.keyboard.press("Enter");
  await told(page, "Nothing was saved");
  assert.equal(await job(), "10T09:00 10T11:00 2 5");
  await pickUp();
  await page.keyboard.press("Enter");
  await told(page, "Saved. “Move me”");
  await api("PATCH", `activities/${job.id}`, { crew_ids: [9] });
  await press(page, "Undo");
  await told(page, "keeps its crew, which someone has changed since");
  assert.equal(await job(), "10T09:00 10T11:00 2 9");
});

test("an Undo that does not reach the server can be tried again", async (context) => {
  const hire = await add(context, "bookings", { space_id: 2, title: "Mine", add_ons: ["Chairs"], starts_at: at(10, 9), ends_at: at(10, 11) });
  const page = await open(context, `/calendar?view=week&rows=spaces&${NEXT}`);
  await drag(page, await spot(entry(page, "Mine")), await spot(cell(page, 1, 11)));
  await told(page, "Saved.");
  await page.context().setOffline(true);
  await press(page, "Undo");
  await told(page, "did not answer");
  await page.context().setOffline(false);
  await press(page, "Undo");
  await told(page, "Undone");
  assert.equal(await hire(), "10T09:00 10T11:00 2");
});

test("an open calendar follows a change of its user's zone, and drags by it", async (context) => {
  const job = await add(context, "activities", { subject: "Move me", starts_at: at(10, 9), ends_at: at(10, 11) });
  const [page, profile] = [await open(context, `/calendar?view=week&rows=people&${NEXT}`), await open(context, "/settings/profile")];
  const choose = async (zone) => {
    await profile.getByLabel("Time zone").selectOption(zone);
    await Promise.all([profile.waitForEvent("load"), press(profile, "Save")]);
  };
  await choose("Europe/Berlin");
  try {
    await page.locator(".entry", { hasText: "11:00–13:00" }).waitFor();
    await entry(page, "Move me").focus();
    for (const key of ["Space", "ArrowRight", "Enter"]) await page.keyboard.press(key);
    await told(page, "Saved. “Move me”: Tue 11 Jun, 11:00–13:00.");
    assert.equal(await job(), "11T09:00 11T11:00 1");
  } finally {
    await choose("");
  }
});

test("an open calendar shows someone else's change within 30 s", async (context) => {
  const page = await open(context, "/free");
  await stopClock(page);
  await page.goto(`${site.origin}/calendar?view=week&${NEXT}`);
  await add(context, "activities", { subject: "Sudden", starts_at: at(10, 9) });
  await page.clock.fastForward(29_000);
  await entry(page, "Sudden").waitFor();
});

test("the editor lists clashes while it is filled in, and its picker says who is not free", async (context) => {
  const page = await open(context, "/activities/new?date=2030-06-04");
  const crew = page.locator("[data-many]");
  await crew.pressSequentially("Ada Ab");
  await page.locator("#crew_ids-list option", { hasText: "Not free: “Annual leave”" }).first().waitFor({ state: "attached" });
  await crew.press("Enter");
  await page.locator("#clashes", { hasText: "Ada Abara is absent" }).waitFor();
  await page.getByLabel("Repeat").selectOption("weekly");
  await page.getByLabel("Until").fill("2030-06-25");
  await page.locator("#clashes", { hasText: "1 of the 4 has a clash." }).waitFor();
  assert.deepEqual(await faults(page, "editor with a clash"), []);
  await page.locator("[name=starts_at]").fill("2030-06-11");
  await page.locator("#clashes").waitFor({ state: "hidden" });
});
