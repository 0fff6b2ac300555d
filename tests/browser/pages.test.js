// Every page, empty and with sample data.
import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import { LOOKS, faults, visit } from "./inspection.js";
import { addDemo, follow, launchBrowser, newPage, press, signIn, startSite } from "./site.js";

const LISTS = `/calendar?view=day /calendar?view=month /calendar?view=week /activities/unscheduled /away /absences /birthdays /people
  /workspaces /bookings /spaces /admin/leave /settings/calendar /settings/tokens /custom-feeds /admin/hooks /work /deleted /settings`.split(/\s+/);
const OTHERS = `/activities/new /activities/45 /activities/1/edit /activities/1/delete /absences/new?kind=leave /absences/6 /absences/3/edit
  /people/1 /people/1/edit /workspaces/new /workspaces/1 /workspaces/1/edit /bookings/3 /bookings/3/edit /spaces/1 /spaces/1/edit
  /links?feed=all/1&details=hide /links/reset?all /settings/profile /import /admin/users /admin/users/new /admin/users/2
  /admin/users/2/edit /admin/users/2/links /admin/users/2/deactivate /admin/leave?approved /admin/leave?closed /absences/6/cancel /admin/settings /admin/xero /admin/audit
  /admin/health /custom-feeds/1 /custom-feeds/1/edit /away?workspace=2 /history?kind=activities&id=1 /history/erase?kind=activities&id=1`.split(/\s+/);
let browser;

before(async () => (browser = await launchBrowser()));
after(() => browser.close());

for (const [look, options] of Object.entries(LOOKS)) {
  test(`pages with sample data are sound when ${look}`, async (context) => {
    const site = await startSite({ prepare: addDemo });
    context.after(site.stop);
    const [page, stranger] = [await newPage(browser, options), await newPage(browser, options)];
    const found = await visit(page, `${site.origin}/login`, `${look} login`);
    await signIn(page, site, "owner@example.com", site.prepared);
    for (const path of [...LISTS, ...OTHERS]) found.push(...(await visit(page, site.origin + path, `${look} ${path}`)));

    await page.goto(`${site.origin}/calendar`);
    if (look === "narrow") await press(page, "More");
    await follow(page, "Subscribe");
    found.push(...(await faults(page, `${look} dialog`)));
    await page.goto(`${site.origin}/admin/users/3/links`);
    await press(page, "Show the address");
    found.push(...(await visit(stranger, await page.getByLabel("Address of the subscribe page").inputValue(), `${look} subscribe`)));
    await page.goto(`${site.origin}/admin/users/4`);
    await page.getByRole("button", { name: "invitation" }).click();
    const invitation = await page.getByLabel("Link that sets the password").inputValue();
    found.push(...(await faults(page, `${look} invitation`)), ...(await visit(stranger, invitation, `${look} password`)));
    assert.deepEqual(found, []);
  });

  test(`empty pages are sound when ${look}`, async (context) => {
    const site = await startSite();
    context.after(site.stop);
    const page = await newPage(browser, options);
    const found = await visit(page, await site.printed(/http\S+\/setup\?token=\S+/), `${look} setup`);
    site.run(["user", "add", "--name", "Olive Owner", "--email", "olive@example.com", "--role", "owner", "--password-stdin"], "sample password");
    await signIn(page, site, "olive@example.com", "sample password");
    for (const path of LISTS) found.push(...(await visit(page, site.origin + path, `${look} empty ${path}`)));
    assert.deepEqual(found, []);
  });
}

for (const [look, options] of Object.entries(LOOKS)) {
  test(`Calendar links is at most two clicks away when ${look}`, async (context) => {
    const site = await startSite({ prepare: (run) => run(["user", "add", "--name", "Olive Owner", "--email", "olive@example.com", "--role", "owner", "--password-stdin"], "sample password") });
    context.after(site.stop);
    site.run(["user", "add", "--name", "Sam Staff", "--email", "sam@example.com", "--password-stdin"], "sample password");
    for (const [email, entries] of [["olive@example.com", 8], ["sam@example.com", 4]]) {
      const page = await newPage(browser, options);
      await signIn(page, site, email, "sample password");
      assert.equal(await page.locator("#menu a").count(), entries);
      if (look === "wide" && entries === 4) await follow(page, "Settings");
      await follow(page, "Calendar links");
      await page.getByRole("heading", { name: "Calendar links", level: 1 }).waitFor();
    }
  });
}
