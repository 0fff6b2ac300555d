//! `calfeed backup`, `restore`, `doctor` and `completions`

use clap::Subcommand;

use crate::error::Result;

#[derive(Subcommand)]
pub enum Command {}

impl Command {
    pub fn run(self) -> Result<()> {
        match self {}
    }
}
