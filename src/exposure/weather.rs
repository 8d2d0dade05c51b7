//! Season totals by county and harvest year, built up month by month from any source.

use std::collections::BTreeMap;

use super::season::{Calendar, Month, Season};
use super::totals::Totals;

/// One county's seasons: for each season of the calendar, one entry per harvest year.
#[derive(Clone, Debug)]
pub struct CountyWeather(Vec<SeasonSum>);

#[derive(Clone, Debug)]
struct SeasonSum {
    totals: Totals,
    whole_months: u8,
    /// Whether the source had anything at all for this season.
    seen: bool,
}

impl CountyWeather {
    pub fn new(calendar: &Calendar) -> Self {
        Self(vec![
            SeasonSum { totals: Totals::ZERO, whole_months: 0, seen: false };
            calendar.seasons.len() * calendar.years.count()
        ])
    }

    /// Adds a month, once, to every season that holds it. `None` is a month with gaps.
    pub fn add(&mut self, calendar: &Calendar, month: Month, totals: Option<&Totals>) {
        for (season, sums) in calendar.seasons.iter().zip(self.0.chunks_mut(calendar.years.count())) {
            let Some(year) = season.harvest_year(month).filter(|&year| calendar.years.contains(year)) else { continue };
            let sum = &mut sums[(year - calendar.years.0) as usize];
            sum.seen = true;
            if let Some(totals) = totals {
                sum.totals.add(totals);
                sum.whole_months += 1;
            }
        }
    }
}

/// The weather of a county-year: its totals, or `None` if some day of the season is missing.
pub struct CountyYear<'a> {
    pub fips: u32,
    pub year: i32,
    pub totals: Option<&'a Totals>,
}

/// The weather of a set of counties.
pub struct Weather {
    pub calendar: Calendar,
    pub counties: BTreeMap<u32, CountyWeather>,
}

impl Weather {
    pub fn new(calendar: &Calendar) -> Self {
        Self { calendar: calendar.clone(), counties: BTreeMap::new() }
    }

    /// As [`CountyWeather::add`], for the county `fips`.
    pub fn add(&mut self, fips: u32, month: Month, totals: Option<&Totals>) {
        let county = self.counties.entry(fips).or_insert_with(|| CountyWeather::new(&self.calendar));
        county.add(&self.calendar, month, totals);
    }

    /// Every county-year for which the source had something in `season`, by county and then year.
    pub fn county_years(&self, season: Season) -> impl Iterator<Item = CountyYear<'_>> {
        let years = self.calendar.years;
        let position = self.calendar.seasons.iter().position(|&known| known == season);
        self.counties.iter().flat_map(move |(&fips, county)| {
            let sums = position.and_then(|index| county.0.chunks(years.count()).nth(index)).unwrap_or_default();
            sums.iter().zip(years.0..).filter(|(sum, _)| sum.seen).map(move |(sum, year)| CountyYear {
                fips,
                year,
                totals: (sum.whole_months == season.month_count()).then_some(&sum.totals),
            })
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::exposure::day::{Days, SLOTS};
    use crate::exposure::season::Years;
    use crate::testing::assert_close;

    fn winters(skip: Option<Month>) -> Weather {
        let calendar = Calendar::new(Years(1999, 2000), [Season(12, 2)]);
        let mut days = Days { tmin: [3.0; SLOTS], tmax: [17.5; SLOTS], precipitation: [2.0; SLOTS] };
        (days.tmin[0], days.tmax[0], days.tmax[1]) = (-10.0, -10.0, 48.0);
        let mut weather = Weather::new(&calendar);
        for &month in calendar.months.iter().filter(|&&month| Some(month) != skip) {
            weather.add(1001, month, days.totals(month.length()).as_ref());
        }
        weather
    }

    #[test]
    fn bins_and_the_time_below_them_sum_to_the_days_of_common_and_leap_seasons() {
        let weather = winters(None);
        let seasons: Vec<_> = weather.county_years(Season(12, 2)).map(|row| row.totals.unwrap()).collect();
        let days_below = 3.0;
        let days: Vec<f64> = seasons.iter().map(|totals| totals.bins().iter().sum::<f64>() + days_below).collect();
        assert_close(&days, &[90.0, 91.0], 1e-12);
        assert_eq!(seasons[1].precipitation, 182.0);
    }

    #[test]
    fn a_missing_december_voids_the_next_harvest_only() {
        let weather = winters(Some(Month { year: 1999, month: 12 }));
        let whole: Vec<_> = weather.county_years(Season(12, 2)).map(|row| (row.year, row.totals.is_some())).collect();
        assert_eq!(whole, [(1999, true), (2000, false)]);
    }
}
