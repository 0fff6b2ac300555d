// What every page must pass, wide and light, narrow and dark.
// With SCREENSHOTS naming a folder, it also saves a picture of each there.
import assert from "node:assert/strict";
import axe from "axe-core";

export const LOOKS = {
  wide: { viewport: { width: 1360, height: 860 }, colorScheme: "light" },
  narrow: { viewport: { width: 360, height: 740 }, colorScheme: "dark" },
};

/** What is wrong with the page as it stands. */
export async function faults(page, name) {
  if (process.env.SCREENSHOTS) {
    await page.screenshot({ path: `${process.env.SCREENSHOTS}/${name.replace(/\W+/g, "-")}.png`, fullPage: !name.includes("dialog") });
  }
  await page.evaluate(axe.source);
  const { violations } = await page.evaluate(() => window.axe.run({ resultTypes: ["violations"] }));
  const serious = violations.filter(({ impact }) => ["serious", "critical"].includes(impact));
  const found = serious.map(({ id, nodes }) => `${id} at ${nodes[0].html}: ${nodes[0].failureSummary}`);
  if (await page.evaluate(() => document.documentElement.scrollWidth > window.innerWidth)) found.push("scrolls sideways");
  return [...found, ...page.errors.splice(0)].map((fault) => `${name}: ${fault}`);
}

export async function visit(page, address, name) {
  assert.equal((await page.goto(address)).status(), 200, address);
  return faults(page, name);
}
