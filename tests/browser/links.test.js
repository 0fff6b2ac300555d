// Whatever a page offers of a link is what its form shows, and a reset keeps it so.
import assert from "node:assert/strict";
import { createHmac } from "node:crypto";
import { readFileSync } from "node:fs";
import { after, before, test } from "node:test";
import jsQR from "jsqr";
import { PNG } from "pngjs";
import { LOOKS, faults } from "./inspection.js";
import { addDemo, follow, launchBrowser, newPage, press, signIn, startSite } from "./site.js";

const BUSY = "Busy only";
const MAKE = "Make the link and preview it";
// 31 December 2099, 14:30 in London.
const AFTERNOON = 4102410600;

let browser, site;

before(async () => {
  [browser, site] = await Promise.all([launchBrowser(), startSite({ prepare: addDemo })]);
});

after(() => Promise.all([browser.close(), site.stop()]));

const link = (feed, ...options) => site.run(["url", feed, ...options.flatMap((option) => ["--option", option])]);

/** The owner's copy of that link. */
function ownersCopy(feed, ...options) {
  const url = new URL(link(feed, ...options));
  url.searchParams.delete("signature");
  url.searchParams.set("holder", "1");
  url.searchParams.sort();
  const [, key] = readFileSync(`${site.folder}/.env`, "utf8").match(/^APP_KEY=(.*)$/m);
  return `${url}&signature=${createHmac("sha256", key).update(url.href).digest("hex")}`;
}

async function open(context, path, options) {
  const page = await newPage(browser, { permissions: ["clipboard-read", "clipboard-write"], ...options });
  context.after(() => page.context().close());
  await signIn(page, site, "owner@example.com", site.prepared);
  await page.goto(site.origin + path);
  return page;
}

async function copy(page) {
  await press(page, "Copy");
  await page.getByText("Copied").waitFor();
  return page.evaluate(() => navigator.clipboard.readText());
}

/** The field, each app's button, the download and the QR code all hold `expected`. */
async function assertOffers(page, expected) {
  const card = page.locator("#made .card");
  assert.equal(await card.getByRole("textbox").inputValue(), expected);
  if (!(await card.getByRole("img").isVisible())) await card.getByText("Add to a calendar app").click();
  const { pathname, search } = new URL(expected);
  for (const name of ["Apple Calendar", "Google", "Outlook.com", "Microsoft 365", "Android (ICSx⁵)", "Download .ics"]) {
    const address = await card.getByRole("link", { name, exact: true }).getAttribute("href");
    assert.ok(decodeURIComponent(address).includes(pathname + search), `${name}: ${address}`);
  }
  const picture = PNG.sync.read(await card.getByRole("img").screenshot());
  assert.equal(jsQR(new Uint8ClampedArray(picture.data), picture.width, picture.height)?.data, expected);
}

test("what is copied is what the form shows, without making the link", async (context) => {
  const page = await open(context, "/links?feed=bookings/1");
  await page.getByLabel(BUSY).check();
  assert.equal(await copy(page), ownersCopy("bookings/1", "privacy=busy"));
  await assertOffers(page, ownersCopy("bookings/1", "privacy=busy"));

  await page.getByLabel("Works until").fill("2099-12-31");
  await page.getByText("Busy only, until 31 December 2099").waitFor();
  await page.reload();
  assert.equal(await copy(page), ownersCopy("bookings/1", "privacy=busy", "expires=4102444799"));
  assert.deepEqual(page.errors, []);
});

test("no link is on offer while the form is ahead of it, half typed or wrong", async (context) => {
  const page = await open(context, "/links?feed=bookings/1");
  const offered = () => page.locator("#made .card :is(a, button, input, svg):visible").count();
  await page.context().setOffline(true);
  await page.getByLabel(BUSY).check();
  assert.equal(await offered(), 0);
  await page.getByText("press Make the link").waitFor();
  await page.getByLabel(BUSY).uncheck();
  await page.context().setOffline(false);
  await assertOffers(page, ownersCopy("bookings/1"));

  await page.getByLabel("Works until").pressSequentially("12");
  assert.equal(await offered(), 0);
  await page.getByLabel("Works until").fill("2099-12-31");
  await page.getByLabel("Days of history").fill("400");
  await page.locator("#past-note.error").waitFor();
  assert.equal(await offered(), 0);
  await page.getByLabel("Days of history").fill("40");
  await assertOffers(page.locator("body", { hasText: "reaching back 40 days" }), ownersCopy("bookings/1", "past=40", "expires=4102444799"));
  assert.equal(await page.locator("[aria-invalid], .error").count(), 0);
});

test("a form that the browser fills in again gets its own link", async (context) => {
  const page = await open(context, "/links?feed=bookings/1");
  // As after Back in a browser that restores fields whatever the page asks: no event but `pageshow`.
  await page.getByLabel(BUSY).evaluate((box) => {
    box.checked = true;
    window.dispatchEvent(new Event("pageshow"));
  });
  assert.equal(await copy(page), ownersCopy("bookings/1", "privacy=busy"));
});

for (const javaScriptEnabled of [true, false]) {
  const how = javaScriptEnabled ? "with JavaScript" : "without JavaScript";

  async function unlock(page) {
    if (javaScriptEnabled) return;
    assert.ok(await page.getByLabel(BUSY).isDisabled());
    await follow(page, "Change the options");
    await page.waitForURL("**&edit");
    assert.equal(await page.locator("#made .card").count(), 0);
  }

  test(`after Back and Forward no link differs from the form ${how}`, async (context) => {
    const page = await open(context, "/links?feed=bookings/1", { javaScriptEnabled });
    await unlock(page);
    await page.getByLabel(BUSY).check();
    await press(page, MAKE);
    await page.waitForURL("**#made");
    await page.goBack();
    if (javaScriptEnabled) {
      const options = (await page.getByLabel(BUSY).isChecked()) ? ["privacy=busy"] : [];
      assert.equal(await copy(page), ownersCopy("bookings/1", ...options));
    } else assert.equal(await page.locator("#made .card").count(), 0);
    await page.goForward();
    assert.ok(await page.getByLabel(BUSY).isChecked());
    await assertOffers(page, ownersCopy("bookings/1", "privacy=busy"));
  });

  test(`a link stays busy only through Go back and Reset ${how}`, async (context) => {
    const page = await open(context, "/links?feed=bookings/1&privacy=busy", { javaScriptEnabled });
    const old = ownersCopy("bookings/1", "privacy=busy");
    await follow(page, "Reset");
    await follow(page, "Go back");
    await assertOffers(page, old);
    await follow(page, "Reset");
    await page.getByText("Busy only").waitFor();
    await press(page, "Reset");
    await page.getByText("What you see here is new").waitFor();
    await assertOffers(page, ownersCopy("bookings/1", "privacy=busy"));
    assert.equal((await fetch(old)).status, 403);
  });

  test(`an expiry outlasts a reminder and a reset ${how}`, async (context) => {
    const page = await open(context, `/links?feed=all/1&past=30&expires=${AFTERNOON}`, { javaScriptEnabled });
    await unlock(page);
    await page.getByLabel("Reminder").fill("10");
    if (!javaScriptEnabled) await press(page, MAKE);
    await page.getByText("10 minutes before, until 31 December 2099 at 14:30").waitFor();
    await follow(page, "Reset");
    await press(page, "Reset");
    await assertOffers(page, link("all/1", "past=30", "alarm=10", `expires=${AFTERNOON}`));
  });

  for (const [look, options] of Object.entries(LOOKS)) {
    test(`the link and its next event are in view once it is made, ${look} ${how}`, async (context) => {
      const page = await open(context, "/links?feed=bookings/1", { javaScriptEnabled, ...options });
      const found = javaScriptEnabled ? await faults(page, `${look} link`) : [];
      await unlock(page);
      await page.getByLabel(BUSY).check();
      await press(page, MAKE);
      await page.waitForURL("**#made");
      for (const part of ["#made .gives", "#made .copy", "#preview tbody th"]) {
        const { y, height } = await page.locator(part).first().boundingBox();
        assert.ok(y >= 0 && y + height <= options.viewport.height, `${part} is at ${y}`);
      }
      if (javaScriptEnabled) found.push(...(await faults(page, `${look} link made`)));
      assert.deepEqual(found, []);
    });
  }
}

for (const [look, options] of Object.entries(LOOKS)) {
  test(`opening a link in the browser is no subscription, and a reset is told, when ${look}`, async (context) => {
    const feed = look === "wide" ? "feed/1" : "team/1";
    const page = await open(context, `/links?feed=${feed}`, options);
    await Promise.all([page.waitForEvent("download"), page.evaluate((address) => location.assign(address), link(feed))]);
    await page.reload();
    await page.getByText("Not fetched yet").waitFor();

    assert.equal((await fetch(link(feed), { headers: { "User-Agent": "Google-Calendar-Importer" } })).status, 200);
    site.run(["reset", feed]);
    await page.goto(`${site.origin}/settings/calendar?never`);
    assert.match(await page.locator("main").innerText(), /Jane Operator\s+Link was reset/);
    const found = await faults(page, `${look} links after a reset`);
    await page.goto(`${site.origin}/calendar`);
    await page.locator("#reset-news", { hasText: "A calendar link of yours was reset" }).waitFor();
    found.push(...(await faults(page, `${look} news of a reset`)));
    await press(page, "Dismiss");
    await page.locator("#reset-news").waitFor({ state: "detached" });
    assert.deepEqual(found, []);
  });
}

test("a tab that was left open offers no link that has been reset since", async (context) => {
  const page = await open(context, "/calendar");
  site.run(["reset", "all/1"]);
  await follow(page, "Subscribe");
  const field = page.locator('#feed-links:not([inert]) [data-feed="all/1"]').getByRole("textbox");
  assert.equal(await field.inputValue(), link("all/1"));

  await page.goto(`${site.origin}/settings/calendar`);
  site.run(["reset", "all/1"]);
  await page.evaluate(() => document.dispatchEvent(new Event("visibilitychange")));
  assert.equal(await page.locator('[data-feed="all/1"]:not([inert])').getByRole("textbox").inputValue(), link("all/1"));
});

for (const [look, options] of Object.entries(LOOKS)) {
  test(`a reset from the calendar's dialog shows the new link, and its dot stays with "Fetched", when ${look}`, async (context) => {
    const page = await open(context, "/calendar", options);
    if (look === "narrow") await press(page, "More");
    await follow(page, "Subscribe");
    await follow(page.locator('#feed-links:not([inert]) [data-feed="all/1"]'), "Reset");
    await press(page, "Reset");
    await page.getByText("What you see here is new").waitFor();
    const field = page.locator('[data-feed="all/1"]').getByRole("textbox");
    await page.waitForLoadState();
    const [said, shown] = await Promise.all([page.locator(".outcome"), field].map((part) => part.boundingBox()));
    assert.ok(said.y >= 0 && said.y + said.height < shown.y && shown.y + shown.height <= options.viewport.height, "both are in sight");
    assert.equal(await field.inputValue(), link("all/1"));
    assert.deepEqual(await faults(page, `${look} after a reset from the calendar`), []);

    assert.equal((await fetch(link("all/1"), { headers: { "User-Agent": "Google-Calendar-Importer" } })).status, 200);
    await page.goto(`${site.origin}/settings/calendar`);
    const [box, text] = await page.locator('[data-feed="all/1"] .status.live').evaluate((status) => {
      const range = document.createRange();
      range.selectNodeContents(status);
      return [status, range].map((part) => part.getClientRects()[0]?.toJSON());
    });
    assert.ok(box && text.left - box.left < 20 && text.top - box.top < 8, "the dot is just before the first word");
  });
}

test("Back and a reload do not show a token that was revoked", async (context) => {
  const page = await open(context, "/settings/tokens");
  await page.getByLabel("Name").fill("Short-lived");
  await press(page, "Create a token");
  const token = await page.getByLabel("New token").inputValue();
  await page.reload();
  assert.equal(await page.getByLabel("New token").inputValue(), token);
  await page.goto(`${site.origin}/settings/tokens?page=1`);
  await press(page, "Revoke Short-lived");
  await page.getByText("Revoked. Programs").waitFor();
  await page.goBack();
  // Chromium has not kept the answer to the form, and offers to send it again.
  await assert.rejects(page.goBack(), /ERR_CACHE_MISS/);
  await page.waitForFunction(() => location.protocol === "chrome-error:");
  await page.reload();
  assert.ok(!(await page.content()).includes(token));
  await page.getByText("may no longer work").waitFor();
});
