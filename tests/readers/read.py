"""Reads feeds with the Python readers, and prints as JSON what each of them found."""

import json
import sys
from datetime import date
from pathlib import Path

import icalendar
import recurring_ical_events
from ical.calendar_stream import IcsCalendarStream


def with_home_assistant(text):
    events = IcsCalendarStream.calendar_from_ics(text).events
    return [
        [event.uid, event.summary, event.location, event.description]
        for event in events
    ]


def with_icalendar(calendar):
    assert not any(component.errors for component in calendar.walk())
    return [
        [event.get(name) for name in ("UID", "SUMMARY", "LOCATION", "DESCRIPTION")]
        for event in calendar.events
    ]


def read(path):
    data = Path(path).read_bytes()
    calendar = icalendar.Calendar.from_ical(data)
    occurrences = recurring_ical_events.of(calendar).between(
        date(2024, 1, 1), date(2033, 1, 1)
    )
    return {
        "ical": with_home_assistant(data.decode()),
        "icalendar": with_icalendar(calendar),
        "organizers": [
            event["ORGANIZER"].params["CN"]
            for event in calendar.events
            if "ORGANIZER" in event
        ],
        "occurrences": sorted(
            f"{event.start} {event.end}"
            for event in occurrences
            if event["UID"].startswith("birth")
        ),
    }


print(json.dumps([read(path) for path in sys.argv[1:]]))
