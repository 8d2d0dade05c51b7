//! What a set of files holds: one calendar, a grid for each variable, and where each step of each variable is.

pub(super) mod sampling;
pub(super) mod series;
pub(super) mod timeline;
pub(super) mod variables;

use std::path::PathBuf;

use cropcurve_base::message::{excerpt, file_name, shortlist};
use cropcurve_base::{Error, Result, parallel, progress};
use cropcurve_exposure::space::cells::CellGrid;
use cropcurve_exposure::time_axis::Calendar;
use cropcurve_exposure::variable::{ByVariable, Variable};
use cropcurve_formats::raster;
use cropcurve_formats::table::ReadOptions;

use self::sampling::{Verdict, review};
use self::series::{Found, Series};
use self::timeline::{Timeline, is_local_midnight, timeline};
use self::variables::NAMING;
use super::GridSettings;

/// Files whose headers are read together, and whose axes are then in memory together.
const FILES_AT_ONCE: usize = 256;
const REGRID: &str = "bring them to one grid, as with `cdo remapbil`, or run them separately";

pub struct Catalogue {
    /// One grid for the temperatures, and another for precipitation unless it has the same cells; each with its variables.
    pub(super) grids: Vec<(CellGrid, Vec<Variable>)>,
    pub calendar: Calendar,
    pub(super) series: Vec<Series>,
    pub(super) timelines: ByVariable<Option<Timeline>>,
}

/// The `files` that are meant as weather. A pattern or a folder may also catch a raster's sidecars, and the cropland.
fn meant<'a>(files: &'a [PathBuf], settings: &GridSettings) -> Vec<&'a PathBuf> {
    let cropland = settings.cropland.as_ref().and_then(|path| path.canonicalize().ok());
    let is_cropland = |path: &PathBuf| cropland.is_some() && path.canonicalize().ok() == cropland;
    let meant: Vec<_> = files.iter().filter(|path| !raster::is_sidecar(path) && !is_cropland(path)).collect();
    if meant.is_empty() { files.iter().collect() } else { meant }
}

fn read_headers(files: &[PathBuf], settings: &GridSettings, read_options: &ReadOptions) -> Result<Vec<Series>> {
    let files = meant(files, settings);
    let mut all = Found::default();
    // Thousands of files may have the same cells, which are then held once.
    let mut distinct_cells = Vec::new();
    let bar = progress::bar("headers", files.len() as u64);
    for files in files.chunks(FILES_AT_ONCE) {
        for found in parallel::each(files, |path| Series::all_in(path, &settings.variables, read_options))? {
            all.passed_over.extend(found.passed_over);
            for mut series in found.series {
                match distinct_cells.iter().find(|cells| **cells == series.layer.cells) {
                    Some(cells) => series.layer.cells.clone_from(cells),
                    None => distinct_cells.push(series.layer.cells.clone()),
                }
                let name = excerpt(series.name());
                let steps = series.steps.stamps.len();
                read_options.explain(series.path(), format_args!("grid: {}", series.layer.cells.grid));
                read_options.explain(
                    series.path(),
                    format_args!("variable {name}: {}; time steps: {steps}", series.quantity.noun()),
                );
                all.series.push(series);
            }
        }
        bar.inc(files.len() as u64);
    }
    if all.series.is_empty() {
        return Err(all.passed_over.into_iter().next().unwrap_or_else(|| Error::internal("no grid was named")));
    }
    if !all.passed_over.is_empty() {
        let names = all
            .passed_over
            .iter()
            .map(|error| if let Error::File { path, .. } = error { file_name(path) } else { error.to_string() });
        let count = all.passed_over.len();
        read_options.note(format_args!(
            "The grids have files with no temperature or precipitation, skipped ({count}): {}",
            shortlist(names)
        ));
    }
    Ok(all.series)
}

/// The timelines of the daily variables that can be used. Readings of the temperature stand in for an extreme that is lacking.
fn usable_timelines(
    series: &[Series],
    settings: &GridSettings,
    read_options: &ReadOptions,
) -> Result<ByVariable<Option<Timeline>>> {
    let mut timelines = ByVariable::<Option<Timeline>>::default();
    let mut useless = Vec::new();
    for variable in Variable::all() {
        let is_reading = variable == Variable::Temperature;
        if is_reading && Variable::EXTREMES.iter().all(|&extreme| timelines[extreme].is_some()) {
            continue;
        }
        let Some(timeline) = timeline(series, variable, settings.offset_seconds())? else { continue };
        match review(&timeline, series, settings) {
            (Verdict::Sound, _) => {}
            (Verdict::Doubtful(doubt), about) => read_options.warn(about.path(), doubt),
            // The user has asked for this very variable.
            (Verdict::Useless(problem), about) if is_reading && settings.variables.of(variable).is_some() => {
                return Err(about.layer.error(problem));
            }
            (Verdict::Useless(problem), about) => {
                useless.push((about, problem));
                continue;
            }
        }
        if is_reading {
            for extreme in timelines.extremes_mut() {
                extreme.get_or_insert_with(|| timeline.clone());
            }
        } else {
            timelines[variable] = Some(timeline);
        }
    }
    if timelines.values().all(Option::is_none) {
        let (about, problem) = useless.first().copied().unwrap_or((&series[0], "has no time step; download it again"));
        return Err(about.layer.error(problem));
    }
    for (about, problem) in useless {
        read_options.warn(about.path(), format_args!("has {}, which is not read: it {problem}", excerpt(about.name())));
    }
    Ok(timelines)
}

/// The first series of a `timeline`, once all its others are known to have the same cells.
fn on_one_grid<'a>(timeline: &Timeline, all: &'a [Series]) -> Result<&'a Series> {
    let first = timeline.first_series(all);
    let common = &first.layer.cells;
    let differs = |series: &Series| {
        !std::sync::Arc::ptr_eq(&series.layer.cells, common) && !common.grid.matches(&series.layer.cells.grid)
    };
    match timeline.find_series(all, differs) {
        Some(other) => Err(other_grid(other, first)),
        None => Ok(first),
    }
}

fn other_grid(series: &Series, first: &Series) -> Error {
    let [own, common] = [series, first].map(|series| &series.layer.cells.grid);
    series.layer.error(format!("is on a different grid ({own}) than {} ({common}); {REGRID}", first.path().display()))
}

fn grids(timelines: &ByVariable<Option<Timeline>>, all: &[Series]) -> Result<Vec<(CellGrid, Vec<Variable>)>> {
    let mut grids: Vec<(CellGrid, Vec<Variable>, &Series)> = Vec::new();
    for (variable, timeline) in timelines.iter() {
        let Some(timeline) = timeline else { continue };
        let series = on_one_grid(timeline, all)?;
        let own = &series.layer.cells.grid;
        match grids.last_mut() {
            Some((grid, variables, _)) if grid.matches(own) => variables.push(variable),
            // A day's curve needs both extremes in one cell, so the cells are the pieces into which their grids cut each other.
            Some((grid, variables, first)) if variable == Variable::Tmax => {
                *grid = grid.overlay(own).ok_or_else(|| other_grid(series, first))?;
                raster::window::check_size(series.path(), grid)?;
                variables.push(variable);
            }
            _ => grids.push((own.clone(), vec![variable], series)),
        }
    }
    Ok(grids.into_iter().map(|(grid, variables, _)| (grid, variables)).collect())
}

impl Catalogue {
    pub fn open(files: &[PathBuf], settings: &GridSettings, read_options: &ReadOptions) -> Result<Self> {
        let series = read_headers(files, settings, read_options)?;
        if let Some(name) = settings.variables.given().find(|name| series.iter().all(|series| series.name() != *name)) {
            let problem = format!("has no variable {}, and no other file has it; {NAMING}", excerpt(name));
            return Err(Error::in_file(&files[0], problem));
        }
        let calendar = series[0].steps.calendar;
        if let Some(other) = series.iter().find(|other| other.steps.calendar != calendar) {
            return Err(other
                .layer
                .error(format!("has a different calendar from {}; run them separately", series[0].path().display())));
        }
        let timelines = usable_timelines(&series, settings, read_options)?;
        let catalogue = Self { grids: grids(&timelines, &series)?, calendar, series, timelines };
        catalogue.review_offset(settings.offset_seconds(), read_options);
        Ok(catalogue)
    }

    /// Warns of an `offset` from UTC that changes nothing, and of one that the files suggest.
    fn review_offset(&self, offset: i64, read_options: &ReadOptions) {
        let timelines = || self.timelines.values().flatten();
        if offset == 0 {
            let zoned = timelines()
                .filter(|timeline| !timeline.is_daily())
                .find_map(|timeline| timeline.find_series(&self.series, |series| series.steps.zone_seconds != 0));
            if let Some(series) = zoned {
                let hours = series.steps.zone_seconds as f64 / 3600.0;
                let warning = format!(
                    "states a time zone, but its hours are grouped into UTC days; for local days, set `utc_offset` or \
                     --utc-offset to {hours}"
                );
                read_options.warn(series.path(), warning);
            }
        } else if timelines().all(|timeline| timeline.is_daily() && !is_local_midnight(timeline.steps[0].stamp, offset))
        {
            read_options.warn(self.series[0].path(), "has daily steps, so the offset from UTC changes nothing");
        }
    }
}
