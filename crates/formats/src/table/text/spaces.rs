//! Columns that are separated by spaces, turned into columns that are separated by tabs.

use std::io::{self, BufRead, BufReader, Cursor, Read};

/// Each run of blanks between two cells becomes one tab. Quotes protect the blanks inside them.
pub struct Tabbed<R> {
    lines: BufReader<R>,
    line: Cursor<Vec<u8>>,
}

impl<R: Read> Tabbed<R> {
    pub fn new(text: R) -> Self {
        Self { lines: BufReader::new(text), line: Cursor::default() }
    }

    pub fn inner(&self) -> &R {
        self.lines.get_ref()
    }
}

fn tabbed(line: &[u8]) -> Vec<u8> {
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
            self.line = Cursor::new(tabbed(&line));
        }
        self.line.read(buffer)
    }
}
