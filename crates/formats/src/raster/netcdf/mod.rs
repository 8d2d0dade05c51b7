//! Grids in NetCDF files, by the CF conventions.

pub mod axes;
pub mod dataset;
mod mapping;
pub mod time;

use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use cropcurve_base::message::excerpt;
use cropcurve_base::{Error, Result, limits};

use self::dataset::{Dataset, NetcdfVariable};
use super::layer::{Array, Layer, Raster, Steps, Store, TakeStep};
use super::packing::Packing;
use super::window::{Block, Plane, Values};
use crate::member::Member;

/// The axis on which an ERA5 download has its final data and its preliminary data. Each hour is in one of them.
const VERSIONS: &str = "expver";

pub fn is_netcdf(head: &[u8]) -> bool {
    head.starts_with(b"CDF") || head.starts_with(b"\x89HDF")
}

pub struct NetCdf {
    member: Member,
    dataset: Dataset,
}

impl NetCdf {
    pub fn open(member: &Member) -> Result<Self> {
        Ok(Self { member: member.clone(), dataset: Dataset::open(member, 0)? })
    }

    fn variable(&self, name: &str) -> Result<&NetcdfVariable> {
        self.dataset.variable(name).ok_or_else(|| Error::internal("no variable has that name"))
    }
}

impl Raster for NetCdf {
    fn arrays(&self) -> Vec<&Array> {
        axes::gridded(&self.dataset).map(|variable| &variable.array).collect()
    }

    fn steps(&self, name: &str) -> Result<Steps> {
        time::steps(&self.dataset, self.variable(name)?)
    }

    fn layer(&self, name: &str) -> Result<Layer> {
        let dataset = &self.dataset;
        let variable = self.variable(name)?;
        let (cells, spatial) = axes::cells(dataset, variable)?;
        let time = time::find_axis(dataset, variable).map(|(position, _)| position);
        let versions = variable.dimensions.iter().position(|(name, length)| name == VERSIONS && *length > 0);
        for (position, (name, length)) in variable.dimensions.iter().enumerate() {
            if !(spatial.contains(&position) || [time, versions].contains(&Some(position)) || *length == 1) {
                let cure = "keep one, as with `ncks -d NAME,0 IN.nc OUT.nc`";
                let problem = format!("has {length} values along {}, beside time and place; {cure}", excerpt(name));
                return Err(dataset.error(variable, problem));
            }
        }
        let chunk = dataset.chunk_shape(variable);
        let planes = time.map_or(1, |position| variable.dimensions[position].1);
        if chunk.is_none() && planes > 0 {
            // A file that was cut short lacks its last value.
            let last: Vec<_> = variable.everything().into_iter().map(|all| all.end - 1..all.end).collect();
            dataset.read(variable, &last)?;
        }
        let length_of_chunk = |position: usize| chunk.as_ref().and_then(|chunk| chunk.get(position).copied());
        Ok(Layer {
            path: dataset.path.clone(),
            array: variable.array.clone(),
            cells: Arc::new(cells),
            planes,
            chunk: spatial.map(|position| length_of_chunk(position).unwrap_or(1).max(1)),
            has_palette: variable.has("flag_values"),
            marks_zero: variable.packing().markers.contains(&0.0),
            store: Box::new(VariableStore {
                member: self.member.clone(),
                packing: variable.packing(),
                variable: variable.clone(),
                spatial,
                time,
                versions,
                chunk,
                open: Mutex::default(),
            }),
        })
    }
}

/// The ranges of a variable with so many `dimensions` that take a `block` of its `spatial` ones, and the first index of
/// any other.
pub fn ranges(dimensions: usize, spatial: [usize; 2], block: &Block) -> Vec<Range<usize>> {
    let mut ranges = vec![0..1; dimensions];
    for (position, range) in spatial.into_iter().zip(block) {
        ranges[position] = range.clone();
    }
    ranges
}

/// The plane, among `values` that were read from some `ranges`, that is at some `indices` into the dimensions that are
/// not `spatial`. Each index comes after its dimension's position.
pub fn plane<'a>(
    values: &'a Values,
    ranges: &[Range<usize>],
    spatial: [usize; 2],
    indices: &[Option<(usize, usize)>],
) -> Plane<'a> {
    let stride = |position: usize| ranges[position + 1..].iter().map(Range::len).product::<usize>();
    let offsets =
        indices.iter().flatten().map(|&(position, index)| (index - ranges[position].start) * stride(position));
    Plane { values, start: offsets.sum(), strides: spatial.map(stride) }
}

struct VariableStore {
    member: Member,
    variable: NetcdfVariable,
    packing: Packing,
    /// Where the rows and the columns, time and the versions stand among the dimensions.
    spatial: [usize; 2],
    time: Option<usize>,
    versions: Option<usize>,
    /// A chunk's length along each dimension.
    chunk: Option<Vec<usize>>,
    open: Mutex<Option<Arc<Dataset>>>,
}

impl VariableStore {
    /// Room for the chunks that some `ranges` meet, where later steps will meet them again.
    fn cache_bytes(&self, ranges: &[Range<usize>]) -> usize {
        let Some(chunk) = &self.chunk else { return 0 };
        if self.time.and_then(|position| chunk.get(position)).is_none_or(|&steps| steps <= 1) {
            return 0;
        }
        let spanned =
            |(&length, range): (&usize, &Range<usize>)| length.saturating_mul(range.len().div_ceil(length.max(1)) + 1);
        // Time counts twice, for the days that are read at once may lie on both sides of a chunk's end.
        chunk.iter().zip(ranges).map(spanned).fold(4, usize::saturating_mul).min(2 * limits::CHUNK_BYTES)
    }

    fn dataset(&self, ranges: &[Range<usize>]) -> Result<Arc<Dataset>> {
        let mut open = self.open.lock().unwrap_or_else(PoisonError::into_inner);
        match &*open {
            Some(dataset) => Ok(dataset.clone()),
            None => Ok(open.insert(Arc::new(Dataset::open(&self.member, self.cache_bytes(ranges))?)).clone()),
        }
    }
}

impl Store for VariableStore {
    fn read(&self, block: &Block, steps: Range<usize>, take: TakeStep) -> Result<()> {
        let mut ranges = ranges(self.variable.dimensions.len(), self.spatial, block);
        let versions = self.versions.map_or(0..1, |position| 0..self.variable.dimensions[position].1);
        for (position, range) in [(self.time, &steps), (self.versions, &versions)] {
            if let Some(position) = position {
                ranges[position] = range.clone();
            }
        }
        let values = self.dataset(&ranges)?.read(&self.variable, &ranges)?;
        for step in steps {
            let of_version = |version| {
                plane(&values, &ranges, self.spatial, &[self.time.zip(Some(step)), self.versions.zip(Some(version))])
            };
            take(&versions.clone().map(of_version).collect::<Vec<_>>(), &self.packing);
        }
        Ok(())
    }

    fn close(&self) {
        *self.open.lock().unwrap_or_else(PoisonError::into_inner) = None;
    }
}
