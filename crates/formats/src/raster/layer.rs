//! What every format of raster gives: named arrays, their cells, their steps in time, and their values.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

use cropcurve_base::message::excerpt;
use cropcurve_base::{Error, Result};
use cropcurve_exposure::time_axis::Calendar;

use super::packing::Packing;
use super::window::{Block, Plane, StoredGrid, Window};

pub const COARSE: &str = "has steps longer than a day, which do not show a day's heat; use daily or hourly data";
/// Consecutive steps are read together, up to this many values.
const VALUES_AT_ONCE: usize = 1 << 22;

/// A variable of a NetCDF file, or the bands of an image that have one name.
#[derive(Clone, Debug, Default)]
pub struct Array {
    pub name: String,
    /// Its attributes that are text, under the names that the CF conventions give them.
    pub texts: BTreeMap<String, String>,
}

impl Array {
    /// An attribute's text, which is empty if there is none.
    pub fn text(&self, attribute: &str) -> &str {
        self.texts.get(attribute).map_or("", |text| text.trim_matches(|c: char| c.is_whitespace() || c == '\0'))
    }
}

/// An array's steps in time. Times are in seconds since the start of year 0, in UTC.
#[derive(Clone)]
pub struct Steps {
    pub calendar: Calendar,
    pub stamps: Vec<i64>,
    /// Each one's start and end, where the file gives them.
    pub bounds: Option<Vec<[i64; 2]>>,
    /// The seconds by which the file's own clock is ahead of UTC.
    pub zone_seconds: i64,
    /// Whether the Climate Data Store made each step from a day's hours. Such files keep the attributes of the hours.
    pub are_daily_statistics: bool,
}

pub trait Raster {
    /// The arrays that have rows and columns.
    fn arrays(&self) -> Vec<&Array>;
    /// The steps of the array with this `name`.
    fn steps(&self, name: &str) -> Result<Steps>;
    fn layer(&self, name: &str) -> Result<Layer>;
}

/// What takes one step of a block: its versions, of which the first that has a value counts, and their packing.
pub type TakeStep<'a> = &'a mut dyn FnMut(&[Plane], &Packing);

/// A format's own way to an array's numbers. It holds its file open only from a `read` to the next `close`.
pub trait Store: Send + Sync {
    /// Hands a `block` at each of some `steps` to `take`, in order.
    fn read(&self, block: &Block, steps: Range<usize>, take: TakeStep) -> Result<()>;
    fn close(&self);
}

/// One array, ready to be read.
pub struct Layer {
    pub path: PathBuf,
    pub array: Array,
    pub cells: Arc<StoredGrid>,
    /// The number of its steps or bands.
    pub planes: usize,
    /// The rows and the columns of the pieces in which it is stored.
    pub chunk: [usize; 2],
    /// Whether it has a table of colours, as maps of classes have.
    pub has_palette: bool,
    /// Whether 0 marks a gap, as it does in rasters that leave out whatever has no cropland.
    pub marks_zero: bool,
    pub(super) store: Box<dyn Store>,
}

impl Layer {
    pub fn error(&self, problem: impl std::fmt::Display) -> Error {
        Error::at(&self.path, format!("variable {}", excerpt(&self.array.name)), problem)
    }

    /// Hands the `window`'s values at each of some `steps` to `take`, in order. Each is multiplied by `scale` and moved
    /// by `offset`, and is NaN if it is missing.
    pub fn read(
        &self,
        window: &Window,
        steps: Range<usize>,
        [scale, offset]: [f64; 2],
        take: &mut dyn FnMut(Vec<f64>),
    ) -> Result<()> {
        let mut gather = |versions: &[Plane], packing: &Packing| {
            let packing = packing.then(scale, offset);
            let mut values = window.gather(&versions[0], &packing);
            for version in &versions[1..] {
                let pairs = values.iter_mut().zip(window.gather(version, &packing));
                pairs.filter(|(value, _)| value.is_nan()).for_each(|(value, other)| *value = other);
            }
            take(values);
        };
        let at_once = (VALUES_AT_ONCE / window.area().max(1)).max(1);
        for first in steps.clone().step_by(at_once) {
            self.store.read(&window.block, first..steps.end.min(first + at_once), &mut gather)?;
        }
        Ok(())
    }

    /// Every value in a `block` of its first plane, row after row.
    pub fn read_block(&self, block: &Block) -> Result<Vec<f64>> {
        let columns = block[1].start as u32..block[1].end as u32;
        let cells = block[0].clone().flat_map(|row| columns.clone().map(move |column| [row as u32, column]));
        let mut values = Vec::new();
        self.read(&Window::around(cells.collect()), 0..1, [1.0, 0.0], &mut |read| values = read)?;
        Ok(values)
    }

    /// Lets go of its file, which a later read opens again.
    pub fn close(&self) {
        self.store.close();
    }
}
