//! A reader that fails once one record has taken too much, so that no record can fill the memory.

use std::cell::Cell;
use std::io::{self, BufReader, Read};
use std::rc::Rc;

pub struct Metered<R> {
    inner: R,
    allowance: Allowance,
}

#[derive(Clone)]
pub struct Allowance {
    used: Rc<Cell<usize>>,
    most: usize,
}

impl Allowance {
    pub fn renew(&self) {
        self.used.set(0);
    }
}

impl<R: Read> Metered<R> {
    pub fn new(inner: R, most: usize) -> (BufReader<Self>, Allowance) {
        let allowance = Allowance { used: Rc::default(), most };
        (BufReader::new(Self { inner, allowance: allowance.clone() }), allowance)
    }
}

impl<R: Read> Read for Metered<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let Allowance { used, most } = &self.allowance;
        if used.get() > *most {
            return Err(io::Error::other(format!("one value is larger than {} MB", most >> 20)));
        }
        self.inner.read(buffer).inspect(|length| used.set(used.get() + length))
    }
}
