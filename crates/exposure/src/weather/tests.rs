use cropcurve_fpls::testing::assert_close;

use super::*;
use crate::day::{Days, SLOTS};
use crate::moisture::{self, Bucket};
use crate::season::{MonthDay, Monthly, Season, Timetable, Track, Years};
use crate::variable::Binned;

const WINTER: Season = Season::of_months(12, 2);

fn winters(rain: impl Fn(Month) -> Option<f64>) -> Seasons {
    let schedule = Schedule::joining(&[(Years::new(1999, 2000), WINTER.into())], Monthly::Everything);
    let mut days = Days { tmin: [3.0; SLOTS], tmax: [17.5; SLOTS], ..Days::MISSING };
    (days.tmin[0], days.tmax[0], days.tmax[1]) = (-10.0, -10.0, 48.0);
    let mut weather = Weather::new(&schedule);
    for (month, rain) in schedule.months.iter().filter_map(|&month| Some((month, rain(month)?))) {
        days.precipitation.fill(rain);
        weather.add(&Code::new("2A"), month, &days);
    }
    weather.into_seasons(false)
}

#[test]
fn bins_and_the_time_below_them_sum_to_the_days_of_common_and_leap_seasons_and_months() {
    let seasons = winters(|_| Some(2.0));
    let days_below = 3.0;
    let days = [0, 1].map(|row| seasons.store.get(row).totals.by_degree().iter().sum::<f64>() + days_below);
    assert_close(&days, &[90.0, 91.0], 1e-12);
    let leap = seasons.store.get(1);
    assert_eq!((leap.totals.precipitation, &leap.monthly_precipitation[..]), (182.0, &[62.0, 62.0, 58.0][..]));
    assert!((leap.monthly_degrees[2].iter().sum::<f32>() - 28.0).abs() < 1e-4);
}

#[test]
fn a_gap_in_december_voids_the_next_harvest_only_and_a_source_without_rain_has_no_gaps() {
    let whole = |seasons: Seasons| seasons.totals(0).iter().map(|row| row.2.is_some()).collect::<Vec<_>>();
    let is_december = |month| month == Month { year: 1999, month: 12 };
    assert_eq!(whole(winters(|month| (!is_december(month)).then_some(2.0))), [true, false]);
    assert_eq!(whole(winters(|month| Some(if is_december(month) { f64::NAN } else { 2.0 }))), [true, false]);
    assert_eq!(whole(winters(|_| Some(f64::NAN))), [true, true]);
}

/// A day's minimum, maximum and rain, by its number. They run from deep frost to past 40 °C, `warmer` by some degrees.
fn weather_on(day: i64, warmer: f64) -> [f64; 3] {
    let low = (day * 37 % 47) as f64 - 14.3 + warmer;
    [low, low + (day % 13) as f64, if day % 5 == 0 { 14.0 } else { 0.0 }]
}

const BUCKET: Bucket = Bucket { capacity_mm: ordered_float::OrderedFloat(60.0), spin_up_days: 40 };

fn across_new_year() -> Season {
    let [first, last] = ["11-20", "03-10"].map(|day| MonthDay::parse(day).unwrap());
    Season::between(first, last).in_equal_phases(3).unwrap()
}

/// The harvest of 2012 at 30°S, in phases and with a bucket. A day that `is_lacking` has no weather.
fn with_bucket(warmer: f64, is_lacking: impl Fn(i64) -> bool) -> Result<SeasonWeather, Gap> {
    let track = Track {
        timetable: Timetable::Everywhere(across_new_year()),
        keeps_phases: true,
        bucket: Some(BUCKET),
        outlook: None,
    };
    let schedule = Schedule::new(Years::new(2012, 2012), [track]);
    let code = Code::new("a");
    let mut weather =
        Weather::at(&schedule, [(code.clone(), Site { latitude: Some(-30.0), ..Site::default() })].into());
    for &month in &schedule.months {
        let mut days = Days::MISSING;
        for (index, day) in (Calendar::Gregorian.first_day(month)..)
            .take(month.length())
            .enumerate()
            .filter(|(_, day)| !is_lacking(*day))
        {
            [days.tmin[index], days.tmax[index], days.precipitation[index]] = weather_on(day, warmer);
        }
        weather.add(&code, month, &days);
    }
    let seasons = weather.into_seasons(true);
    seasons.index[0].row.map(|row| seasons.store.get(row).clone())
}

fn days_by_bin(phase: &PhaseDays, variable: Binned, is_warmed: bool) -> Vec<f64> {
    let mut days = vec![0.0; variable.bins()];
    phase.days_by_bin(variable, is_warmed, &mut days);
    days
}

#[test]
fn phases_sum_to_the_season_and_each_has_all_its_days() {
    let season = with_bucket(0.0, |_| false).unwrap();
    let by_phase: Vec<_> = season.phases.iter().map(|phase| days_by_bin(phase, Binned::Temperature, false)).collect();
    let summed: Vec<f64> = (0..41).map(|bin| by_phase.iter().map(|days| days[bin]).sum()).collect();
    assert_close(&summed, &season.totals.bins(), 1e-5);
    for variable in [Binned::TemperatureWithFrost, Binned::Moisture] {
        let lengths: Vec<f64> =
            season.phases.iter().map(|phase| days_by_bin(phase, variable, false).iter().sum()).collect();
        assert_close(&lengths, &[38.0, 37.0, 37.0], 1e-4);
    }
}

#[test]
fn the_warmed_days_are_those_of_weather_that_is_that_much_warmer() {
    let [actual, warmer] = [0.0, JOINT_WARMING as f64].map(|degrees| with_bucket(degrees, |_| false).unwrap());
    for (actual, warmer) in actual.phases.iter().zip(&warmer.phases) {
        for variable in [Binned::TemperatureWithFrost, Binned::Moisture] {
            assert_close(&days_by_bin(actual, variable, true), &days_by_bin(warmer, variable, false), 1e-5);
        }
    }
}

#[test]
fn the_bucket_runs_day_by_day_from_full_and_a_gap_before_the_season_voids_it() {
    let days = across_new_year().days(2012, Calendar::Gregorian);
    let mut share = 1.0;
    let mut expected = [0.0; moisture::BINS];
    for day in days.start - 40..days.end {
        let [low, high, rain] = weather_on(day, 0.0);
        let day_of_year = 1 + day - Calendar::Gregorian.year_start(Calendar::Gregorian.month_of(day).year);
        let radiation = moisture::extraterrestrial_radiation(-30.0, day_of_year as f64);
        let demand = (0.0023 * 0.408 * radiation * ((low + high) / 2.0 + 17.8) * (high - low).sqrt()).max(0.0);
        share = (share + (rain - demand * share) / 60.0).clamp(0.0, 1.0);
        if day >= days.start {
            moisture::count_day(share, &mut expected);
        }
    }
    let phases = with_bucket(0.0, |day| day == days.start - 41).unwrap().phases;
    let found: Vec<f64> =
        (0..moisture::BINS).map(|bin| phases.iter().map(|phase| f64::from(phase.moisture[bin])).sum()).collect();
    assert_close(&found, &expected, 1e-4);
    assert_eq!(with_bucket(0.0, |day| day == days.start - 40), Err(Gap::InSpinUp));
    assert_eq!(with_bucket(0.0, |day| day == days.end - 1), Err(Gap::InSeason));
}
