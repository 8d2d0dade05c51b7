//! Checks the lengths that a Stata file states, before the `dta` crate takes them on trust.
//!
//! That crate asks for as much memory as a length says, and only then finds that the file is shorter. So each part
//! that has such lengths is first read ahead here, into a buffer that grows only as bytes really come.

use std::cell::RefCell;
use std::io::{self, BufReader, ErrorKind, Read};
use std::rc::Rc;

use dta::stata::dta::byte_order::ByteOrder;
use dta::stata::dta::header::Header;
use dta::stata::dta::release::Release;

use crate::unpack::BUFFER_BYTES;

/// The tags that may stand between the entries of a file of release 117 or later.
const TAGS: [&[u8]; 8] = [
    b"</variable_labels>",
    b"<characteristics>",
    b"</ch>",
    b"</data>",
    b"<strls>",
    b"</strls>",
    b"<value_labels>",
    b"</lbl>",
];

struct Buffered<R> {
    inner: BufReader<R>,
    ahead: Vec<u8>,
    /// How much of what was read ahead has been passed on.
    given: usize,
}

/// A reader whose coming bytes can be looked at through any of its clones.
pub struct Lookahead<R>(Rc<RefCell<Buffered<R>>>);

impl<R> Clone for Lookahead<R> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<R: Read> Read for Lookahead<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let buffered = &mut *self.0.borrow_mut();
        if buffered.given == buffered.ahead.len() {
            return buffered.inner.read(buffer);
        }
        let count = (&buffered.ahead[buffered.given..]).read(buffer)?;
        buffered.given += count;
        Ok(count)
    }
}

fn too_long() -> io::Error {
    io::Error::new(ErrorKind::UnexpectedEof, "a part of it is said to be longer than the rest of the file")
}

impl<R: Read> Lookahead<R> {
    pub fn new(reader: R) -> Self {
        let inner = BufReader::with_capacity(BUFFER_BYTES, reader);
        Self(Rc::new(RefCell::new(Buffered { inner, ahead: Vec::new(), given: 0 })))
    }

    /// The `count` bytes from `offset` bytes ahead, or `None` if the file ends first.
    fn peek(&self, offset: usize, count: usize) -> io::Result<Option<Vec<u8>>> {
        let buffered = &mut *self.0.borrow_mut();
        let start = buffered.given + offset;
        let lacking = (start + count).saturating_sub(buffered.ahead.len());
        buffered.inner.by_ref().take(lacking as u64).read_to_end(&mut buffered.ahead)?;
        Ok(buffered.ahead.get(start..start + count).map(<[u8]>::to_vec))
    }

    fn has(&self, offset: usize, tag: &[u8]) -> io::Result<bool> {
        Ok(self.peek(offset, tag.len())?.is_some_and(|found| found == tag))
    }

    /// Where an entry ends, whose length is `width` bytes at `offset` and which has `uncounted` bytes besides.
    fn entry_end(&self, header: &Header, offset: usize, width: usize, uncounted: usize) -> io::Result<usize> {
        let mut bytes = self.peek(offset, width)?.ok_or_else(too_long)?;
        if header.byte_order() == ByteOrder::LittleEndian {
            bytes.reverse();
        }
        let length = bytes.iter().fold(0, |length, &byte| length << 8 | usize::from(byte));
        let end = offset + width + uncounted + length;
        self.peek(end, 0)?.ok_or_else(too_long)?;
        Ok(end)
    }

    /// Goes over the tagged entries that come next: characteristics, long strings or value labels.
    fn check_tagged(&self, header: &Header) -> io::Result<()> {
        let is_wide = header.release() >= Release::V118;
        let mut offset = 0;
        'entries: loop {
            for tag in TAGS {
                if self.has(offset, tag)? {
                    offset += tag.len();
                    continue 'entries;
                }
            }
            offset = if self.has(offset, b"<ch>")? {
                self.entry_end(header, offset + 4, 4, 0)?
            } else if self.has(offset, b"GSO")? {
                // The variable's number, the row's and the string's type come before its length.
                self.entry_end(header, offset + if is_wide { 16 } else { 12 }, 4, 0)?
            } else if self.has(offset, b"<lbl>")? {
                // The set's name and its padding come after the length, which leaves them out.
                self.entry_end(header, offset + 5, 4, if is_wide { 132 } else { 36 })?
            } else {
                return Ok(());
            };
        }
    }

    /// Checks the characteristics, which come between the variables and the rows.
    pub fn check_before_rows(&self, header: &Header) -> io::Result<()> {
        if header.release() >= Release::V117 {
            return self.check_tagged(header);
        }
        // Older releases than 110 state these lengths in two bytes, which can do no harm.
        let mut offset = 0;
        while header.release() >= Release::V110 && self.peek(offset, 1)?.is_some_and(|kind| kind != [0]) {
            offset = self.entry_end(header, offset + 1, 4, 0)?;
        }
        Ok(())
    }

    /// Checks the long strings and the value labels, which follow the rows.
    pub fn check_after_rows(&self, header: &Header) -> io::Result<()> {
        let name_bytes = match header.release() {
            release if release >= Release::V117 => return self.check_tagged(header),
            release if release >= Release::V110 => 36,
            release if release >= Release::V108 => 12,
            _ => return Ok(()),
        };
        let mut offset = 0;
        while self.peek(offset, 4)?.is_some() {
            offset = self.entry_end(header, offset, 4, name_bytes)?;
        }
        Ok(())
    }
}
