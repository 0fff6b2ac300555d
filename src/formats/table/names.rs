//! What columns are usually called. A column's role is a field, or a part of one such as `start_time`.

use crate::domain::record::Kind;

/// A role and its other names, squashed, from the most to the least certain. Its own name comes before them all.
pub type Names = &'static [(&'static str, &'static str)];

const IDENTITY: Names = &[("id", ""), ("external_id", "externalreference uid")];

const PERIOD: Names = &[
    (
        "starts_at",
        "start starts startat startdatetime startdateandtime dtstart begin begins from checkin beginn debut inicio",
    ),
    ("ends_at", "end ends endat enddatetime enddateandtime dtend finish to until checkout ende fin"),
    (
        "start_date",
        "startson startday datefrom fromdate firstday begindate beginntam startdatum datededebut fechadeinicio",
    ),
    ("start_time", "timefrom fromtime begintime time beginntum startzeit heurededebut horadeinicio"),
    ("end_date", "endson endday dateto todate lastday finishdate endetam enddatum datedefin fechadefinalizacion"),
    ("end_time", "timeto totime finishtime endetum endzeit heuredefin horadefinalizacion"),
    ("date", "datetime dateandtime when eventdate datum fecha"),
    ("all_day", "alldayevent isallday fullday ganztagigesereignis ganztagig journeeentiere todoeldia"),
    ("timezone", "tz tzid"),
];

const PERSON: Names = &[
    ("name", "fullname displayname contactname employeename person contact employee"),
    ("first_name", "givenname forename vorname prenom"),
    ("middle_name", "additionalname"),
    ("last_name", "familyname surname nachname"),
];

const ACTIVITIES: Names = &[
    ("subject", "title summary eventname eventtitle event activity name task betreff titel objet asunto"),
    ("description", "notes note details body comments comment beschreibung descripcion"),
    ("location", "place venue where room address ort emplacement lieu ubicacion"),
    ("owner_id", OWNER),
    ("crew_ids", "crew crewid crewemails crewnames crewmembers"),
    ("status", "state"),
    ("time_status", "showas availability freebusy transparency transp"),
    ("show_time_as", "zeitspannezeigenals"),
    ("private", "isprivate privat prive privado"),
    ("sensitivity", "class visibility"),
];

const OWNER: &str = "owner owneremail ownername ownedby assignedto assignee userid user";

const USERS: Names =
    &[("email", "emailaddress mail workemail primaryemail email1value"), ("role", ""), ("active", "isactive enabled")];

const PEOPLE: Names = &[
    ("birthdate", "birthday dateofbirth dob bday born geburtstag geburtsdatum datedenaissance anniversaire date"),
    ("owner_id", OWNER),
    ("workspace_ids", "workspaces workspace workspaceid workspacenames sharedwith"),
];

const WORKSPACES: Names = &[
    ("name", "workspace workspacename title"),
    ("member_ids", "members member memberid memberemails membernames users"),
    ("archived", "isarchived"),
];

const SPACES: Names = &[("name", "space spacename room roomname title"), ("address", "location")];

const BOOKINGS: Names = &[
    ("space_id", "space spacename room roomname resource venue location"),
    ("title", "subject summary event eventname purpose"),
    ("renter_name", "renter hirer customer customername client clientname bookedby contactname contact name"),
    ("renter_email", "email emailaddress customeremail contactemail"),
    ("renter_phone", "phone phonenumber telephone mobile customerphone contactphone"),
    ("add_ons", "addon extras"),
    ("status", "state bookingstatus"),
];

const ABSENCES: Names = &[
    (
        "user_id",
        "user useremail email emailaddress employeeemail username employee employeename person staff name who owner",
    ),
    ("kind", "type absencetype category"),
    ("leave_type", "typeofleave reason subject"),
    ("note", "notes comment comments description"),
    ("status", "state"),
    ("privacy", "privacylevel"),
];

pub fn of(kind: Kind) -> &'static [Names] {
    match kind {
        Kind::Users => &[IDENTITY, PERSON, USERS],
        Kind::Activities => &[IDENTITY, ACTIVITIES, PERIOD],
        Kind::Workspaces => &[IDENTITY, WORKSPACES],
        Kind::People => &[IDENTITY, PERSON, PEOPLE],
        Kind::Spaces => &[IDENTITY, SPACES],
        Kind::Bookings => &[IDENTITY, BOOKINGS, PERIOD],
        Kind::Absences => &[IDENTITY, ABSENCES, PERIOD],
    }
}

/// The field that a role helps to fill.
pub fn field_of(role: &'static str) -> &'static str {
    match role {
        "start_date" | "start_time" | "date" => "starts_at",
        "end_date" | "end_time" => "ends_at",
        "first_name" | "last_name" => "name",
        "status_id" => "status",
        "show_time_as" => "time_status",
        _ => role,
    }
}
