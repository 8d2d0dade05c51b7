//! Columns that are separated in some other way, turned into columns that are separated by tabs.

use std::io::{self, BufRead, BufReader, Cursor, Read};

/// Rewrites one line with tabs between its cells.
pub type Rewrite = fn(&[u8]) -> Vec<u8>;

pub struct Tabbed<R> {
    lines: BufReader<R>,
    line: Cursor<Vec<u8>>,
    rewrite: Rewrite,
}

impl<R: Read> Tabbed<R> {
    pub fn new(text: R, rewrite: Rewrite) -> Self {
        Self { lines: BufReader::new(text), line: Cursor::default(), rewrite }
    }

    pub fn inner(&self) -> &R {
        self.lines.get_ref()
    }
}

/// Where the first cell of a line ends.
fn first_tab(line: &[u8]) -> usize {
    memchr::memchr(b'\t', line).unwrap_or(0)
}

/// Whether text begins as Eurostat's TSV files do, with a cell such as `freq,crops,geo\TIME_PERIOD`.
pub fn is_eurostat(text: &[u8]) -> bool {
    let first = &text[..first_tab(text)];
    first.contains(&b'\\') && first.iter().all(|byte| byte.is_ascii_alphanumeric() || b",_\\".contains(byte))
}

/// Eurostat packs the columns that name a series into the first, with commas. In the header it ends with a backslash and
/// what the other columns are of.
pub fn from_eurostat(line: &[u8]) -> Vec<u8> {
    let (first, rest) = line.split_at(first_tab(line));
    let names = first.iter().take_while(|&&byte| byte != b'\\');
    names.map(|&byte| if byte == b',' { b'\t' } else { byte }).chain(rest.iter().copied()).collect()
}

/// Each run of blanks between two cells becomes one tab. Quotes protect the blanks inside them.
pub fn from_spaces(line: &[u8]) -> Vec<u8> {
    let mut cells = Vec::with_capacity(line.len() + 1);
    let mut quoted = false;
    let line = line.trim_ascii();
    for &byte in line {
        quoted ^= byte == b'"';
        match byte {
            b' ' | b'\t' if !quoted && !line.starts_with(b"# ") => {
                if cells.last() != Some(&b'\t') {
                    cells.push(b'\t');
                }
            }
            _ => cells.push(byte),
        }
    }
    cells.push(b'\n');
    cells
}

impl<R: Read> Read for Tabbed<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.line.fill_buf()?.is_empty() {
            let mut line = Vec::new();
            if self.lines.read_until(b'\n', &mut line)? == 0 {
                return Ok(0);
            }
            self.line = Cursor::new((self.rewrite)(&line));
        }
        self.line.read(buffer)
    }
}
