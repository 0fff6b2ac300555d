//! The system's copy of the time zone rules, which is used only when it is newer than those in use.
//! A copy that names no release, or has a damaged file, is not used. A zone that it lacks keeps its built-in rules.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader};
use std::path::PathBuf;

use jiff::tz::TimeZone;

use crate::domain::zone::{self, Version, rules};
use crate::error::{Error, Result};

pub(super) const USUAL_FOLDER: &str = "/usr/share/zoneinfo";
/// The source of the compiled files, with the version in its first line.
const INDEX: &str = "tzdata.zi";

#[derive(Clone)]
pub struct Tzdata(pub(super) PathBuf);

impl Tzdata {
    /// Its version, if it states one and that is newer.
    pub fn newer_version(&self) -> Option<Version> {
        let first_line = |name| BufReader::new(File::open(self.0.join(name)).ok()?).lines().next()?.ok();
        let stated = |name| Version::parse(first_line(name)?.trim_start_matches("# version"));
        stated(INDEX).or_else(|| stated("+VERSION")).filter(|version| *version > rules::source().version)
    }

    /// Takes up its rules if they are newer: all of them, or after an error none.
    pub fn adopt_if_newer(&self) -> Result<()> {
        let Some(version) = self.newer_version() else { return Ok(()) };
        let zones = self.read().map_err(|cause| {
            Error::failed(format!(
                "The newer rules of {version} in {} cannot be used ({cause}). Install tzdata again.",
                self.0.display()
            ))
        })?;
        rules::adopt(version, self.0.clone(), zones);
        Ok(())
    }

    fn read(&self) -> Result<Vec<(String, TimeZone)>, String> {
        let index = fs::read_to_string(self.0.join(INDEX)).unwrap_or_default();
        let (mut names, mut links) = (BTreeSet::from_iter(zone::names()), BTreeMap::new());
        for line in index.lines() {
            match line.split(' ').collect::<Vec<_>>()[..] {
                ["Z", name, ..] if name != "Factory" => drop(names.insert(name)),
                ["L", target, name] => drop(links.insert(name, target)),
                _ => {}
            }
        }
        names.extend(links.keys());
        let mut zones = Vec::new();
        for name in names {
            // Some systems leave out the files of old names, such as Canada/Pacific.
            let file = |name| fs::read(self.0.join(name));
            match file(name).or_else(|error| links.get(name).map_or(Err(error), |target| file(target))) {
                Ok(data) => {
                    let zone = TimeZone::tzif(name, &data).map_err(|_| format!("{name} is damaged"))?;
                    zones.push((name.to_owned(), zone));
                }
                Err(error) if error.kind() == io::ErrorKind::NotFound => {}
                Err(error) => return Err(format!("{name}: {error}")),
            }
        }
        if zones.is_empty() { Err("it holds no zone".into()) } else { Ok(zones) }
    }
}
