//! A file to fill in for each kind: its columns, and sample data that imports as it is.

use crate::domain::record::Kind;

pub fn template(kind: Kind) -> String {
    let lines: &[&str] = match kind {
        Kind::Users => &["Name,Email,Role,Active", "Sample User,sample@example.com,staff,yes"],
        Kind::Activities => &[
            "Subject,Start,End,Location,Description,Owner,Crew,Status,Time status,Category",
            "Sample meeting,2027-06-15 09:00,2027-06-15 10:30,Room 1,A timed activity,,,scheduled,busy,Meetings",
            "Sample fair,2027-06-16,2027-06-17,,Dates alone make whole days,,,scheduled,free,",
        ],
        Kind::Workspaces => &["Name,Members,Archived,Leads", "Sample team,,no,"],
        Kind::People => {
            &["Name,Birthdate,Owner,Workspaces", "Sample Contact,1985-06-15,,", "Sample Neighbour,15 June,,"]
        }
        Kind::Spaces => &["Name,Address,Exclusive", "Sample hall,1 Sample Street,no"],
        Kind::Bookings => &[
            "Space,Start,End,Title,Renter name,Renter email,Renter phone,Add-ons,Status,Category",
            "Sample hall,2027-06-15 18:00,2027-06-15 21:00,Sample party,Sample Renter,renter@example.com,,Chairs; Piano,confirmed,Parties",
        ],
        Kind::CustomFeeds => &["Name,Parts,Colour,Web,Owner", r#"Sample feed,"[{""kind"": ""absences""}]",teal,no,"#],
        Kind::Absences => &[
            "User,Kind,Leave type,Start,End,Note,Status,Privacy",
            ",wfh,,2027-06-15,2027-06-16,Sample absence,approved,",
        ],
    };
    lines.iter().flat_map(|line| [line, "\r\n"]).collect()
}
