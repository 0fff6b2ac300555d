//! `calfeed key`

use clap::Subcommand;

use super::output::print;
use crate::error::Result;
use crate::service::keys;
use crate::signing::generate_key;

#[derive(Subcommand)]
pub enum Command {
    /// Write a key to .env if there is none
    Generate {
        /// Only print a new key
        #[arg(long)]
        show: bool,
    },
    /// Replace the key in .env, which kills every link
    Rotate {
        /// Let links of the outgoing key, and of earlier ones that still work, go on working
        #[arg(long)]
        keep_previous: bool,
    },
}

impl Command {
    pub fn run(self) -> Result<()> {
        match self {
            Self::Generate { show: true } => print(generate_key()),
            Self::Generate { show: false } => print(if keys::generate(&super::load_config()?)? {
                "Wrote a new APP_KEY to .env."
            } else {
                "APP_KEY is already set, and was left alone. `calfeed key rotate` replaces it."
            }),
            Self::Rotate { keep_previous } => {
                keys::rotate(&super::open_app()?, keep_previous)?;
                print(if keep_previous {
                    "Rotated APP_KEY. Old links work until you rotate without --keep-previous."
                } else {
                    "Rotated APP_KEY. Every old link is dead; people can copy new ones from their calendar settings."
                })
            }
        }
    }
}
