//! Text as people save it, turned into one form: ASCII-compatible bytes in lines that end in LF.

use std::borrow::Cow;
use std::io::{self, Cursor, Read};
use std::path::Path;

use cropcurve_base::{Result, limits};
use encoding_rs::{UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;

use crate::unpack::{self, BUFFER_BYTES, Stream, refusal, unreadable};

const R_FORMAT: &str =
    "is in R's own format (.rds or .RData), which is not read; in R, save the table with `write.csv`";
const OTHER_PACKING: &str = "is packed with xz, bzip2 or zstd, which are not read; unpack it or, if it is R's .rds or \
                             .RData, save the table with `write.csv`";
/// How files begin that are not text, and what to do about each.
const NOT_TEXT: [(&[u8], &str); 17] = [
    (b"X\n\0\0\0", R_FORMAT),
    (b"B\n\x03\0\0\0", R_FORMAT),
    (b"RDX2\n", R_FORMAT),
    (b"RDX3\n", R_FORMAT),
    (b"RDA3\n", R_FORMAT),
    (b"\xfd7zXZ\0", OTHER_PACKING),
    (b"BZh91AY", OTHER_PACKING),
    (b"\x28\xb5\x2f\xfd", OTHER_PACKING),
    (b"$FL2@", "is an SPSS file, which is not read; save it as CSV"),
    (b"ARROW1\0", "is an Arrow or Feather file, which is not read; save it as Parquet or CSV"),
    (b"MATLAB 5.0", "is a MATLAB file, which is not read; save it as CSV with `writetable`"),
    (b"PK\x03\x04", "is a zip file or an Excel workbook, where text is needed; unpack it, or save it as text"),
    (b"\xd0\xcf\x11\xe0", "is an Excel workbook, where text is needed; name a text file"),
    (b"<stata_dta>", "is a Stata file, where text is needed; name a text file"),
    (b"PAR1\x15", "is a Parquet file, where text is needed; name a text file"),
    (b"\xff\xfe\0\0", "is UTF-32; save it as UTF-8"),
    (b"\0\0\xfe\xff", "is UTF-32; save it as UTF-8"),
];

/// The bytes as UTF-8 where they are that, and otherwise as Windows-1252.
#[inline]
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    match std::str::from_utf8(bytes) {
        Ok(text) => Cow::Borrowed(text),
        Err(_) => WINDOWS_1252.decode_without_bom_handling(bytes).0,
    }
}

/// Whether a file that begins with `head` is a web page, as a failed download leaves.
pub fn is_web_page(head: &[u8]) -> bool {
    let start = head.strip_prefix(b"\xef\xbb\xbf").unwrap_or(head).trim_ascii_start().to_ascii_lowercase();
    ["<!doctype", "<html", "<head", "<body", "<?xml"].iter().any(|tag| start.starts_with(tag.as_bytes()))
}

/// A stream of text with no byte-order mark, no CR, and a line end after its last line.
pub struct Text<R> {
    inner: R,
    lines: u64,
    line_bytes: usize,
    after_cr: bool,
    unterminated: bool,
    was_utf16: bool,
}

/// Opens a text file, which may be gzip.
pub fn open(path: &Path) -> Result<Text<Stream>> {
    from_stream(path, unpack::open(path)?)
}

/// The text in `stream`, which comes from `path`.
pub fn from_stream(path: &Path, stream: Stream) -> Result<Text<Stream>> {
    transcode(stream)
        .map(|(text, was_utf16)| Text { was_utf16, ..Text::new(text) })
        .map_err(|error| unreadable(path, &error))
}

/// A text file that need not have lines, in an encoding that ASCII is a part of.
pub fn transcoded(path: &Path, stream: Stream) -> Result<Stream> {
    transcode(stream).map(|(text, _)| text).map_err(|error| unreadable(path, &error))
}

/// The whole of a text file of at most `limit` bytes.
pub fn read_all(path: &Path, limit: u64) -> Result<Vec<u8>> {
    unpack::hold(path, open(path)?, limit)
}

/// The lines of `text` that are not blank, each with its number and without its line end.
pub fn lines(text: &[u8]) -> impl Iterator<Item = (u64, &[u8])> {
    let mut start = 0;
    let all = memchr::memchr_iter(b'\n', text)
        .chain([text.len()])
        .map(move |end| &text[std::mem::replace(&mut start, end + 1)..end]);
    (1..).zip(all.map(<[u8]>::trim_ascii_end)).filter(|(_, line)| !matches!(line, [] | [0x1a]))
}

/// Turns UTF-16, with or without its mark, into UTF-8, and says if it did. Other text passes as it is, less any mark.
fn transcode(mut stream: Stream) -> io::Result<(Stream, bool)> {
    let mut head = Vec::new();
    stream.by_ref().take(256).read_to_end(&mut head)?;
    if let Some((_, problem)) = NOT_TEXT.iter().find(|(magic, _)| head.starts_with(magic)) {
        return Err(refusal((*problem).to_owned()));
    }
    if is_web_page(&head) {
        return Err(refusal("is a web page, not data; download it again".to_owned()));
    }
    let mostly_zero =
        |offset: usize| head.iter().skip(offset).step_by(2).filter(|&&byte| byte == 0).count() * 3 > head.len();
    let unmarked = [(1, UTF_16LE), (0, UTF_16BE)]
        .into_iter()
        .find(|(offset, _)| mostly_zero(*offset))
        .map(|(_, encoding)| encoding);
    let was_utf16 = unmarked.is_some() || matches!(head[..], [0xff, 0xfe, ..] | [0xfe, 0xff, ..]);
    let mut decoder = DecodeReaderBytesBuilder::new();
    decoder.encoding(unmarked).bom_override(true).strip_bom(true).utf8_passthru(true);
    Ok((Box::new(decoder.build_with_buffer(Cursor::new(head).chain(stream), vec![0; BUFFER_BYTES])?), was_utf16))
}

impl<R> Text<R> {
    fn new(inner: R) -> Self {
        Self { inner, lines: 0, line_bytes: 0, after_cr: false, unterminated: false, was_utf16: false }
    }

    pub fn was_utf16(&self) -> bool {
        self.was_utf16
    }

    /// Whether the stream ended without a line end, as a file that was cut short does.
    pub fn unterminated(&self) -> bool {
        self.unterminated
    }

    /// Rewrites CR and CRLF as LF in place, and returns the new length.
    fn unify_line_ends(&mut self, bytes: &mut [u8]) -> usize {
        if !self.after_cr && memchr::memchr(b'\r', bytes).is_none() {
            return bytes.len();
        }
        let mut length = 0;
        for index in 0..bytes.len() {
            let byte = bytes[index];
            if !(std::mem::replace(&mut self.after_cr, byte == b'\r') && byte == b'\n') {
                bytes[length] = if byte == b'\r' { b'\n' } else { byte };
                length += 1;
            }
        }
        length
    }

    fn check_line_lengths(&mut self, bytes: &[u8]) -> io::Result<()> {
        for piece in bytes.chunks(limits::LINE_BYTES) {
            self.line_bytes += memchr::memchr(b'\n', piece).unwrap_or(piece.len());
            if self.line_bytes > limits::LINE_BYTES {
                let line = self.lines + 1;
                let limit = limits::LINE_BYTES >> 20;
                return Err(refusal(format!(
                    "line {line} is longer than the limit of {limit} MiB; check that the file is text with line ends"
                )));
            }
            if let Some(last) = memchr::memrchr(b'\n', piece) {
                self.lines += memchr::memchr_iter(b'\n', piece).count() as u64;
                self.line_bytes = piece.len() - last - 1;
            }
        }
        Ok(())
    }
}

impl<R: Read> Read for Text<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let count = self.inner.read(buffer)?;
            if count == 0 {
                if self.line_bytes == 0 || buffer.is_empty() {
                    return Ok(0);
                }
                (buffer[0], self.line_bytes, self.unterminated) = (b'\n', 0, true);
                return Ok(1);
            }
            let length = self.unify_line_ends(&mut buffer[..count]);
            self.check_line_lengths(&buffer[..length])?;
            if length > 0 {
                return Ok(length);
            }
        }
    }
}
