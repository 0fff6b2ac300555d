// Walks each guide of the manual from an empty installation, with the guide's own labels, samples and code.
// Listing sites, the spreadsheet and Microsoft are stand-ins. Laravel is the real one.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { dirname, join, resolve } from "node:path";
import { text } from "node:stream/consumers";
import { after, before, test } from "node:test";
import { fileURLToPath } from "node:url";
import ICAL from "ical.js";
import { Guide, Reader, listing, serveFiles } from "./guide.js";
import { BINARY, freePort, launchBrowser, microsoftAt, newPage, startSite } from "./site.js";

const PASSWORD = "sample password";
const NEXT_YEAR = new Date().getFullYear() + 1;
let browser;

before(async () => (browser = await launchBrowser()));
after(() => browser.close());

/** Does the first step, which all guides share, and then `steps`. No bold label may be left over. */
function walk(name, steps, prepareSettings = () => ({})) {
  test(`docs/${name}.md can be followed`, async (context) => {
    const guide = new Guide(name);
    const site = await startSite({ settings: { SOURCES_ALLOW_PRIVATE: "true", ...(await prepareSettings(context)) } });
    const pages = [];
    context.after(() => Promise.all([site.stop(), ...pages.map((page) => page.context().close())]));
    const arrive = async (address) => {
      const page = await newPage(browser, { viewport: { width: 1360, height: 860 } });
      pages.push(page);
      await page.goto(address);
      return new Reader(guide, page);
    };
    const owner = await arrive(await site.printed(/http\S+\/setup\?token=\S+/));
    await owner.fill({ "Your name": "Olive Owner", Email: "olive@example.com", Password: PASSWORD });
    await owner.press("Create the owner");
    await steps({ guide, site, owner, arrive, context });
    assert.deepEqual(guide.unmetLabels(), []);
    assert.deepEqual(pages.flatMap((page) => page.errors), []);
  });
}

/** What a calendar app gets from a link. */
async function events(link) {
  const response = await fetch(link, { headers: { "User-Agent": "Google-Calendar-Importer" } });
  assert.equal(response.status, 200);
  return new ICAL.Component(ICAL.parse(await response.text())).getAllSubcomponents("vevent").map((event) => new ICAL.Event(event));
}

const brief = (event) => `${event.summary}, ${event.startDate} to ${event.endDate}`;
const shown = async (link) => (await events(link)).map(brief);

async function addUser(owner, fields) {
  await owner.press("Users", "Add a user");
  await owner.fill(fields);
  await owner.press("Save");
}

/** Hands a user their subscribe page. Returns them there, and the link that its button gives to Google. */
async function handOut(owner, name, arrive) {
  await owner.press("Users");
  await (await owner.control("Links", owner.page.getByRole("row", { name }))).click();
  await owner.press("Show the address");
  const user = await arrive(await owner.page.getByLabel("Address of the subscribe page").inputValue());
  const button = new URL(await (await user.control("Add to Google Calendar")).getAttribute("href"));
  return [user, button.searchParams.get("cid").replace("webcal:", "http:")];
}

walk("team-calendars", async ({ owner, arrive }) => {
  const day = `${NEXT_YEAR}-01-15`;
  await addUser(owner, { Name: "Ana Silva", Email: "ana@example.com" });
  await owner.press("Calendar", "New activity");
  await owner.fill({ Subject: "Site survey", Location: "Harbour Hall", Starts: `${day} 09:00`, Ends: `${day} 11:00` });
  await owner.pick("Crew", "Ana Silva");
  await owner.press("Save");
  await owner.page.locator(".block", { hasText: "Site survey" }).waitFor();
  const week = owner.page.url();

  const [ana, link] = await handOut(owner, "Ana Silva", arrive);
  await ana.page.getByRole("heading", { name: "Site survey" }).waitFor();
  await (await ana.meet("Other apps")).click();
  await ana.page.getByRole("link", { name: "Apple Calendar" }).waitFor();
  await owner.press("Calendar", "Subscribe");
  const own = await owner.page.getByRole("dialog").getByRole("textbox").first().inputValue();
  await owner.page.keyboard.press("Escape");

  const unsubscribed = async () => {
    await owner.press("Users", "Not subscribed");
    await owner.page.locator("#team-links").waitFor();
    return owner.page.locator("#team-links th a").allTextContents();
  };
  assert.deepEqual(await unsubscribed(), ["Ana Silva", "Olive Owner"]);
  const [planned] = await events(link);
  assert.equal(brief(planned), `Site survey, ${day}T09:00:00Z to ${day}T11:00:00Z`);
  assert.deepEqual(await unsubscribed(), ["Olive Owner"]);
  assert.deepEqual(await shown(own), [brief(planned)]);

  await owner.page.goto(week);
  await owner.page.locator(".block", { hasText: "Site survey" }).click();
  await owner.press("Edit");
  await owner.fill({ Starts: `${day} 13:00`, Ends: `${day} 15:00` });
  await owner.press("Save");
  assert.deepEqual((await events(link)).map((event) => [event.uid, brief(event)]), [[planned.uid, `Site survey, ${day}T13:00:00Z to ${day}T15:00:00Z`]]);
});

walk("rota", async ({ guide, owner, arrive, context }) => {
  const files = { "/rota.csv": guide.table() };
  const sheet = await serveFiles(files);
  context.after(sheet.stop);
  for (const name of guide.says("Ana Silva, Mei Tanaka and Tomás Novak").split(/, | and /)) await addUser(owner, { Name: name });

  await owner.press("Settings", "Followed calendars", "Follow a calendar");
  await owner.fill({ Address: `${sheet.origin}/rota.csv`, Name: "Rota" });
  await owner.press("Preview");
  await owner.meet("Who is who");
  await owner.page.getByLabel("Tommy", { exact: true }).fill("Tomás Novak");
  await owner.press("Preview again", "Save");
  await owner.page.getByText(guide.says("very 15 minutes")).waitFor();

  // The site is in London, an hour ahead of UTC in June.
  const [[, ana], [, tomas]] = [await handOut(owner, "Ana Silva", arrive), await handOut(owner, "Tomás Novak", arrive)];
  assert.deepEqual(await shown(tomas), ["Kitchen, 2030-06-04T09:00:00Z to 2030-06-04T17:00:00Z", "Shift, 2030-06-05T21:00:00Z to 2030-06-06T05:00:00Z"]);
  const planned = await events(ana);
  assert.deepEqual(planned.map(brief), ["Shift, 2030-06-03T07:00:00Z to 2030-06-03T15:00:00Z", "Shift, 2030-06-04T07:00:00Z to 2030-06-04T15:00:00Z"]);

  const sync = async (content) => {
    files["/rota.csv"] = content;
    await owner.press("Settings", "Followed calendars", "Sync now");
    return events(ana);
  };
  const changed = guide.table().replace("08:00-16:00", guide.says("09:00-17:00"));
  const moved = await sync(changed);
  assert.deepEqual(moved.map(brief), ["Shift, 2030-06-03T08:00:00Z to 2030-06-03T16:00:00Z", brief(planned[1])]);
  assert.equal(moved[0].uid, planned[0].uid);
  const longer = await sync(changed.replace(/^(.+)$/gm, (row) => `${row},${row.startsWith("Name") ? "2030-06-10" : "08:00-12:00"}`));
  assert.deepEqual(longer.map(brief), [...moved.map(brief), "Shift, 2030-06-10T07:00:00Z to 2030-06-10T11:00:00Z"]);
  assert.deepEqual((await sync("<html>Back soon</html>")).map(brief), longer.map(brief));
});

walk("holiday-let", async ({ guide, owner, context }) => {
  const stays = (...days) => listing(days.map((stay) => stay.map((day) => `${NEXT_YEAR}07${day}`)));
  const busy = (from, to) => `${guide.says("Busy")}, ${NEXT_YEAR}-07-${from} to ${NEXT_YEAR}-07-${to}`;
  const files = { "/one.ics": stays(["01", "04"]), "/two.ics": stays(["10", "14"]) };
  const sites = await serveFiles(files);
  context.after(sites.stop);
  await owner.press("Settings", "Followed calendars", "Connect a listing site", "Add a space");
  await owner.fill({ Name: "Rose Cottage" });
  await owner.press("Save");

  const links = [];
  for (const path of Object.keys(files)) {
    await owner.fill({ "The site's calendar address": sites.origin + path });
    await owner.press("Connect");
    const card = owner.page.locator("section", { has: owner.page.getByLabel("Link for") }).nth(links.length);
    links.push(await (await owner.control("Copy", card)).getAttribute("data-copy"));
  }
  assert.deepEqual([await shown(links[0]), await shown(links[1])], [[busy("10", "14")], [busy("01", "04")]]);
  const space = owner.page.url();
  await owner.page.reload();
  assert.equal(await owner.page.getByText("It last read us").count(), 2);

  await owner.press("Its bookings");
  await owner.control("Add a booking");
  assert.equal(await owner.page.getByRole("rowheader", { name: "Reserved" }).count(), 2);
  await owner.press("Add a booking");
  await (await owner.field("All day")).check();
  await owner.fill({ Title: "The Okafors", Starts: `${NEXT_YEAR}-07-20`, Ends: `${NEXT_YEAR}-07-22` });
  const status = await owner.field("Status");
  await status.selectOption({ label: "Confirmed" });
  await owner.meet("Confirmed", status);
  await owner.press("Save");
  assert.deepEqual([await shown(links[0]), await shown(links[1])], [[busy("10", "14"), busy("20", "23")], [busy("01", "04"), busy("20", "23")]]);

  // The next fetch is 15 minutes away, so the test asks for it.
  files["/two.ics"] = stays();
  await owner.page.goto(new URL("/sources/2", space).href);
  await owner.page.getByRole("button", { name: "Sync now" }).click();
  await owner.page.goto(space);
  await owner.press("Look into it");
  assert.deepEqual(await shown(links[0]), [busy("10", "14"), busy("20", "23")]);
  await owner.page.getByRole("button", { name: "Free 1 booking" }).click();
  assert.deepEqual(await shown(links[0]), [busy("20", "23")]);
});

/** A stand-in for Microsoft that takes anything, and announces each out-of-office event that it is sent. */
const graph = createServer(async (request, response) => {
  const body = await text(request);
  if (body.includes('"showAs":"oof"')) graph.emit("away", request.url, JSON.parse(body));
  response.end(JSON.stringify({ id: crypto.randomUUID(), access_token: "sample", value: [] }));
});

async function startGraph(context) {
  await once(graph.listen(0, "127.0.0.1"), "listening");
  context.after(() => graph.close().closeAllConnections());
  return microsoftAt(`http://127.0.0.1:${graph.address().port}`);
}

walk("leave", async ({ guide, site, owner, arrive }) => {
  const invite = async (Name, Email) => {
    await addUser(owner, { Name, Email });
    await owner.press("Make an invitation link");
    const user = await arrive(await owner.page.getByLabel("Link that sets the password").inputValue());
    await user.fill({ Password: PASSWORD });
    await user.press("Set the password");
    return user;
  };
  const [ana, lead] = [await invite("Ana Silva", "ana@example.com"), await invite("Mei Tanaka", "mei@example.com")];
  await owner.press("Teams", "Add a team");
  await owner.fill({ Name: "Office" });
  await owner.pick("Members", "Ana Silva");
  await owner.pick("Leads", "Mei Tanaka");
  await owner.press("Save");

  await ana.press("Absences");
  await ana.control("Add an absence");
  await ana.press("Request leave");
  await ana.fill({ "Type of leave": "Annual leave", Starts: `${NEXT_YEAR}-02-10`, Ends: `${NEXT_YEAR}-02-12` });
  await ana.press("Save");

  await lead.press("Settings", "Calendar links", "Everyone's absences");
  const link = await lead.page.getByRole("textbox", { name: "Everyone's absences" }).inputValue();
  assert.deepEqual(await shown(link), []);
  await lead.press("Leave requests");
  await lead.control("Decline");
  await lead.press("Approve");
  assert.deepEqual(await shown(link), [`${guide.says("Ana Silva: Away")}, ${NEXT_YEAR}-02-10 to ${NEXT_YEAR}-02-13`]);
  await lead.page.goto(`${site.origin}/away?date=${NEXT_YEAR}-02-10`);
  await lead.page.getByRole("rowheader", { name: "Ana Silva" }).waitFor();

  const away = once(graph, "away", { signal: AbortSignal.timeout(120_000) });
  await owner.press("Settings", "Push for everyone");
  await (await owner.field("Provider")).selectOption("microsoft");
  await owner.press("Switch on", "Settings", "Feeds and privacy");
  await (await owner.field("Show absences as out of office in main calendars")).check();
  await owner.press("Save");
  const [path, body] = await away;
  assert.equal(path, "/v1.0/users/ana@example.com/calendar/events");
  assert.deepEqual([body.subject, body.start.dateTime.slice(0, 10)], [guide.says("Out of office"), `${NEXT_YEAR}-02-10`]);
  assert.doesNotMatch(JSON.stringify(body), /Annual/);
}, startGraph);

/** Makes the application that the guide assumes, and adds the guide's code. Returns a function that runs PHP in it. */
function laravel(guide, folder, settings) {
  const model = (name, parent, body) => `<?php namespace App\\Models; class ${name} extends ${parent} { public $timestamps = false; protected $guarded = []; ${body} }`;
  const files = {
    ".env": Object.entries(settings).map(([name, value]) => `${guide.says(name)}=${value}\n`).join(""),
    "database.sqlite": "",
    "config/app.php": "<?php return ['timezone' => 'Europe/Berlin'];",
    "config/services.php": `<?php return [${guide.code("config/services.php")}];`,
    "app/Calfeed.php": guide.code("app/Calfeed.php"),
    "app/Jobs/SyncAppointment.php": guide.code("app/Jobs/SyncAppointment.php"),
    "app/Models/User.php": model("User", "\\Illuminate\\Foundation\\Auth\\User", ""),
    "app/Models/Appointment.php": model("Appointment", "\\Illuminate\\Database\\Eloquent\\Model", `
      protected $casts = ['starts_at' => 'datetime', 'ends_at' => 'datetime'];
      public function user() { return $this->belongsTo(User::class); }
      ${guide.code("app/Models/Appointment.php")}`),
    "routes/web.php": `<?php ${guide.code("routes/web.php")}`,
  };
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), content);
  }
  const boot = fileURLToPath(new URL("laravel.php", import.meta.url));
  return (code, env = {}) => execFileSync("php", [boot, code], { cwd: folder, env: { PATH: process.env.PATH, ...env }, encoding: "utf8", stdio: "pipe" });
}

walk("feed-service", async ({ guide, site, owner }) => {
  assert.equal(guide.blocks().length, 7, "each code block is run below");
  symlinkSync(resolve(BINARY), join(site.folder, "calfeed"));
  const env = { PATH: `${site.folder}:${process.env.PATH}`, APP_URL: site.origin, BIND: new URL(site.origin).host };
  const token = execFileSync("sh", ["-ec", guide.code("give your application an account")], { cwd: site.folder, env, encoding: "utf8", stdio: "pipe" }).trim();
  const php = laravel(guide, join(site.folder, "laravel"), { CALFEED_URL: site.origin, CALFEED_TOKEN: token });
  const day = `${NEXT_YEAR}-01-15`;

  const [ana, mei] = php(`
    database()->unprepared("
      create table jobs (id integer primary key autoincrement, queue, payload, attempts integer, reserved_at integer, available_at integer, created_at integer);
      create table users (id integer primary key, name);
      create table appointments (id integer primary key autoincrement, user_id integer, title, starts_at, ends_at);
      insert into users values (7, 'Ana Silva'), (8, 'Mei Tanaka');
      insert into appointments values (1, 7, 'Fitting', '${day} 10:00:00', '${day} 11:00:00');");
    ${guide.code("php artisan tinker")}
    App\\Models\\Appointment::create(['user_id' => 8, 'title' => 'Repair', 'starts_at' => '${day} 14:00', 'ends_at' => '${day} 15:00']);
    work();
    foreach (App\\Models\\User::all() as $user) {
      auth()->setUser($user);
      echo Route::dispatch(Illuminate\\Http\\Request::create('${guide.says("/subscribe")}'))->headers->get('Location'), ' ';
    }`).split(" ", 2).map((link) => `http:${link.match(/^webcal:(.+)/)[1]}`);
  // The application is in Berlin, an hour ahead of UTC in January.
  const [fitting, repair] = [`Fitting, ${day}T09:00:00Z to ${day}T10:00:00Z`, `Repair, ${day}T13:00:00Z to ${day}T14:00:00Z`];
  assert.deepEqual([await shown(ana), await shown(mei)], [[fitting], [repair]]);
  await owner.press("Calendar");
  await owner.page.goto(`${site.origin}/calendar?date=${day}`);
  await owner.page.locator(".block", { hasText: "Fitting" }).waitFor();

  const waiting = "work(); echo database()->table('jobs')->count();";
  const unreachable = { CALFEED_URL: `http://127.0.0.1:${await freePort()}` };
  assert.equal(php(`App\\Models\\Appointment::find(1)->update(['user_id' => 8]); App\\Models\\Appointment::destroy(2); ${waiting}`, unreachable), "2");
  // The deletion is sent twice, so the second finds nothing.
  assert.equal(php(`App\\Jobs\\SyncAppointment::dispatch(2); Illuminate\\Support\\Carbon::setTestNow(now()->addHour()); ${waiting}`), "0");
  assert.deepEqual([await shown(ana), await shown(mei)], [[], [fitting]]);
});
