// Reads feeds with Thunderbird's parser, and prints as JSON what it found.

import { readFileSync } from "node:fs";
import ICAL from "ical.js";

const feeds = process.argv.slice(2).map((path) => {
  const calendar = ICAL.Component.fromString(readFileSync(path, "utf8"));
  const events = calendar.getAllSubcomponents("vevent").map((component) => new ICAL.Event(component));
  if (events.some((event) => event.endDate.compare(event.startDate) <= 0)) throw new Error(`${path}: no length`);
  const organizers = events.map((event) => event.component.getFirstProperty("organizer")).filter(Boolean);
  return {
    events: events.map((event) => [event.uid, event.summary, event.location, event.description]),
    organizers: organizers.map((organizer) => organizer.getParameter("cn")),
  };
});
console.log(JSON.stringify(feeds));
