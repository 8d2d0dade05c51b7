//! A TIFF's tags and chunks. No other file knows the crate that decodes them.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use cropcurve_base::{Error, Result, limits};
use tiff::TiffError;
use tiff::decoder::{Decoder, DecodingResult, Limits};
use tiff::tags::ByteOrder;
pub use tiff::tags::Tag;

use crate::member::{Member, OnDisk};
use crate::unpack::{damaged, unreadable};

const CONVERT: &str = "gdal_translate -ot Float32 -co COMPRESS=DEFLATE IN OUT.tif";
/// Values of the tag that says what colours the numbers stand for.
const GREY: u16 = 1;
/// The value of `NewSubfileType` for a mask at full resolution.
const MASK_PAGE: u64 = 4;
/// A mask comes after the first page, or after that page's overviews.
const PAGES_SEARCHED: usize = 32;

/// A file in which a few bytes read differently.
///
/// The decoder gives pictures: it refuses a palette or a mask, and inverts a scale that starts from white. A raster is
/// its numbers whatever their colours, so the decoder is shown each page as a grey one.
struct Greyed {
    file: BufReader<File>,
    position: u64,
    /// Each changed byte, and where it is.
    changes: Vec<(u64, u8)>,
}

impl Read for Greyed {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.file.read(buffer)?;
        let end = self.position + count as u64;
        for (at, byte) in self.changes.iter().filter(|(at, _)| (self.position..end).contains(at)) {
            buffer[(at - self.position) as usize] = *byte;
        }
        self.position = end;
        Ok(count)
    }
}

impl Seek for Greyed {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.position = self.file.seek(to)?;
        Ok(self.position)
    }
}

/// How one page is stored.
#[derive(Clone)]
pub struct Layout {
    /// The rows and the columns of the page, and of one of its tiles or strips.
    pub size: [usize; 2],
    pub chunk: [usize; 2],
    pub bands: usize,
    /// Whether the last band is the others' opacity.
    pub has_alpha: bool,
    /// Whether each chunk has all the bands.
    pub is_interleaved: bool,
    bits: usize,
    /// For each chunk, whether the file has it. GDAL may leave out those that hold only the marker of a gap.
    is_stored: Vec<bool>,
}

impl Layout {
    pub fn chunk_number(&self, band: usize, down: usize, across: usize) -> u32 {
        let [chunks_down, chunks_across] = [0, 1].map(|axis| self.size[axis].div_ceil(self.chunk[axis]));
        let plane = if self.is_interleaved { 0 } else { band };
        ((plane * chunks_down + down) * chunks_across + across) as u32
    }

    fn bands_in_chunk(&self) -> usize {
        if self.is_interleaved { self.bands } else { 1 }
    }

    pub fn chunk_bytes(&self) -> u64 {
        let [rows, columns] = [0, 1].map(|axis| self.chunk[axis].min(self.size[axis]) as u64);
        rows * columns * (self.bands_in_chunk() * self.bits.div_ceil(8)) as u64
    }
}

/// A tile or a strip, decoded.
pub struct Chunk {
    numbers: DecodingResult,
    columns: usize,
    bands: usize,
}

impl Chunk {
    /// Fills a `line` with the numbers of a `band` along a `row`, from the column `first`.
    pub fn copy_line(&self, band: usize, row: usize, first: usize, line: &mut [f64]) {
        let start = (row * self.columns + first) * self.bands + band % self.bands;
        macro_rules! copy {
            ($numbers:ident, $widen:expr) => {
                line.iter_mut()
                    .enumerate()
                    .for_each(|(index, slot)| *slot = $widen($numbers[start + index * self.bands]))
            };
        }
        match &self.numbers {
            DecodingResult::U8(numbers) => copy!(numbers, f64::from),
            DecodingResult::U16(numbers) => copy!(numbers, f64::from),
            DecodingResult::U32(numbers) => copy!(numbers, f64::from),
            DecodingResult::U64(numbers) => copy!(numbers, |number| number as f64),
            DecodingResult::I8(numbers) => copy!(numbers, f64::from),
            DecodingResult::I16(numbers) => copy!(numbers, f64::from),
            DecodingResult::I32(numbers) => copy!(numbers, f64::from),
            DecodingResult::I64(numbers) => copy!(numbers, |number| number as f64),
            DecodingResult::F16(numbers) => copy!(numbers, f64::from),
            DecodingResult::F32(numbers) => copy!(numbers, f64::from),
            DecodingResult::F64(numbers) => copy!(numbers, f64::from),
        }
    }
}

/// One byte for each number of `packed`, whose rows have so many `numbers` of so many `bits`, and start on a byte.
fn one_to_a_byte(packed: &[u8], bits: usize, numbers: usize) -> Vec<u8> {
    let of_row = |row: &[u8], index: usize| {
        let start = index * bits;
        let two_bytes = u16::from_be_bytes([row[start / 8], row.get(start / 8 + 1).copied().unwrap_or(0)]);
        (two_bytes << (start % 8) >> (16 - bits)) as u8
    };
    packed
        .chunks_exact((numbers * bits).div_ceil(8))
        .flat_map(|row| (0..numbers).map(move |index| of_row(row, index)))
        .collect()
}

fn failure(path: &Path, error: TiffError) -> Error {
    match error {
        TiffError::UnsupportedError(cause) => not_read(path, cause),
        TiffError::LimitsExceeded => {
            let cure = "save it in tiles, as with `gdal_translate -co TILED=YES -co INTERLEAVE=BAND IN OUT.tif`";
            Error::in_file(path, format!("claims a piece past the limit of {} MiB; {cure}", limits::CHUNK_BYTES >> 20))
        }
        other => damaged(path, other),
    }
}

fn not_read(path: &Path, cause: impl std::fmt::Display) -> Error {
    Error::in_file(path, format!("is stored in a way that is not read ({cause}); convert it, as with `{CONVERT}`"))
}

/// An open TIFF, at one of its pages.
pub struct Tiff {
    pub path: PathBuf,
    decoder: Decoder<Greyed>,
    /// A copy that was unpacked lasts as long as this does.
    _file: Arc<OnDisk>,
}

impl Tiff {
    pub fn open(member: &Member, page: usize) -> Result<Self> {
        let path = &member.path;
        let on_disk = member.on_disk()?;
        let file = File::open(on_disk.path()).map_err(|error| unreadable(path, &error))?;
        let mut bounds = Limits::default();
        bounds.decoding_buffer_size = limits::CHUNK_BYTES;
        bounds.intermediate_buffer_size = limits::CHUNK_BYTES;
        let decoder = Decoder::new(Greyed { file: BufReader::new(file), position: 0, changes: Vec::new() });
        let decoder = decoder.map_err(|error| failure(path, error))?.with_limits(bounds);
        let mut tiff = Self { path: path.clone(), decoder, _file: on_disk };
        tiff.turn_to(page).map_err(|error| failure(path, error))?;
        Ok(tiff)
    }

    fn turn_to(&mut self, page: usize) -> tiff::TiffResult<()> {
        if page > 0 {
            self.decoder.seek_to_image(page)?;
        }
        if self.whole(Tag::PhotometricInterpretation) != Some(GREY.into()) {
            self.make_grey()?;
            self.decoder.seek_to_image(page)?;
        }
        Ok(())
    }

    /// Finds the page's entry for its colours, and has its value read as [`GREY`] from now on.
    fn make_grey(&mut self) -> io::Result<()> {
        let Some(directory) = self.decoder.ifd_pointer() else { return Ok(()) };
        self.decoder.goto_offset_u64(2)?;
        let is_big = self.decoder.read_short()? == 43;
        self.decoder.goto_offset_u64(directory.0)?;
        let entries = if is_big { self.decoder.read_long8()? } else { self.decoder.read_short()?.into() };
        let [first_entry, entry_bytes, value_at] = if is_big { [8, 20, 12] } else { [2, 12, 8] };
        for entry in (0..entries).map(|number| directory.0 + first_entry + number * entry_bytes) {
            self.decoder.goto_offset_u64(entry)?;
            if self.decoder.read_short()? == Tag::PhotometricInterpretation.to_u16() {
                let grey = if self.decoder.byte_order() == ByteOrder::BigEndian {
                    GREY.to_be_bytes()
                } else {
                    GREY.to_le_bytes()
                };
                self.decoder.inner().changes.extend((entry + value_at..).zip(grey));
                break;
            }
        }
        Ok(())
    }

    fn whole(&mut self, tag: Tag) -> Option<u64> {
        self.wholes(tag).first().copied()
    }

    /// A tag's whole numbers, of which there are none if the page lacks it.
    pub fn wholes(&mut self, tag: Tag) -> Vec<u64> {
        self.decoder.find_tag_unsigned_vec(tag).ok().flatten().unwrap_or_default()
    }

    pub fn reals(&mut self, tag: Tag) -> Vec<f64> {
        self.decoder.get_tag_f64_vec(tag).unwrap_or_default()
    }

    pub fn text(&mut self, tag: Tag) -> String {
        self.decoder.get_tag_ascii_string(tag).unwrap_or_default()
    }

    pub fn has_palette(&mut self) -> bool {
        self.decoder.image_ifd().find_entry(Tag::ColorMap).is_some()
    }

    pub fn layout(&mut self) -> Result<Layout> {
        let (width, height) = self.decoder.dimensions().map_err(|error| failure(&self.path, error))?;
        let (chunk_width, chunk_height) = self.decoder.chunk_dimensions();
        let bits = self.whole(Tag::BitsPerSample).unwrap_or(1) as usize;
        if !matches!(bits, 1..=8 | 16 | 32 | 64) {
            return Err(not_read(&self.path, format_args!("numbers of {bits} bits")));
        }
        let bands = self.whole(Tag::SamplesPerPixel).unwrap_or(1) as usize;
        let sizes = [self.wholes(Tag::TileByteCounts), self.wholes(Tag::StripByteCounts)].concat();
        Ok(Layout {
            size: [height as usize, width as usize],
            chunk: [chunk_height.clamp(1, height) as usize, chunk_width.max(1) as usize],
            bands,
            has_alpha: bands > 1 && matches!(self.wholes(Tag::ExtraSamples).last(), Some(1 | 2)),
            is_interleaved: self.whole(Tag::PlanarConfiguration) != Some(2),
            bits,
            is_stored: sizes.into_iter().map(|bytes| bytes > 0).collect(),
        })
    }

    /// The number and the layout of the page that masks the first. The file is left at another page than it was.
    pub fn mask_page(&mut self) -> Result<Option<(usize, Layout)>> {
        for page in 1..PAGES_SEARCHED {
            if !self.decoder.more_images() {
                break;
            }
            self.decoder.next_image().map_err(|error| failure(&self.path, error))?;
            if self.whole(Tag::NewSubfileType) == Some(MASK_PAGE) {
                return Ok(Some((page, self.layout()?)));
            }
        }
        Ok(None)
    }

    /// The chunk with this `number`, of a page with this `layout`; `None` if the file leaves it out.
    pub fn chunk(&mut self, layout: &Layout, number: u32) -> Result<Option<Chunk>> {
        if layout.is_stored.get(number as usize) == Some(&false) {
            return Ok(None);
        }
        let mut numbers = self.decoder.read_chunk(number).map_err(|error| failure(&self.path, error))?;
        let (columns, _) = self.decoder.chunk_data_dimensions(number);
        let bands = layout.bands_in_chunk();
        if let DecodingResult::U8(packed) = &mut numbers
            && layout.bits < 8
        {
            *packed = one_to_a_byte(packed, layout.bits, columns as usize * bands);
        }
        Ok(Some(Chunk { numbers, columns: columns as usize, bands }))
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn numbers_of_a_few_bits_are_taken_from_the_left_of_each_row() {
        assert_eq!(super::one_to_a_byte(&[0b1010_0000, 0b0110_0000], 1, 3), [1, 0, 1, 0, 1, 1]);
        assert_eq!(super::one_to_a_byte(&[0b1010_1111, 0b1000_0000], 3, 3), [5, 3, 7]);
    }
}
