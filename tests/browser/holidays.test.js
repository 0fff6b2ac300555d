// Following public holidays for one team, and the pages that show them.
import assert from "node:assert/strict";
import { once } from "node:events";
import { createServer } from "node:http";
import { after, before, test } from "node:test";
import { LOOKS, faults, visit } from "./inspection.js";
import { addDemo, follow, launchBrowser, newPage, press, signIn, startSite } from "./site.js";

const DAY = new Date(Date.now() + 2 * 86_400_000).toISOString().slice(0, 10);
const CALENDAR = ["BEGIN:VCALENDAR", "VERSION:2.0", "BEGIN:VEVENT", "UID:sample-holiday", `DTSTART;VALUE=DATE:${DAY.replaceAll("-", "")}`, "SUMMARY:Founders' Day", "END:VEVENT", "END:VCALENDAR", ""];
const provider = createServer((_, response) => response.end(CALENDAR.join("\r\n")));
let browser;

before(async () => {
  await once(provider.listen(0, "127.0.0.1"), "listening");
  browser = await launchBrowser();
});
after(() => {
  provider.close().closeAllConnections();
  return browser.close();
});

for (const [look, options] of Object.entries(LOOKS)) {
  test(`a team gets holidays, and later everyone, when ${look}`, async (context) => {
    const site = await startSite({ prepare: addDemo, settings: { SOURCES_ALLOW_PRIVATE: "true" } });
    context.after(site.stop);
    const page = await newPage(browser, options);
    await signIn(page, site, "owner@example.com", site.prepared);
    const [workspace] = await (await page.request.get(`${site.origin}/suggest?kind=workspaces`)).json();
    await page.goto(`${site.origin}/sources/new`);
    await page.getByLabel("Address").fill(`http://127.0.0.1:${provider.address().port}/days.ics`);
    await page.getByLabel("Name", { exact: true }).fill("Regional days");
    await page.getByLabel("Its events become").selectOption("holidays");
    await page.getByLabel("Only for these teams").fill(workspace);
    await press(page, "Preview");
    await page.getByText("Founders' Day").waitFor();
    const found = await faults(page, `${look} holidays form`);
    await press(page, "Save");
    await page.getByText(`Public holidays of ${workspace}`).waitFor();
    const source = page.url();
    for (const path of ["calendar?view=week&", "calendar?view=month&", "away?", "free?"]) {
      found.push(...(await visit(page, `${site.origin}/${path}date=${DAY}`, `${look} holidays ${path}`)));
      await page.getByText("Founders' Day (Regional days)").waitFor();
    }

    await page.goto(source);
    await follow(page, "Edit");
    await page.getByRole("checkbox", { name: workspace }).click();
    await press(page, "Save");
    await page.getByText("Public holidays of everyone").waitFor();
    found.push(...(await visit(page, `${site.origin}/work`, `${look} holidays work`)));
    await page.getByRole("heading", { name: "Founders' Day" }).waitFor();
    assert.deepEqual(found, []);
  });
}
