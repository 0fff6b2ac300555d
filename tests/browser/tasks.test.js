// The pages that appear only in the course of a task: an import, a clash of edits, connecting to Xero.
import assert from "node:assert/strict";
import { once } from "node:events";
import { createServer } from "node:http";
import { after, before, test } from "node:test";
import { LOOKS, faults } from "./inspection.js";
import { addDemo, follow, launchBrowser, newPage, press, signIn, startSite } from "./site.js";

const MARKUP = "<b>Bold</b> & co";
const [EMPLOYEE, LEAVE_TYPE] = ["employee-1", "type-1"];
const MARCH_2099 = `/Date(${Date.UTC(2099, 2, 2)}+0000)/`;
// Only as much of Xero as these pages need. The tests of the sync have a strict stand-in.
const XERO = {
  "/connect/token": { access_token: "sample-token", expires_in: 1800 },
  "/connections": [{ tenantId: "tenant-1", tenantName: "Sample Company" }],
  "/payroll.xro/1.0/PayItems": { PayItems: { LeaveTypes: [{ LeaveTypeID: LEAVE_TYPE, Name: "Annual Leave" }] } },
  "/payroll.xro/1.0/Employees": {
    Employees: [
      { EmployeeID: EMPLOYEE, FirstName: "Sample", LastName: "Employee", Email: "employee@example.org" },
      { EmployeeID: "employee-2", FirstName: MARKUP, LastName: "Newcomer" },
    ],
  },
  "/payroll.xro/1.0/LeaveApplications/v2": {
    LeaveApplications: [
      {
        LeaveApplicationID: "leave-1",
        EmployeeID: EMPLOYEE,
        LeaveTypeID: LEAVE_TYPE,
        StartDate: MARCH_2099,
        EndDate: MARCH_2099,
        LeavePeriods: [{ LeavePeriodStatus: "SCHEDULED" }],
      },
    ],
  },
};
// A sync goes no further than its first call until this is settled.
let browser, xero, gate;

before(async () => {
  xero = createServer(async ({ url }, response) => {
    if (url.includes("PayItems")) await gate;
    response.end(JSON.stringify(XERO[url.split("?")[0]]));
  }).listen(0, "127.0.0.1");
  [browser] = await Promise.all([launchBrowser(), once(xero, "listening")]);
});

after(async () => {
  xero.close();
  await browser.close();
});

const served = async (site, feed) => (await fetch(site.run(["url", feed]))).text();
// Chromium reports the status of any refused form in the console.
const expectRefusal = (page, status) => assert.match(page.errors.shift(), new RegExp(`status of ${status}`));

async function ownerOfDemo(context, options) {
  const address = `http://127.0.0.1:${xero.address().port}`;
  const settings = { XERO_API_URL: address, XERO_IDENTITY_URL: address, XERO_LOGIN_URL: address };
  const site = await startSite({ settings, prepare: addDemo });
  context.after(site.stop);
  const page = await newPage(browser, options);
  await signIn(page, site, "owner@example.com", site.prepared);
  return [site, page];
}

for (const [look, options] of Object.entries(LOOKS)) {
  test(`a file is corrected, previewed and imported when ${look}`, async (context) => {
    const [site, page] = await ownerOfDemo(context, options);
    const upload = async (date, button) => {
      const buffer = Buffer.from(`Subject;Start Date;Start Time;Colour\r\n${MARKUP};${date};14:30;red\r\nSite survey;15.01.2099;;blue\r\n`);
      await page.locator("[type=file]").setInputFiles({ name: "plan.csv", mimeType: "text/csv", buffer });
      await press(page, button);
    };
    await page.goto(`${site.origin}/import`);
    await upload("31.02.2099", "Preview");
    await page.getByRole("cell", { name: "31.02.2099" }).first().waitFor();
    expectRefusal(page, 422);
    const found = await faults(page, `${look} import faults`);

    await upload("28.02.2099", "Preview again");
    await page.getByText("2 to create").waitFor();
    await page.getByRole("cell", { name: MARKUP }).waitFor();
    found.push(...(await faults(page, `${look} import preview`)));
    assert.doesNotMatch(await served(site, "feed/1"), /DTSTART:2099/);

    await press(page, "Import");
    await page.getByRole("heading", { name: "Templates and exports" }).waitFor();
    assert.match(await served(site, "feed/1"), /DTSTART:20990228T143000Z\r\nDTEND:\w+\r\nSUMMARY:<b>Bold<\/b> & co\r\n/);
    assert.deepEqual(found, []);
  });

  test(`saving over a newer edit shows both versions when ${look}`, async (context) => {
    const [site, page] = await ownerOfDemo(context, options);
    const other = await page.context().newPage();
    for (const [tab, subject] of [[page, "Mine"], [other, MARKUP]]) {
      await tab.goto(`${site.origin}/activities/1/edit`);
      await tab.getByLabel("Subject").fill(subject);
    }
    await press(other, "Save");
    await other.waitForURL("**/calendar*");
    await press(page, "Save");
    await page.getByRole("row", { name: /Subject.*<b>Bold<\/b> & co.*Mine/ }).waitFor();
    expectRefusal(page, 409);
    const found = await faults(page, `${look} clash`);

    await press(page, "Save");
    await page.waitForURL("**/calendar*");
    assert.match(await served(site, "feed"), /SUMMARY:Mine\r\n/);
    assert.deepEqual(found, []);
  });

  test(`Xero is connected and an employee linked when ${look}`, async (context) => {
    const [site, page] = await ownerOfDemo(context, options);
    await page.goto(`${site.origin}/settings`);
    await follow(page, "Xero");
    await follow(page, "Connect to Xero");
    await page.getByLabel("Payroll region").selectOption("au");
    await page.getByLabel("Client id").fill("sample-id");
    await page.getByLabel("Client secret").fill("sample-secret");
    const found = await faults(page, `${look} xero connect`);
    let release;
    gate = new Promise((resolve) => (release = resolve));
    await press(page, "Connect");
    await page.getByText("Syncing now").waitFor();
    await page.evaluate(() => (window.isSamePage = true));
    release();
    await page.locator("dl", { hasText: "2 unmatched", hasNotText: "Syncing now" }).waitFor();
    assert.ok(await page.evaluate(() => window.isSamePage), "the page follows the sync without a reload");
    found.push(...(await faults(page, `${look} xero connected`)));

    await follow(page, "2 unmatched");
    await page.getByRole("rowheader", { name: `${MARKUP} Newcomer` }).waitFor();
    found.push(...(await faults(page, `${look} xero employees`)));
    await follow(page, "Link Sample Employee to a user");
    await page.getByRole("radio", { name: "owner@example.com" }).check();
    found.push(...(await faults(page, `${look} xero link`)));
    await press(page, "Link");

    await page.getByText("Sample Employee is linked").waitFor();
    await page.goto(`${site.origin}/admin/xero`);
    await page.locator("dl", { hasText: "1 from Xero", hasNotText: "Syncing now" }).waitFor();
    assert.match(await served(site, "availability/1"), /DTSTART;VALUE=DATE:20990302\r\n/);
    await follow(page, "Disconnect");
    found.push(...(await faults(page, `${look} xero disconnect`)));
    assert.deepEqual(found, []);
  });
}
