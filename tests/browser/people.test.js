// Leave, leavers and whatever ends subscriptions.
import assert from "node:assert/strict";
import { after, before, test } from "node:test";

import { LOOKS, faults } from "./inspection.js";
import { addDemo, follow, launchBrowser, newPage, press, signIn, startSite } from "./site.js";

let browser;
before(async () => (browser = await launchBrowser()));
after(() => browser.close());

async function demo(context, options, email) {
  const site = await startSite({ prepare: addDemo });
  context.after(site.stop);
  const page = await newPage(browser, options);
  await signIn(page, site, email, site.prepared);
  return [site, page];
}

const expectRefusal = (page, status) => assert.match(page.errors.shift(), new RegExp(`status of ${status}`));

for (const [look, options] of Object.entries(LOOKS)) {
  test(`a change of kind shows the note that it publishes when ${look}`, async (context) => {
    const [site, page] = await demo(context, options, "staff@example.com");
    await page.goto(`${site.origin}/absences/6`);
    await page.getByText("The note stays private.").waitFor();
    await follow(page, "Edit");
    await page.getByLabel("Kind").selectOption("wfh");
    await press(page, "Save");
    await page.getByText("With the note: Sample data.").waitFor();
    assert.deepEqual(await faults(page, `${look} others see`), []);
  });

  test(`ending subscriptions is said before and after, and a leaver's work is handed over later when ${look}`, async (context) => {
    const [site, page] = await demo(context, options, "owner@example.com");
    const admin = await newPage(browser, options);
    await signIn(admin, site, "admin@example.com", site.prepared);
    await admin.goto(`${site.origin}/admin/users/4/links`);
    await press(admin, "Show the address");
    const links = ["all/4", "birthdays/3"].map((feed) => site.run(["url", feed]));
    const statuses = () => Promise.all(links.map(async (link) => (await fetch(link, { headers: { "user-agent": "ICSx5/2" } })).status));
    assert.deepEqual(await statuses(), [200, 200]);

    await page.goto(`${site.origin}/admin/users/2/edit`);
    assert.equal(await page.getByLabel("Keep the links").isVisible(), false);
    await page.getByLabel("Role").selectOption("staff");
    await page.getByText("That ends 1 subscription.").waitFor();
    await page.getByLabel("Keep the links").check();
    await page.getByLabel("Email").fill("owner@example.com");
    await press(page, "Save");
    await page.getByRole("alert").waitFor();
    expectRefusal(page, 422);
    assert.equal(await page.getByLabel("Keep the links").isChecked(), true);
    const found = await faults(page, `${look} demotion`);

    await page.goto(`${site.origin}/admin/settings`);
    await page.getByLabel("Birthdays").uncheck();
    await press(page, "Save");
    await page.getByRole("heading", { name: "End 1 subscription?" }).waitFor();
    expectRefusal(page, 409);
    found.push(...(await faults(page, `${look} ends subscriptions`)));
    await press(page, "Go ahead");
    await page.getByText("That ended 1 subscription.").waitFor();
    assert.deepEqual(await statuses(), [200, 403]);

    await page.goto(`${site.origin}/admin/users/3`);
    await page.getByRole("button", { name: "password-reset" }).click();
    await page.goto(`${site.origin}/admin/users/3`);
    found.push(...(await faults(page, `${look} invitation out`)));
    await press(page, "Withdraw the link");
    await page.getByText("Withdrawn.").waitFor();

    await follow(page, "Deactivate");
    await press(page, "Deactivate");
    await page.getByRole("heading", { name: "Left behind" }).waitFor();
    found.push(...(await faults(page, `${look} left behind`)));
    await follow(page, "Hand over");
    await page.getByLabel("Successor", { exact: true }).fill("Kwame");
    await page.getByLabel("Decline their waiting requests").check();
    await press(page, "Check for clashes");
    await page.getByText("Nothing is saved yet.").waitFor();
    found.push(...(await faults(page, `${look} handover`)));
    await press(page, "Hand over");
    await page.getByText(/The handover dealt with \d+ activities, \d+ places on crews, 1 waiting request/).waitFor();
    found.push(...(await faults(page, `${look} handed over`)));
    await follow(page.locator("main"), "Audit log");
    await page.getByLabel("First day").fill("2020-01-01");
    await press(page, "Show");
    await page.waitForURL("**from=2020-01-01*");
    await page.getByRole("rowheader", { name: "Handed work over" }).waitFor();
    found.push(...(await faults(page, `${look} audit log of a leaver`)));
    assert.deepEqual(found, []);
  });
}
