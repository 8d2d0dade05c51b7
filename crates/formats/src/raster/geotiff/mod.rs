//! GeoTIFF, with what GDAL adds to it: markers, scales, names of bands, masks and tiles that are left out.

mod decoder;
mod metadata;
mod placement;

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use cropcurve_base::{Error, Result, limits};

use self::decoder::{Chunk, Layout, Tiff};
use super::bands::{Image, Pixels};
use super::window::{Block, Values};
use crate::member::{Member, OnDisk};
use crate::unpack::guarded;

/// One image of a file: the first, or a mask.
struct Page {
    member: Member,
    /// Its number in the file.
    number: usize,
    layout: Layout,
}

struct GeoTiff {
    page: Page,
    /// The page and the band that are zero where a pixel has no value.
    mask: Option<(Page, usize)>,
    /// What each band holds in a tile that is left out of the file.
    fills: Vec<f64>,
    /// Whether each chunk has many bands, and so is worth keeping from one band to the next.
    keeps_chunks: bool,
    kept: Mutex<HashMap<u32, Arc<Chunk>>>,
    /// Holding it spares a zipped file from being unpacked again for each block.
    on_disk: Mutex<Option<Arc<OnDisk>>>,
}

/// GDAL's mask is a further page of the file, or a file beside it, or a band of opacity.
fn find_mask(member: &Member, tiff: &mut Tiff, layout: &Layout) -> Result<Option<(Page, usize)>> {
    let fits = |other: &Layout| other.size == layout.size;
    if let Some((number, layout)) = tiff.mask_page()?.filter(|(_, mask)| fits(mask)) {
        return Ok(Some((Page { member: member.clone(), number, layout }, 0)));
    }
    if let Some(beside) = member.companion(&format!("{}.msk", member.ending())) {
        let mask = Tiff::open(&beside, 0)?.layout()?;
        if !fits(&mask) {
            return Err(Error::in_file(
                &beside.path,
                "is not the size of the raster that it masks; remove it, or make it again",
            ));
        }
        return Ok(Some((Page { member: beside, number: 0, layout: mask }, 0)));
    }
    Ok(layout.has_alpha.then(|| (Page { member: member.clone(), number: 0, layout: layout.clone() }, layout.bands - 1)))
}

pub fn open(member: &Member) -> Result<Image> {
    guarded(&member.path, || {
        let mut tiff = Tiff::open(member, 0)?;
        let layout = tiff.layout()?;
        let cells = placement::grid(&mut tiff, &layout)?;
        let bands = metadata::bands(member, &mut tiff, layout.bands - usize::from(layout.has_alpha))?;
        let has_palette = tiff.has_palette();
        let mask = find_mask(member, &mut tiff, &layout)?;
        let fills = bands.iter().map(|band| band.packing.markers.first().copied().unwrap_or(0.0)).collect();
        let chunk = layout.chunk;
        let keeps_chunks = layout.is_interleaved && bands.len() > 1;
        let page = Page { member: member.clone(), number: 0, layout };
        let pixels =
            Arc::new(GeoTiff { page, mask, fills, keeps_chunks, kept: Mutex::default(), on_disk: Mutex::default() });
        Ok(Image { bands, cells, chunk, has_palette, pixels })
    })
}

impl Page {
    /// One `band` within a `block`. `chunk` decodes the chunk with a number, or finds that the file leaves it out.
    fn assemble(
        &self,
        band: usize,
        block: &Block,
        fill: f64,
        mut chunk: impl FnMut(u32) -> Result<Option<Arc<Chunk>>>,
    ) -> Result<Vec<f64>> {
        let [rows, columns] = block;
        let [height, width] = self.layout.chunk;
        let mut numbers = vec![fill; rows.len() * columns.len()];
        for down in rows.start / height..rows.end.div_ceil(height) {
            for across in columns.start / width..columns.end.div_ceil(width) {
                let Some(chunk) = chunk(self.layout.chunk_number(band, down, across))? else { continue };
                let first = columns.start.max(across * width);
                let end = columns.end.min((across + 1) * width);
                for row in rows.start.max(down * height)..rows.end.min((down + 1) * height) {
                    let line =
                        &mut numbers[(row - rows.start) * columns.len()..][first - columns.start..end - columns.start];
                    chunk.copy_line(band, row - down * height, first - across * width, line);
                }
            }
        }
        Ok(numbers)
    }

    fn read(&self, band: usize, block: &Block, fill: f64) -> Result<Vec<f64>> {
        let mut tiff = Tiff::open(&self.member, self.number)?;
        self.assemble(band, block, fill, |number| Ok(tiff.chunk(&self.layout, number)?.map(Arc::new)))
    }
}

impl GeoTiff {
    fn read_keeping(&self, band: usize, block: &Block) -> Result<Vec<f64>> {
        let Page { member, layout, .. } = &self.page;
        let mut kept = self.kept.lock().unwrap_or_else(PoisonError::into_inner);
        let mut tiff = None;
        self.page.assemble(band, block, self.fills[band], |number| {
            if let Some(chunk) = kept.get(&number) {
                return Ok(Some(chunk.clone()));
            }
            if (kept.len() as u64 + 1).saturating_mul(layout.chunk_bytes()) > limits::HELD_BYTES {
                let problem = format!(
                    "has all its bands in each tile, and more of those than the limit of {} GiB; store each band \
                     apart, as with `gdal_translate -co INTERLEAVE=BAND -co COMPRESS=DEFLATE IN OUT.tif`",
                    limits::HELD_BYTES >> 30
                );
                return Err(Error::in_file(&member.path, problem));
            }
            let tiff = match &mut tiff {
                Some(tiff) => tiff,
                None => tiff.insert(Tiff::open(member, 0)?),
            };
            let chunk = tiff.chunk(layout, number)?.map(Arc::new);
            kept.extend(chunk.clone().map(|chunk| (number, chunk)));
            Ok(chunk)
        })
    }
}

impl Pixels for GeoTiff {
    fn read(&self, band: usize, block: &Block) -> Result<Values> {
        let path = &self.page.member.path;
        if block[0].len() * block[1].len() > limits::GRID_CELLS {
            let problem =
                format!("has more cells around the places than the limit of {}; coarsen it", limits::GRID_CELLS);
            return Err(Error::in_file(path, problem));
        }
        *self.on_disk.lock().unwrap_or_else(PoisonError::into_inner) = Some(self.page.member.on_disk()?);
        guarded(path, || {
            let mut numbers = if self.keeps_chunks {
                self.read_keeping(band, block)?
            } else {
                self.page.read(band, block, self.fills[band])?
            };
            if let Some((page, band)) = &self.mask {
                let masked =
                    numbers.iter_mut().zip(page.read(*band, block, 0.0)?).filter(|(_, opacity)| *opacity == 0.0);
                masked.for_each(|(number, _)| *number = f64::NAN);
            }
            Ok(Values::Double(numbers))
        })
    }

    fn close(&self) {
        self.kept.lock().unwrap_or_else(PoisonError::into_inner).clear();
        *self.on_disk.lock().unwrap_or_else(PoisonError::into_inner) = None;
    }
}
