//! A step is an interval, from its bounds, its zone and what it accumulates.

use super::{Downloads, assert_is_june};
use crate::commands::exposure::{CELLS, june};
use crate::fixtures::gridded::NetCdf;
use crate::support::{assert_close, assert_has};

/// ERA5's `tp` at each of some `hours` of June, the same in every cell. `millimetres` gives it at an hour.
fn era5_rain(hours: impl Iterator<Item = usize>, millimetres: impl Fn(usize) -> f64) -> NetCdf {
    let hours: Vec<usize> = hours.collect();
    let grid = CELLS.days("2012-06-01", hours.len(), |step, _, _| [0.0, 0.0, millimetres(hours[step]) / 1000.0]);
    grid.only("prcp")
        .edit("time", |time| {
            time.units = "hours since 2012-06-01".into();
            time.values = hours.iter().map(|&hour| hour as f64).collect();
        })
        .edit("prcp", |rain| (rain.name, rain.units) = ("tp", "m".into()))
        .text("tp", "GRIB_stepType", "accum")
}

/// ERA5-Land's sum at an `hour`, when so many millimetres fall `per_hour`.
fn since_midnight(hour: usize, per_hour: f64) -> f64 {
    per_hour * ((hour + 23) % 24 + 1) as f64
}

/// The first place's days and rain in its last month, and the warnings.
fn rain(grid: &NetCdf, flags: &str) -> ([f64; 2], String) {
    let found = Downloads::new().with("tp.nc", grid.bytes()).read(&format!("tp.nc {flags}"));
    let last = found.rows.iter().rfind(|row| row.is("unit=19001")).unwrap();
    ([last.number("days"), last.number("prec")], found.stderr)
}

#[test]
fn a_day_is_that_of_its_bounds_in_its_file_s_own_zone() {
    let bounds = (0..30).flat_map(|day| [f64::from(day), f64::from(day + 1)]).collect();
    assert_is_june(&june().shift("time", 1.0).bounds("time", bounds), "");
    assert_is_june(&june().edit("time", |time| time.units += " 00:00 +10:00"), "");
    assert_is_june(&june().shift("time", -10.0 / 24.0), "--utc-offset 10");
}

#[test]
fn rain_at_some_hours_is_scaled_up_and_at_one_hour_is_refused() {
    let (found, stderr) = rain(&era5_rain((0..=720).step_by(6), |hour| if hour % 24 == 12 { 0.4 } else { 0.0 }), "");
    assert_close(&found, &[30.0, 30.0 * 0.4 * 6.0], 1e-6);
    assert_has(&stderr, &["only one hour in 6"]);

    let noons = era5_rain((12..720).step_by(24), |_| 0.4);
    Downloads::new().with("tp.nc", noons.bytes()).call("tp.nc").refused(&["tp.nc", "only one hour of each day"]);
    assert_close(&rain(&noons.text("tp", "cell_methods", "time: sum"), "").0, &[30.0, 12.0], 1e-6);
}

#[test]
fn whole_months_of_hours_lack_only_their_last_hour_s_rain() {
    let showers = era5_rain(0..720, |hour| (hour % 2) as f64);
    let sums = era5_rain(0..720, |hour| since_midnight(hour, 0.5));
    for (grid, total) in [(showers, 360.0), (sums, 359.5)] {
        let (found, stderr) = rain(&grid, "");
        assert_close(&found, &[30.0, total], 1e-6);
        assert_has(&stderr, &["without their last step"]);
    }
    let (found, stderr) = rain(&era5_rain((0..=720).filter(|&hour| hour != 48), |hour| (hour % 2) as f64), "");
    assert_close(&found, &[29.0, 348.0], 1e-6);
    assert_has(&stderr, &["lack some of their hours, left out: 1"]);
}

#[test]
fn sums_since_midnight_are_told_from_drizzle_whatever_their_size() {
    assert_close(&rain(&era5_rain(0..=720, |hour| since_midnight(hour, 0.001)), "").0, &[30.0, 0.72], 1e-6);
    assert_close(&rain(&era5_rain(0..=720, |hour| 0.001 * (hour % 3) as f64), "").0, &[30.0, 0.72], 1e-6);
}

#[test]
fn a_sum_at_midnight_is_the_day_before_s_unless_the_data_store_made_it() {
    let midnights = era5_rain((24..=720).step_by(24), |_| 2.0);
    assert_close(&rain(&midnights, "--rain since-midnight").0, &[30.0, 60.0], 1e-6);
    assert_has(&rain(&midnights, "").1, &["once a day, at 00:00", "since-midnight"]);
    let (found, stderr) = rain(&midnights.text("time", "time_shift", "0 days 00:00:00"), "");
    assert_close(&found, &[1.0, 2.0], 1e-6);
    assert!(!stderr.contains("00:00"), "{stderr}");
}

#[test]
fn extremes_of_some_hours_get_a_warning_and_a_daily_mean_has_none() {
    let sampled = era5_rain((6..=720).step_by(6), |_| 290_000.0)
        .edit("tp", |maximum| (maximum.name, maximum.units) = ("mx2t", "K".into()));
    assert_has(
        &Downloads::new().with("mx2t.nc", sampled.bytes()).read("mx2t.nc").stderr,
        &["miss some of each day's extremes"],
    );
    let mean = june().only("tmin").edit("tmin", |mean| mean.name = "t2m");
    Downloads::new()
        .with("t2m.nc", mean.bytes())
        .call("t2m.nc --tmin t2m --tmax t2m")
        .refused(&["t2m.nc", "minimum and maximum"]);
}

#[test]
fn daymet_s_leap_years_are_given_their_last_day() {
    let december = CELLS.days("2012-12-01", 30, |day, _, _| [day as f64, 40.0, 1.0]);
    let found = Downloads::new().with("daymet.nc", december.bytes()).read("daymet.nc");
    assert_close(
        &["days", "tmin", "prec"].map(|column| found.column(column)[0]),
        &[31.0, (435.0 + 29.0) / 31.0, 30.0],
        1e-9,
    );
    assert_has(&found.stderr, &["31 December"]);
}
