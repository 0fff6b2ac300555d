// A guide of the manual, and people who follow it. The guide and its walk must name the same things on the screen.
import assert from "node:assert/strict";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";

/** @typedef {import("playwright-core").Page} Page */
/** @typedef {import("playwright-core").Locator} Locator */

export class Guide {
  /** @type {Set<string>} */
  met = new Set();

  /** @param {string} name Its file in docs, without the ending. */
  constructor(name) {
    this.text = readFileSync(new URL(`../../docs/${name}.md`, import.meta.url), "utf8");
    this.labels = new Set([...this.text.matchAll(/\*\*(.+?)\*\*/g)].map(([, label]) => label));
  }

  /** Its code blocks, each with the text that leads up to it. */
  blocks() {
    return [...this.text.matchAll(/([^\n]*)\n\n( *)```\w+\n(.*?)\n *```/gs)].map(([, lead, indent, code]) => ({ lead, code: code.replace(new RegExp(`^${indent}`, "gm"), "") }));
  }

  /**
   * The code block of the step that has these words.
   * @param {string} words
   */
  code(words) {
    const found = this.blocks().filter(({ lead }) => lead.includes(words));
    assert.equal(found.length, 1, `code blocks after “${words}”`);
    return found[0].code;
  }

  /** Its table, as a CSV file. */
  table() {
    const rows = [...this.text.matchAll(/^ *\| (.+) \|$/gm)];
    return rows.map(([, cells]) => `${cells.split(" | ").join(",")}\n`).join("");
  }

  /**
   * Returns words that the walk relies on, provided that the guide has them.
   * @param {string} words
   */
  says(words) {
    assert.ok(this.text.includes(words), `the guide does not say “${words}”`);
    return words;
  }

  unmetLabels() {
    return [...this.labels].filter((label) => !this.met.has(label));
  }
}

/** Someone at a browser, who can use only what the guide names in bold. */
export class Reader {
  /**
   * @param {Guide} guide
   * @param {Page} page
   */
  constructor(guide, page) {
    this.guide = guide;
    this.page = page;
  }

  /**
   * Waits until the screen shows this label of the guide.
   * @param {string} label
   * @param {Locator} element
   */
  async meet(label, element = this.page.getByText(label, { exact: true })) {
    assert.ok(this.guide.labels.has(label), `the guide does not name **${label}**`);
    const shown = element.filter({ visible: true }).first();
    await shown.waitFor();
    this.guide.met.add(label);
    return shown;
  }

  /**
   * A link or a button. For screen readers, its name may go on to say what it is for, or how many wait there.
   * @param {string} label
   * @param {Page | Locator} scope
   */
  control(label, scope = this.page) {
    const name = new RegExp(`^${label.replace(/[^\w ]/g, "\\$&")}($|: | \\d+ waiting$)`);
    return this.meet(label, scope.getByRole("link", { name }).or(scope.getByRole("button", { name })));
  }

  /** @param {string[]} labels Links and buttons, one after another. */
  async press(...labels) {
    for (const label of labels) {
      await (await this.control(label)).click();
      await this.page.waitForLoadState();
    }
  }

  /** @param {string} label */
  field(label) {
    return this.meet(label, this.page.getByLabel(label, { exact: true }));
  }

  /** @param {Record<string, string>} values By label. A date may be followed by a time. */
  async fill(values) {
    for (const [label, value] of Object.entries(values)) {
      const [, date, time] = value.match(/^([\d-]{10}) (\d\d:\d\d)$/) ?? [];
      await (await this.field(label)).fill(date ?? value);
      if (time) await this.page.getByLabel(`${label} at`).fill(time);
    }
  }

  /**
   * Types a name into a field that takes several.
   * @param {string} label
   * @param {string} name
   */
  async pick(label, name) {
    const field = await this.field(label);
    await field.fill(name.slice(0, 3));
    await field.locator("..").locator(`option[value="${name}"]`).waitFor({ state: "attached" });
    await field.fill(name);
    await field.locator("..").getByRole("checkbox", { name }).waitFor();
  }
}

/**
 * A stand-in for a listing site or a shared spreadsheet. It serves whatever `files` holds when it is asked.
 * @param {Record<string, string>} files By path.
 */
export async function serveFiles(files) {
  const server = createServer((request, response) => response.end(files[request.url])).listen(0, "127.0.0.1");
  await once(server, "listening");
  return { origin: `http://127.0.0.1:${server.address().port}`, stop: () => server.close().closeAllConnections() };
}

/**
 * A listing site's calendar.
 * @param {string[][]} stays The days of arrival and departure, such as 20300710.
 */
export function listing(stays) {
  const events = stays.flatMap(([from, to]) => ["BEGIN:VEVENT", `UID:${from}`, `DTSTART;VALUE=DATE:${from}`, `DTEND;VALUE=DATE:${to}`, "SUMMARY:Reserved", "END:VEVENT"]);
  return ["BEGIN:VCALENDAR", "VERSION:2.0", ...events, "END:VCALENDAR", ""].join("\r\n");
}
