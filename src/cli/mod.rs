//! The commands: parse, call a service, print.

mod demo;
mod key;
mod links;
mod logging;
pub mod output;
mod serve;
mod subscriptions;
mod users;

use std::io::Write;
use std::process::ExitCode;
use std::sync::Arc;

use clap::{Parser, Subcommand};

use crate::config::{Config, Environment};
use crate::domain::clock::Clock;
use crate::error::Result;
use crate::service::App;

/// Puts an organisation's activities, birthdays, bookings and leave into everyone's calendar app.
///
/// Settings come from the environment, then from .env in the working folder: APP_KEY, APP_URL, APP_NAME,
/// APP_TIMEZONE, DATABASE_URL, BIND and others. None is needed to start.
#[derive(Parser)]
#[command(name = "calfeed", version)]
pub struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
}

#[derive(Subcommand)]
enum Command {
    /// Serve feeds, pages and the API (the default)
    Serve,
    /// Make, rotate or take back the key that signs every link
    #[command(subcommand)]
    Key(key::Command),
    /// Add users and set passwords
    #[command(subcommand)]
    User(users::UserCommand),
    /// Create API tokens
    #[command(subcommand)]
    Token(users::TokenCommand),
    /// Print a feed's current link
    Url(links::Url),
    /// Kill links, and print the new one
    Reset(links::Reset),
    /// Fill an empty database with sample data, and print how to sign in
    Demo,
    #[command(flatten)]
    Transfer(crate::features::transfer::cli::Command),
    #[command(flatten)]
    Operations(crate::features::operations::cli::Command),
    /// Sync leave from Xero Payroll
    #[command(subcommand)]
    Xero(crate::features::xero::cli::Command),
}

/// Runs the command that the process was started with.
pub fn run() -> ExitCode {
    let done = match Cli::parse().command.unwrap_or(Command::Serve) {
        Command::Serve => serve::run(),
        Command::Key(command) => command.run(),
        Command::User(command) => command.run(),
        Command::Token(command) => command.run(),
        Command::Url(command) => command.run(),
        Command::Reset(command) => command.run(),
        Command::Demo => demo::run(),
        Command::Transfer(command) => command.run(),
        Command::Operations(command) => command.run(),
        Command::Xero(command) => command.run(),
    };
    match done {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            let _ = writeln!(std::io::stderr(), "error: {error}");
            ExitCode::FAILURE
        }
    }
}

pub fn load_config() -> Result<Config> {
    let config = Config::load(Environment::of_process()?)?;
    logging::start(&config);
    Ok(config)
}

pub fn system_clock() -> Clock {
    Arc::new(chrono::Utc::now)
}

pub fn open_app() -> Result<App> {
    App::open(load_config()?, system_clock())
}

/// For the commands that can be an installation's first.
pub fn open_or_begin_app() -> Result<App> {
    App::open_or_begin(load_config()?, system_clock())
}
