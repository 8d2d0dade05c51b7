//! What a set of files holds: one grid, one calendar, and where each step of each variable is.

use std::path::PathBuf;

use cropcurve_base::message::excerpt;
use cropcurve_base::{Error, Result, parallel, progress};
use cropcurve_exposure::space::cells::CellGrid;
use cropcurve_exposure::time_axis::{Calendar, DAY_SECONDS};
use cropcurve_exposure::variable::{ByVariable, Variable};
use cropcurve_formats::netcdf::cf::COARSE;
use cropcurve_formats::table::ReadOptions;

use super::GridSettings;
use super::series::Series;
use super::variables::NAMING;

const HOUR: i64 = 3600;
/// Temperatures further apart than this say too little of a day's extremes.
const LONGEST_SNAPSHOT_STEP: i64 = 6 * HOUR;
const SHORTEST_MONTH: i64 = 28 * DAY_SECONDS;
/// Files whose headers are read together, and whose axes are then in memory together.
const FILES_AT_ONCE: usize = 256;

/// One step of one series.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Step {
    pub instant: i64,
    pub series: u32,
    pub index: u32,
}

/// All the steps of one quantity, in order of time.
#[derive(Clone)]
pub struct Timeline {
    pub steps: Vec<Step>,
    /// The length of a step; at most a day.
    pub seconds: i64,
}

pub struct Catalogue {
    pub grid: CellGrid,
    pub calendar: Calendar,
    pub(super) series: Vec<Series>,
    pub(super) timelines: ByVariable<Option<Timeline>>,
}

fn least_gap(instants: impl Iterator<Item = i64>) -> Option<i64> {
    let mut instants: Vec<i64> = instants.collect();
    instants.sort_unstable();
    instants.windows(2).map(|pair| pair[1] - pair[0]).filter(|&gap| gap > 0).min()
}

/// The length of a series's steps, where its own file shows that.
fn own_step(series: &Series) -> Option<i64> {
    let bounded =
        series.steps.bounds.iter().flatten().map(|[start, end]| (end - start).abs()).max().filter(|&length| length > 0);
    let gap = least_gap(series.steps.instants.iter().copied());
    gap.into_iter().chain(bounded).min()
}

fn timeline(all: &[Series], quantity: Variable) -> Result<Option<Timeline>> {
    let of_quantity = || (0u32..).zip(all).filter(|(_, series)| series.quantity == quantity);
    let steps_of = |(series, own): (u32, &Series)| {
        (0..).zip(own.steps.instants.clone()).map(move |(index, instant)| Step { instant, series, index })
    };
    let mut steps: Vec<Step> = of_quantity().flat_map(steps_of).collect();
    steps.sort_unstable();
    let Some(first) = steps.first().map(|step| &all[step.series as usize]) else { return Ok(None) };
    let stated: Vec<(i64, &Series)> =
        of_quantity().filter_map(|(_, series)| Some((own_step(series)?, series))).collect();
    // Files of one step each show their step only together; days may be missing among them, but not always a month.
    let across =
        least_gap(steps.iter().map(|step| step.instant)).filter(|gap| !(DAY_SECONDS..SHORTEST_MONTH).contains(gap));
    let shortest = stated.iter().copied().min_by_key(|(seconds, _)| *seconds);
    let (seconds, example) = shortest.unwrap_or((across.unwrap_or(DAY_SECONDS), first));
    if let Some((_, series)) =
        stated.iter().chain([&(seconds, example)]).find(|(seconds, _)| *seconds >= DAY_SECONDS * 3 / 2)
    {
        return Err(series.error(COARSE));
    }
    let seconds = if seconds > DAY_SECONDS * 3 / 4 { DAY_SECONDS } else { seconds };
    if let Some((_, other)) = stated.iter().find(|(own, _)| seconds < DAY_SECONDS && *own != seconds) {
        return Err(other.error(format!(
            "has longer steps than {} has; use files with one length of step",
            example.path.display()
        )));
    }
    if DAY_SECONDS % seconds != 0 {
        return Err(example.error(format!(
            "has steps of {} minutes, which do not divide a day; use hourly or daily data",
            seconds / 60
        )));
    }
    let slot = |step: &Step| step.instant.div_euclid(seconds);
    if let Some([earlier, later]) = steps.array_windows().find(|[a, b]| slot(a) == slot(b)) {
        let [earlier_series, series] = [earlier, later].map(|step| &all[step.series as usize]);
        let date = series.steps.calendar.date(later.instant.div_euclid(DAY_SECONDS));
        let problem = format!(
            "gives {} of {date} twice: it is also in {}; keep one of the two",
            quantity.noun(),
            earlier_series.path.display()
        );
        return Err(series.error(problem));
    }
    Ok(Some(Timeline { steps, seconds }))
}

fn read_headers(
    files: &[PathBuf],
    settings: &GridSettings,
    read_options: &ReadOptions,
) -> Result<(Vec<Series>, CellGrid)> {
    let mut all = Vec::<Series>::new();
    let mut common = None::<CellGrid>;
    let bar = progress::bar("headers", files.len() as u64);
    for files in files.chunks(FILES_AT_ONCE) {
        for (series, grid) in
            parallel::each(files, |path| Series::all_in(path, &settings.variables, read_options))?.into_iter().flatten()
        {
            let common = common.get_or_insert_with(|| grid.clone());
            let first = all.first().unwrap_or(&series);
            if !common.matches(&grid) {
                let problem = format!(
                    "is on a different grid ({grid}) than {} ({common}); bring them to one grid, as with `cdo remapbil`, or run them apart",
                    first.path.display()
                );
                return Err(series.error(problem));
            }
            if series.steps.calendar != first.steps.calendar {
                return Err(series.error(format!("has another calendar than {}; run them apart", first.path.display())));
            }
            let name = excerpt(&series.name);
            let steps = series.steps.instants.len();
            read_options.explain(&series.path, format_args!("grid: {grid}"));
            read_options.explain(
                &series.path,
                format_args!("variable {name}: {}; time steps: {steps}", series.quantity.noun()),
            );
            all.push(series);
        }
        bar.inc(files.len() as u64);
    }
    Ok((all, common.ok_or_else(|| Error::internal("no grid was named"))?))
}

impl Catalogue {
    pub fn open(files: &[PathBuf], settings: &GridSettings, read_options: &ReadOptions) -> Result<Self> {
        let (series, grid) = read_headers(files, settings, read_options)?;
        for name in settings.variables.given() {
            if series.iter().all(|series| series.name != name) {
                return Err(Error::in_file(
                    &files[0],
                    format!("has no variable {}, nor has any other file; {NAMING}", excerpt(name)),
                ));
            }
        }
        let mut timelines = ByVariable::default();
        for variable in Variable::DAILY {
            timelines[variable] = timeline(&series, variable)?;
        }
        if Variable::EXTREMES.iter().any(|&extreme| timelines[extreme].is_none())
            && let Some(snapshots) = timeline(&series, Variable::Temperature)?
        {
            let example = &series[snapshots.steps[0].series as usize];
            let problem = "is a mean or a few readings a day, which do not give the day's minimum and maximum";
            match snapshots.seconds {
                seconds if seconds <= HOUR => {}
                ..=LONGEST_SNAPSHOT_STEP => read_options
                    .warn(&example.path, "has steps longer than an hour, which miss some of each day's extremes"),
                _ if timelines.values().any(Option::is_some) => read_options.warn(
                    &example.path,
                    format_args!("has {}, which is not read: it {problem}", excerpt(&example.name)),
                ),
                _ => return Err(example.error(format!("{problem}; use files of those two, or hourly data"))),
            }
            if snapshots.seconds <= LONGEST_SNAPSHOT_STEP {
                for extreme in timelines.extremes_mut() {
                    extreme.get_or_insert_with(|| snapshots.clone());
                }
            }
        }
        if settings.utc_offset.into_inner() != 0.0
            && timelines.values().flatten().all(|timeline| timeline.seconds == DAY_SECONDS)
        {
            read_options.warn(&files[0], "has daily steps, so the offset from UTC changes nothing");
        }
        Ok(Self { grid, calendar: series[0].steps.calendar, series, timelines })
    }
}
