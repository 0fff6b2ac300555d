//! Results go to standard output and remarks to standard error. Unlike `println!`, a closed pipe is no panic.

use std::fmt::Display;
use std::io::{self, Write};

use crate::error::{Error, Result};

pub fn print(line: impl Display) -> Result<()> {
    match writeln!(io::stdout(), "{line}") {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(Error::cannot("print the result", error, "")),
        _ => Ok(()),
    }
}

pub fn remark(line: impl Display) {
    let _ = writeln!(io::stderr(), "{line}");
}
