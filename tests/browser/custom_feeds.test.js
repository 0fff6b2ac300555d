// Making a custom feed, and the three places outside calfeed's own pages where it shows.
import assert from "node:assert/strict";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { after, before, test } from "node:test";
import { LOOKS, faults, visit } from "./inspection.js";
import { addDemo, follow, launchBrowser, newPage, press, signIn, startSite, stopClock } from "./site.js";

// FullCalendar takes version 1 of ical.js, which is installed beside the version that other tests read feeds with.
const SCRIPTS = ["@fullcalendar/core/index.global.min.js", "@fullcalendar/list/index.global.min.js", "ical.js-1/build/ical.js", "@fullcalendar/icalendar/index.global.min.js"];
const inHours = (hours) => new Date(Date.now() + hours * 3_600_000).toISOString();
let browser;

before(async () => (browser = await launchBrowser()));
after(() => browser.close());

/** With sample data, whose second custom feed has a web view of the activities "On site". */
async function start(context) {
  const site = await startSite({ prepare: addDemo });
  context.after(site.stop);
  const headers = { Authorization: `Bearer ${site.run(["token", "create", "owner@example.com"])}` };
  const api = async (method, path, body) => (await fetch(`${site.origin}/api/v1/${path}`, { method, headers, body: JSON.stringify(body) })).json();
  const addJob = (subject) => api("POST", "activities", { subject, category: "On site", starts_at: inHours(-1), ends_at: inHours(1) });
  return { site, api, addJob, feed: await api("GET", "custom-feeds/2") };
}

for (const [look, options] of Object.entries(LOOKS)) {
  test(`a feed is made beside its preview, and its web view is sound, when ${look}`, async (context) => {
    const { site, api } = await start(context);
    const page = await newPage(browser, options);
    await signIn(page, site, "owner@example.com", site.prepared);
    const found = await visit(page, `${site.origin}/custom-feeds`, `${look} custom feeds`);
    await follow(page.getByRole("navigation", { name: "Starting points" }), "What's on");
    const [preview, part] = [page.locator("#preview"), (number) => page.getByRole("group", { name: `Part ${number}` })];
    await preview.getByText("It has nothing in the coming year.").waitFor();
    assert.equal(await part(1).getByText("Only these spaces").isVisible(), false);
    await part(1).getByRole("combobox", { name: "Only these categories" }).fill("on site");
    await page.keyboard.press("Enter");
    await preview.getByText("Site survey").first().waitFor();
    await part(1).getByLabel("Show").selectOption("notes");
    await preview.getByText("Crew:").first().waitFor();

    await press(page, "Add a part");
    await part(3).getByLabel("Events", { exact: true }).selectOption("birthdays");
    await part(3).getByRole("checkbox", { name: "Only these users" }).uncheck();
    await part(3).getByLabel("With the age").check();
    await preview.getByText("Ana Silva's Birthday (32)").waitFor();
    await press(page, "Remove part 2");
    await part(2).getByLabel("With the age").waitFor();
    found.push(...(await faults(page, `${look} custom feed form`)));
    await page.getByLabel("Name", { exact: true }).press("Enter");
    await page.getByText("Saved. Its link is below.").waitFor();
    found.push(...(await faults(page, `${look} custom feed`)));
    const saved = await api("GET", "custom-feeds/3");
    assert.deepEqual(saved.parts, [{ kind: "activities", categories: ["on site"], show: "notes" }, { kind: "birthdays", show: "titles", ages: true }]);

    const stranger = await newPage(browser, options);
    for (const view of ["wall", "month", "agenda"]) found.push(...(await visit(stranger, `${saved.web_url}&view=${view}`, `${look} web ${view}`)));
    await press(stranger, "Subscribe");
    assert.equal(await stranger.getByLabel("Link of the calendar").inputValue(), saved.url);
    found.push(...(await faults(stranger, `${look} web subscribe dialog`)));
    await stranger.emulateMedia({ media: "print" });
    assert.equal(await stranger.getByRole("button", { name: "Subscribe" }).isVisible(), false);
    assert.deepEqual([found, await stranger.context().cookies()], [[], []]);
  });
}

test("another site shows it with FullCalendar and in a frame, and can frame no other page", async (context) => {
  const { site, addJob, feed } = await start(context);
  await addJob("Sample open day");
  const page = await newPage(browser);
  await signIn(page, site, "owner@example.com", site.prepared);
  await page.goto(`${site.origin}/custom-feeds/2`);
  const snippet = await page.getByLabel("Snippet for your own site").inputValue();
  const scripts = SCRIPTS.map((path) => readFileSync(new URL(`../node_modules/${path}`, import.meta.url), "utf8"));
  const widget = `new FullCalendar.Calendar(document.getElementById("widget"), ${JSON.stringify({ initialView: "listMonth", events: { url: feed.url, format: "ics" } })}).render()`;
  const html = `<!doctype html><meta charset="utf-8"><div id="widget"></div>${snippet}<iframe id="other" src="${site.origin}/login"></iframe><script src="/widget.js"></script>`;
  const other = createServer(({ url }, response) => response.end(url === "/widget.js" ? [...scripts, widget].join(";\n") : html)).listen(0, "127.0.0.1");
  await once(other, "listening");
  context.after(() => other.close().closeAllConnections());
  await page.goto(`http://127.0.0.1:${other.address().port}/`);
  await page.locator("#widget").getByText("Sample open day").first().waitFor();
  await page.frameLocator("iframe[title]").getByText("Sample open day").waitFor();
  assert.equal(await page.frameLocator("#other").locator("main").count(), 0);
  assert.ok(page.errors.some((error) => error.includes("frame-ancestors")), page.errors.join("\n"));
});

test("a wall screen shows a new activity within 30 s, says when it is out of date, and empties when it is reset", async (context) => {
  const { api, addJob, feed } = await start(context);
  const page = await newPage(browser, { viewport: { width: 1920, height: 1080 } });
  await stopClock(page);
  await page.goto(`${feed.web_url}&view=wall`);
  await addJob("Sample late job");
  await page.clock.fastForward(29_000);
  await page.getByText("Sample late job").waitFor();

  await page.clock.resume();
  await page.context().setOffline(true);
  await page.clock.runFor(60_000);
  await page.getByRole("alert").getByText("Out of date").waitFor();
  assert.ok(await page.getByText("Sample late job").isVisible());
  await page.context().setOffline(false);
  await page.clock.runFor(10_000);
  await page.getByRole("alert").waitFor({ state: "hidden" });
  await api("POST", "feeds/reset", { name: "custom/2" });
  await page.clock.runFor(10_000);
  await page.getByText("This calendar's address has ended").waitFor();
  assert.equal(await page.getByText("Sample late job").count(), 0);
});

test("a wall screen that starts while its address is closed comes back by itself", async (context) => {
  const { api, addJob, feed } = await start(context);
  await addJob("Sample late job");
  await api("PATCH", "custom-feeds/2", { web: false });
  const page = await newPage(browser);
  await page.clock.install();
  assert.equal((await page.goto(`${feed.web_url}&view=wall`)).status(), 403);
  await api("PATCH", "custom-feeds/2", { web: true });
  await page.clock.runFor(10_000);
  await page.getByText("Sample late job").waitFor();
  assert.equal(await page.title(), feed.name);
});

for (const [look, options] of Object.entries(LOOKS)) {
  test(`a form says that its category is public, and a feed why it is not served, when ${look}`, async (context) => {
    const { site, api } = await start(context);
    const page = await newPage(browser, options);
    await signIn(page, site, "owner@example.com", site.prepared);
    await page.goto(`${site.origin}/activities/new`);
    const notice = page.getByText("it is on the public page");
    assert.equal(await notice.count(), 0);
    await page.getByLabel("Category").fill("on site");
    await page.keyboard.press("Tab");
    await notice.waitFor();
    const found = await faults(page, `${look} public category`);

    await page.goto(`${site.origin}/custom-feeds/2/edit`);
    const asking = page.getByLabel("Also followed events that are marked private").first();
    await asking.waitFor();
    found.push(...(await faults(page, `${look} public feed form`)));
    await page.getByLabel("Web view").uncheck();
    assert.equal(await asking.isVisible(), true, "a feed that has been public still leaves them out");
    await page.goto(`${site.origin}/custom-feeds/1/edit`);
    await asking.waitFor({ state: "hidden" });

    await api("PATCH", "settings", { feeds: { activities: false } });
    found.push(...(await visit(page, `${site.origin}/custom-feeds`, `${look} feeds not served`)));
    found.push(...(await visit(page, `${site.origin}/custom-feeds/2`, `${look} feed not served`)));
    await page.getByText("is of a kind that is switched off").waitFor();
    assert.deepEqual([found, page.errors], [[], []]);
  });
}

test("a pasted frame shows news within a minute, keeps the focus, opens links outside itself, and empties when it is reset", async (context) => {
  const { api, addJob, feed } = await start(context);
  const html = `<!doctype html><title>Other site</title><iframe src="${feed.web_url}" width="100%" height="600"></iframe>`;
  const other = createServer((_, response) => response.setHeader("Content-Type", "text/html").end(html)).listen(0, "127.0.0.1");
  await once(other, "listening");
  context.after(() => other.close().closeAllConnections());
  const origin = `http://127.0.0.1:${other.address().port}`;
  const page = await newPage(browser);
  await page.clock.install();
  await page.goto(origin);
  const frame = page.frameLocator("iframe");
  await frame.getByRole("link", { name: "Month" }).focus();
  const job = await addJob("Sample late job");
  await api("PATCH", `activities/${job.id}`, { location: `Join at ${origin}/call.` });
  await page.clock.runFor(60_000);
  await frame.getByText("Sample late job").waitFor();
  assert.equal(await frame.locator(":focus").textContent(), "Month");

  const [opened] = await Promise.all([page.context().waitForEvent("page"), frame.getByRole("link", { name: `${origin}/call` }).click()]);
  await opened.waitForURL(`${origin}/call`);
  await opened.close();
  await api("POST", "feeds/reset", { name: "custom/2" });
  await page.clock.runFor(60_000);
  await frame.getByText("This calendar's address has ended").waitFor();
});

test("every column of a wall screen begins with a date", async (context) => {
  const { api } = await start(context);
  const day = new Date(Date.now() + 3 * 86_400_000);
  const date = day.toISOString().slice(0, 10);
  const job = (_, number) => ({ subject: `Sample job ${number}`, category: "Wall", starts_at: `${date}T10:00`, ends_at: `${date}T12:30` });
  await api("PUT", "activities", Array.from({ length: 18 }, job));
  const feed = await api("POST", "custom-feeds", { name: "Wall", web: true, parts: [{ kind: "activities", categories: ["Wall"] }] });
  const page = await newPage(browser, { viewport: { width: 1920, height: 1080 } });
  assert.deepEqual(await visit(page, `${feed.web_url}&view=wall`, "wall in columns"), []);
  const tops = await page.locator("article").evaluateAll((all) => all.filter((one, at) => one.offsetLeft !== all[at - 1]?.offsetLeft).map((one) => one.innerText));
  assert.ok(tops.length > 1);
  for (const text of tops) assert.match(text, new RegExp(`^\\w{3} ${day.getUTCDate()} \\w{3}\\s`));
});
