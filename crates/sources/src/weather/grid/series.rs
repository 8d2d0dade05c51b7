//! One variable of one file, in any format.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use cropcurve_base::message::excerpt;
use cropcurve_base::{Error, Result, limits};
use cropcurve_exposure::space::cells::CellGrid;
use cropcurve_exposure::time_axis::{Calendar, DAY_SECONDS};
use cropcurve_exposure::variable::Variable;
use cropcurve_formats::bundle::ZIP_MAGIC;
use cropcurve_formats::netcdf::cf::{self, Steps};
use cropcurve_formats::netcdf::dataset::{Dataset, NetcdfVariable, Values, is_netcdf};
use cropcurve_formats::netcdf::packing::Packing;
use cropcurve_formats::netcdf::plane::{Layout, Window};
use cropcurve_formats::raster::bil::Raster;
use cropcurve_formats::table::ReadOptions;
use cropcurve_formats::{text, unpack};

use super::{VariableNames, variables};

/// Consecutive steps are read together, up to this many values.
const VALUES_AT_ONCE: usize = 1 << 22;

enum Store {
    /// The file is open only while its days are being read.
    NetCdf {
        variable: NetcdfVariable,
        open: Mutex<Option<Arc<Dataset>>>,
        chunk: Option<Vec<usize>>,
    },
    Bil(Raster),
}

pub struct Series {
    pub path: PathBuf,
    pub name: String,
    pub quantity: Variable,
    pub layout: Layout,
    pub steps: Steps,
    /// To °C, or to mm in its step or in its rate's unit of time.
    pub packing: Packing,
    pub per_seconds: Option<f64>,
    /// Whether a stamp is the end of the step that it sums, as in ERA5.
    pub is_stamped_at_end: bool,
    store: Store,
}

fn of_netcdf(path: &Path, names: &VariableNames, read_options: &ReadOptions) -> Result<Vec<(Series, CellGrid)>> {
    let dataset = Dataset::open(path, 0)?;
    let describe = |(quantity, variable): (Variable, &NetcdfVariable)| {
        let cells = cf::cells(&dataset, variable)?;
        let steps = cf::steps(&dataset, variable)?;
        let is_known = |position| cells.layout.positions.contains(&position) || steps.position == Some(position);
        if let Some((_, (name, length))) =
            variable.dimensions.iter().enumerate().find(|(at, (_, length))| !is_known(*at) && *length != 1)
        {
            let problem = format!(
                "has {length} values along {}, beside time and place; keep one, as with `ncks -d`",
                excerpt(name)
            );
            return Err(dataset.error(variable, problem));
        }
        if cells.are_sparse {
            read_options.warn(
                path,
                "has gaps between its cells' bounds; each cell is taken to reach halfway to its neighbours",
            );
        }
        let chunk = dataset.chunk_shape(variable);
        if chunk.is_none() && !steps.instants.is_empty() {
            // A file that was cut short lacks its last value.
            dataset.read(
                variable,
                &variable.everything().into_iter().map(|all| all.end - 1..all.end).collect::<Vec<_>>(),
            )?;
        }
        let unit = variables::unit(&dataset, variable, quantity)?;
        let series = Series {
            path: path.to_owned(),
            name: variable.name.clone(),
            quantity,
            layout: cells.layout,
            steps,
            packing: Packing::of(variable).then(unit.scale(), unit.offset()),
            per_seconds: unit.per_seconds,
            is_stamped_at_end: ["tp", "mtpr", "mn2t", "mx2t"].contains(&variable.name.as_str())
                || ["accum", "avg"].contains(&variable.text("GRIB_stepType")),
            store: Store::NetCdf { variable: variable.clone(), open: Mutex::default(), chunk },
        };
        Ok((series, cells.grid))
    };
    variables::choose(&dataset, names)?.into_iter().map(describe).collect()
}

fn of_bil(path: &Path) -> Result<(Series, CellGrid)> {
    let raster = Raster::open(path)?;
    let grid = raster.grid.clone();
    let start = raster.day * DAY_SECONDS;
    let series = Series {
        path: path.to_owned(),
        name: raster.quantity.definition().key.to_owned(),
        quantity: raster.quantity,
        layout: Layout {
            positions: [0, 1],
            descends: [true, false],
            lengths: [grid.latitudes.count(), grid.longitudes.count()],
        },
        steps: Steps {
            position: None,
            calendar: Calendar::Gregorian,
            instants: vec![start],
            bounds: Some(vec![[start, start + DAY_SECONDS]]),
        },
        packing: Packing::plain(raster.fill),
        per_seconds: None,
        is_stamped_at_end: false,
        store: Store::Bil(raster),
    };
    Ok((series, grid))
}

impl Series {
    /// The weather in a file, each variable with its cells.
    pub fn all_in(path: &Path, names: &VariableNames, read_options: &ReadOptions) -> Result<Vec<(Self, CellGrid)>> {
        let head = unpack::head(path)?;
        let problem = match &head[..] {
            _ if is_netcdf(&head) => return of_netcdf(path, names, read_options),
            _ if head.starts_with(ZIP_MAGIC)
                || path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("bil")) =>
            {
                return Ok(vec![of_bil(path)?]);
            }
            [] => "is empty; download it again",
            [b'G', b'R', b'I', b'B', ..] => {
                "is a GRIB file; convert it, as with `grib_to_netcdf`, or download it as NetCDF"
            }
            [0x1f, 0x8b, ..] => "is packed with gzip; unpack it",
            _ if text::is_web_page(&head) => "is a web page, not data; download it again",
            _ => "is not NetCDF or PRISM's BIL, or is damaged at its start; name only such files",
        };
        Err(Error::in_file(path, problem))
    }

    pub fn error(&self, problem: impl std::fmt::Display) -> Error {
        Error::at(&self.path, format!("variable {}", excerpt(&self.name)), problem)
    }

    /// Room for the chunks that one step's window meets, where later steps will meet them again.
    fn cache_bytes(&self, chunk: &[usize], ranges: &[Range<usize>]) -> usize {
        if self.steps.position.and_then(|position| chunk.get(position)).is_none_or(|&steps| steps <= 1) {
            return 0;
        }
        let spanned =
            |(&length, range): (&usize, &Range<usize>)| length.saturating_mul(range.len().div_ceil(length.max(1)) + 1);
        // Time counts twice, for the days that are read at once may lie on both sides of a chunk's end.
        chunk.iter().zip(ranges).map(spanned).fold(4, usize::saturating_mul).min(2 * limits::CHUNK_BYTES)
    }

    fn block(&self, ranges: &[Range<usize>]) -> Result<Values> {
        match &self.store {
            Store::Bil(raster) => raster.read(&self.path, ranges),
            Store::NetCdf { variable, open, chunk } => {
                let mut slot = open.lock().unwrap_or_else(PoisonError::into_inner);
                let dataset = match &*slot {
                    Some(dataset) => dataset.clone(),
                    None => {
                        let cache_bytes = chunk.as_ref().map_or(0, |chunk| self.cache_bytes(chunk, ranges));
                        slot.insert(Arc::new(Dataset::open(&self.path, cache_bytes)?)).clone()
                    }
                };
                drop(slot);
                dataset.read(variable, ranges)
            }
        }
    }

    /// Hands the `window`'s cells at each of some `steps` to `take`, in order.
    pub fn read(&self, window: &Window, steps: Range<usize>, take: &mut dyn FnMut(Vec<f64>)) -> Result<()> {
        let mut ranges =
            window.ranges(if let Store::NetCdf { variable, .. } = &self.store { variable.dimensions.len() } else { 2 });
        let at_once = (VALUES_AT_ONCE / window.area().max(1)).max(1);
        for run in steps.clone().step_by(at_once).map(|first| first..steps.end.min(first + at_once)) {
            self.steps.position.into_iter().for_each(|position| ranges[position] = run.clone());
            let block = self.block(&ranges)?;
            for step in run {
                take(window.gather(
                    &block,
                    &ranges,
                    self.steps.position.map(|position| (position, step)).as_slice(),
                    &self.packing,
                ));
            }
        }
        Ok(())
    }

    pub fn close(&self) {
        if let Store::NetCdf { open, .. } = &self.store {
            *open.lock().unwrap_or_else(PoisonError::into_inner) = None;
        }
    }
}
