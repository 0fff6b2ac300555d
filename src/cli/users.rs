//! `calfeed user` and `calfeed token`

use std::io::{self, BufRead, Read};

use clap::Subcommand;

use crate::console::{print, remark};
use crate::domain::choice::one_of;
use crate::domain::patch::Patch;
use crate::domain::user::{Actor, Role, User};
use crate::error::{Error, Result};
use crate::service::App;
use crate::service::accounts::credentials::{self, PasswordHash};
use crate::service::records;

#[derive(Subcommand)]
pub enum UserCommand {
    /// Add a user, and print their id
    Add {
        /// As colleagues and calendar apps will show it
        #[arg(long)]
        name: String,
        /// Needed to sign in
        #[arg(long)]
        email: Option<String>,
        /// staff, admin or owner
        #[arg(long, default_value = "staff", value_parser = |name: &str| Role::parse(name).ok_or_else(|| one_of(Role::NAMES)))]
        role: Role,
        /// Read a password from the first line of standard input
        #[arg(long)]
        password_stdin: bool,
    },
    /// Set a user's password, which ends their sessions
    Password {
        /// An id or an email
        user: String,
        /// Read the password from the first line of standard input instead of asking
        #[arg(long)]
        password_stdin: bool,
    },
}

impl UserCommand {
    pub fn run(self) -> Result<()> {
        let app =
            if matches!(self, Self::Add { .. }) { App::open_or_begin(super::setup()?) } else { super::open_app() }?;
        match self {
            Self::Add { name, email, role, password_stdin } => {
                let password = password_stdin.then(|| PasswordHash::new(&app, &password_from_stdin()?)).transpose()?;
                let user = User { name, email, role, ..User::default() };
                print(app.write(Actor::SYSTEM, |write| {
                    let user = records::create(write, Patch::whole(None, user))?;
                    password.map_or(Ok(()), |password| credentials::set_password(write, &user, &password))?;
                    Ok(user.id)
                })?)
            }
            Self::Password { user, password_stdin } => {
                let user = records::find_user(&app, &user)?;
                let password = if password_stdin { password_from_stdin() } else { password_from_prompt() }?;
                let password = PasswordHash::new(&app, &password)?;
                app.write(Actor::SYSTEM, |write| credentials::set_password(write, &user, &password))?;
                if user.data.email.is_none() {
                    remark("warning: This user has no email, and needs one to sign in.");
                }
                print("The password is set.")
            }
        }
    }
}

#[derive(Subcommand)]
pub enum TokenCommand {
    /// Print a new API token with a user's rights. It cannot be shown again
    Create {
        /// An id or an email
        user: String,
        /// What will use it
        #[arg(long, default_value = "Command line")]
        name: String,
    },
}

impl TokenCommand {
    pub fn run(self) -> Result<()> {
        let (Self::Create { user, name }, app) = (self, super::open_app()?);
        print(credentials::create_token(&app, Actor::SYSTEM, records::find_user(&app, &user)?.id, &name)?)
    }
}

fn password_from_stdin() -> Result<String> {
    let mut line = String::new();
    let read = io::stdin().lock().take(8 << 10).read_line(&mut line);
    read.map_err(|error| Error::cannot("read the password", error, "Send one line of UTF-8."))?;
    Ok(line.trim_start_matches('\u{feff}').trim_end_matches(['\r', '\n']).to_owned())
}

fn password_from_prompt() -> Result<String> {
    let ask = |prompt| {
        let answer = rpassword::prompt_password(prompt);
        answer.map_err(|error| Error::cannot("ask for the password", error, "Use --password-stdin."))
    };
    let password = ask("New password: ")?;
    if password == ask("The same again: ")? {
        Ok(password)
    } else {
        Err(Error::failed("The two passwords differ. Try again."))
    }
}
