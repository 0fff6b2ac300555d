//! Time zones.

pub use chrono_tz::Tz as Zone;

/// The zone with this IANA name, in any letter case.
pub fn parse(name: &str) -> Result<Zone, String> {
    let zone = chrono_tz::TZ_VARIANTS.iter().find(|zone| zone.name().eq_ignore_ascii_case(name.trim()));
    zone.copied().ok_or_else(|| format!("{name:?} is not a time zone. Use an IANA name such as Europe/London."))
}

pub fn names() -> impl Iterator<Item = &'static str> {
    chrono_tz::TZ_VARIANTS.iter().map(|zone| zone.name())
}
