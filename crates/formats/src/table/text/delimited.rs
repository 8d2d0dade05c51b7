//! The rows of a table in text.

use std::io::{self, Chain, Cursor, Read};
use std::path::Path;

use cropcurve_base::message::shortlist;
use cropcurve_base::{Error, Result, limits};
use csv::{ByteRecord, Reader};

use super::layout::{self, HEAD_ROWS, Header, Layout};
use super::tabbed::{self, Tabbed};
use crate::table::{Position, Records};
use crate::text::Text;
use crate::unpack::{Stream, unreadable};

/// The layout is judged from at least this much of a file.
const HEAD_BYTES: u64 = 1 << 19;
const MOST_HEAD_BYTES: usize = 4 * limits::LINE_BYTES;

type Whole = Chain<Cursor<Vec<u8>>, Text<Stream>>;

enum Source {
    Plain(Whole),
    Rewritten(Tabbed<Whole>),
}

impl Read for Source {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self {
            Self::Plain(text) => text.read(buffer),
            Self::Rewritten(text) => text.read(buffer),
        }
    }
}

pub struct Delimited {
    reader: Reader<Source>,
    separator: u8,
}

fn read_head(text: &mut impl Read) -> io::Result<Vec<u8>> {
    let mut head = Vec::new();
    while text.by_ref().take(HEAD_BYTES).read_to_end(&mut head)? > 0 {
        if head.len() >= MOST_HEAD_BYTES || memchr::memchr_iter(b'\n', &head).nth(HEAD_ROWS).is_some() {
            break;
        }
    }
    Ok(head)
}

pub fn no_header(header: Header) -> String {
    let wanted = match header {
        Header::Naming(names) => format!("header with columns such as {}", shortlist(names.iter().take(5))),
        Header::FirstWideRow => "row of two cells or more".to_owned(),
        Header::AboveNumbers => "number".to_owned(),
    };
    format!("has no {wanted} in its first {HEAD_ROWS} lines")
}

impl Delimited {
    pub fn open(path: &Path, mut text: Text<Stream>, header: Header) -> Result<(Self, Layout)> {
        let head = read_head(&mut text).map_err(|error| unreadable(path, &error))?;
        if head.trim_ascii().is_empty() {
            return Err(Error::in_file(path, "is empty; export or download it again"));
        }
        let whole_lines = &head[..memchr::memrchr(b'\n', &head).map_or(0, |end| end + 1)];
        let is_eurostat = tabbed::is_eurostat(whole_lines);
        let found = if is_eurostat {
            let lines = whole_lines.split_inclusive(|&byte| byte == b'\n');
            Layout::find(&lines.flat_map(tabbed::from_eurostat).collect::<Vec<u8>>(), header)
        } else {
            Layout::find(whole_lines, header)
        };
        let Some((separator, mut layout)) = found else {
            let cure = match header {
                Header::Naming(_) => "name its columns under [columns], and separate them",
                Header::FirstWideRow | Header::AboveNumbers => "separate the columns",
            };
            return Err(Error::in_file(
                path,
                format!("{}; {cure} with commas, semicolons, tabs or spaces", no_header(header)),
            ));
        };
        let between = match separator {
            b',' => "commas",
            b';' => "semicolons",
            b'|' => "bars",
            b' ' => "spaces",
            _ => "tabs",
        };
        let encoding = match std::str::from_utf8(whole_lines) {
            _ if text.was_utf16() => "UTF-16",
            Ok(_) => "UTF-8",
            Err(_) => "Windows-1252",
        };
        layout.format = format!("text in {encoding}, separated by {between}");
        let whole = Cursor::new(head).chain(text);
        let (source, separator) = if is_eurostat {
            (Source::Rewritten(Tabbed::new(whole, tabbed::from_eurostat)), b'\t')
        } else if separator == b' ' {
            (Source::Rewritten(Tabbed::new(whole, tabbed::from_spaces)), b'\t')
        } else {
            (Source::Plain(whole), separator)
        };
        Ok((Self { reader: layout::records(source, separator), separator }, layout))
    }
}

impl Records for Delimited {
    fn next(&mut self, path: &Path, row: &mut ByteRecord, columns: usize) -> Result<Option<Position>> {
        let first_line = self.reader.position().line();
        let more = self.reader.read_byte_record(row).map_err(|error| match error.kind() {
            csv::ErrorKind::Io(cause) => unreadable(path, cause),
            _ => Error::in_file(path, error),
        })?;
        // An open quote swallows line ends: the file's last, or whole rows with their separators.
        let swallowed = |cell: &[u8]| {
            let separators = memchr::memchr_iter(self.separator, cell).count();
            cell.contains(&b'\n') && (cell.ends_with(b"\n") || separators + 1 >= columns)
        };
        if more && columns > 0 && row.as_slice().contains(&b'\n') && row.iter().any(swallowed) {
            let problem = "opens a quote that it does not close; check that the file is not cut short, and correct or \
                remove the row";
            return Err(Error::at_line(path, first_line, problem));
        }
        Ok(more.then(|| Position::Line(self.reader.position().line() - 1)))
    }

    fn may_be_cut(&self) -> bool {
        let whole = match self.reader.get_ref() {
            Source::Plain(whole) => whole,
            Source::Rewritten(tabbed) => tabbed.inner(),
        };
        let (_head, rest) = whole.get_ref();
        rest.unterminated()
    }
}
