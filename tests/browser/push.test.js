// The pages of pushed calendars, against a stand-in for Microsoft that takes anything for all but one mailbox.
import assert from "node:assert/strict";
import { once } from "node:events";
import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import { after, before, test } from "node:test";
import { LOOKS, faults, visit } from "./inspection.js";
import { addDemo, follow, launchBrowser, microsoftAt, newPage, press, signIn, startSite } from "./site.js";

let browser;
let graph;

before(async () => {
  browser = await launchBrowser();
  let [serial, unlicensed] = [0, undefined];
  graph = createServer(async (request, response) => {
    const [body, mailbox] = [await text(request), request.url.match(/users\/([^/]+)/)?.[1]];
    if (mailbox !== "owner@example.com") unlicensed ??= mailbox;
    if (mailbox && mailbox === unlicensed) return response.writeHead(404).end(JSON.stringify({ error: { code: "ErrorInvalidUser" } }));
    const made = () => ({ id: String(serial++) });
    const parts = request.url.endsWith("$batch") ? JSON.parse(body).requests : [];
    response.end(JSON.stringify({ ...made(), access_token: "sample", value: [], responses: parts.map(({ id }) => ({ id, status: 201, body: made() })) }));
  }).listen(0, "127.0.0.1");
  await once(graph, "listening");
});
after(() => {
  graph.close().closeAllConnections();
  return browser.close();
});

for (const [look, options] of Object.entries(LOOKS)) {
  test(`an administrator switches push on for everyone and their own calendar off when ${look}`, async (context) => {
    const site = await startSite({ prepare: addDemo, settings: microsoftAt(`http://127.0.0.1:${graph.address().port}`) });
    context.after(site.stop);
    const page = await newPage(browser, options);
    await signIn(page, site, "owner@example.com", site.prepared);
    const found = await visit(page, `${site.origin}/admin/push`, `${look} push off`);
    await press(page, "Switch on");
    for (let tries = 0; await page.getByText("Being filled").count(); tries++) {
      assert.ok(tries < 300, "the calendars are filled");
      await page.waitForTimeout(100).then(() => page.reload());
    }
    await page.getByText("Exchange Online has no mailbox").waitFor();
    found.push(...(await faults(page, `${look} push on`)), ...(await visit(page, `${site.origin}/admin/health`, `${look} push health`)));
    found.push(...(await visit(page, `${site.origin}/settings/calendar`, `${look} push cards`)));
    await page.locator("[data-feed='all/1']").getByText("Do not subscribe there as well").waitFor();
    await follow(page.getByRole("main"), "Everyone's absences");
    await follow(page, "Push this feed instead");
    await press(page, "Add calendar");
    await page.getByRole("rowheader", { name: "Team Availability" }).waitFor();
    found.push(...(await faults(page, `${look} push own`)));
    await page.getByRole("link", { name: "Switch off" }).first().click();
    found.push(...(await faults(page, `${look} push question`)));
    await press(page, "Switch off");
    await page.getByText("Its calendar will be removed from Outlook").waitFor();
    assert.deepEqual(found, []);
  });
}
