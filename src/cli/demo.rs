//! `calfeed demo`

use crate::console::print;
use crate::error::Result;
use crate::service::App;
use crate::service::demo;

pub fn run() -> Result<()> {
    let app = App::open_or_begin(super::setup()?)?;
    let password = demo::fill(&app)?;
    print(format_args!("Added sample data. Start `calfeed`, open {}/login and sign in:\n", app.config.url))?;
    demo::SIGN_INS.iter().try_for_each(|(role, email)| print(format_args!("  {role:<9} {email}")))?;
    print(format_args!("  password  {password}"))
}
