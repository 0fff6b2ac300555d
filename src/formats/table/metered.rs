//! A reader that fails once one record has taken too much, so that no record can fill the memory.

use std::cell::Cell;
use std::io::{self, Read};

use crate::domain::limits::ROW_BYTES;

pub struct Metered<'a, R> {
    pub inner: R,
    /// Set back to 0 after each record.
    pub used: &'a Cell<usize>,
}

impl<R: Read> Read for Metered<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.used.get() > ROW_BYTES {
            return Err(io::Error::other(format!("one value is larger than {} MB", ROW_BYTES >> 20)));
        }
        self.inner.read(buffer).inspect(|length| self.used.update(|used| used + length))
    }
}
