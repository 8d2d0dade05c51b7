//! From a config's sources to its panels.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::join::Selected;
use super::region::Region;
use super::{Panel, Panels};
use crate::config::{Crop, CropSource, StudyConfig, WeatherSource};
use crate::error::{Error, Result};
use crate::exposure::interpolate::{Place, Target, county_weather};
use crate::exposure::season::{Calendar, Season};
use crate::exposure::weather::{CountyYear, Weather};
use crate::progress;
use crate::sources::gazetteer::{self, Centroids};
use crate::sources::harvests::Harvests;
use crate::sources::synthetic::Synthetic;
use crate::sources::table::Reading;
use crate::sources::tally::{SWAPPED, WeatherCounts};
use crate::sources::{archive, daily, ghcn, nclimgrid, ready_panel, yields};

/// Counties that are interpolated in one batch. Adjacent codes share a state, and so their stations.
const COUNTIES_TOGETHER: usize = 48;

/// A crop whose yields are to be joined to the study's weather.
struct Joined<'a> {
    crop: &'a Crop,
    files: Vec<PathBuf>,
    item: Option<&'a str>,
    season: Season,
}

struct Loader<'a> {
    config: &'a StudyConfig,
    data: &'a Path,
    reading: &'a Reading,
    centroids: Option<Centroids>,
    joined: Vec<Joined<'a>>,
}

type Loaded = Result<(Vec<Panel>, WeatherCounts)>;

/// Runs `work` on every item in parallel. Where several fail, the first one's error is returned.
fn each<T: Send, U: Send>(
    items: impl IntoParallelIterator<Item = T>,
    work: impl Fn(T) -> Result<U> + Sync + Send,
) -> Result<Vec<U>> {
    items.into_par_iter().map(work).collect::<Vec<_>>().into_iter().collect()
}

pub fn load(config: &StudyConfig, data: &Path) -> Result<Panels> {
    let reading = Reading::new(config.files.decimal, config.files.dates);
    let centroids =
        config.counties.file.as_ref().map(|file| gazetteer::read(&data.join(file), &reading)).transpose()?;
    let joined = config.crops.iter().filter_map(|crop| match &crop.source {
        CropSource::Joined { yields, item, months } => Some(Joined {
            crop,
            files: yields.iter().map(|file| data.join(file)).collect(),
            item: item.as_deref(),
            season: *months,
        }),
        CropSource::Panel { .. } => None,
    });
    let loader = Loader { config, data, reading: &reading, centroids, joined: joined.collect() };

    let (joined, weather) = loader.with_weather()?;
    let mut joined = joined.into_iter();
    let ready = each(&config.crops, |crop| match &crop.source {
        CropSource::Panel { panel } => loader.ready(&data.join(panel)).map(Some),
        CropSource::Joined { .. } => Ok(None),
    })?;
    let crops: Vec<Panel> = ready.into_iter().filter_map(|ready| ready.or_else(|| joined.next())).collect();
    if let Some((crop, panel)) = config.crops.iter().zip(&crops).find(|(_, panel)| panel.rows.is_empty()) {
        let problem =
            format!("no rows are left ({}); check `years`, `months`, [counties] and the inputs", panel.tally.summary());
        return Err(Error::Degenerate(problem).about(&crop.name));
    }
    Ok(Panels { crops, weather, warnings: reading.into_warnings() })
}

impl Loader<'_> {
    fn region(&self) -> Region<'_> {
        Region::new(&self.config.counties, self.centroids.as_ref())
    }

    fn select(&self, harvests: Harvests) -> Selected {
        Selected::new(harvests, self.config.years, &self.region())
    }

    fn ready(&self, path: &Path) -> Result<Panel> {
        let panel = ready_panel::read(path, self.reading)?;
        let weather = panel.weather.iter().map(|(fips, year, totals)| CountyYear {
            fips: *fips,
            year: *year,
            totals: totals.as_ref(),
        });
        Ok(Panel { synthetic: panel.synthetic, ..self.select(panel.harvests).join(weather)? })
    }

    fn yields_of(&self, crop: &Joined) -> Result<Selected> {
        Ok(self.select(yields::read(&crop.files, crop.item, self.reading)?))
    }

    fn yields(&self) -> Result<Vec<Selected>> {
        each(&self.joined, |crop| self.yields_of(crop))
    }

    /// Joins each crop's yields to weather that is made once, for all their counties and seasons.
    fn join_all(
        &self,
        yields: Vec<Selected>,
        weather: impl FnOnce(&BTreeSet<u32>) -> Result<(Weather, WeatherCounts)>,
    ) -> Loaded {
        let (weather, counts) = weather(&yields.iter().flat_map(Selected::counties).collect())?;
        let panels = each(yields.into_par_iter().zip(&self.joined), |(yields, crop)| {
            yields.join(weather.county_years(crop.season))
        })?;
        Ok((panels, counts))
    }

    fn with_weather(&self) -> Loaded {
        let Some(source) = &self.config.weather else { return Ok(Default::default()) };
        let (calendar, path) = (&self.config.calendar(), |relative: &Path| self.data.join(relative));
        match source {
            WeatherSource::Ghcn { stations, daily, radius_km } => {
                self.with_stations(&path(stations), &path(daily), *radius_km, calendar)
            }
            WeatherSource::Archive { archive } => self.with_archive(&path(archive)),
            WeatherSource::Nclimgrid { daily } => self
                .join_all(self.yields()?, |counties| nclimgrid::read(&path(daily), calendar, counties, self.reading)),
            WeatherSource::Daily { daily, units } => self.join_all(self.yields()?, |counties| {
                daily::read(&path(daily), *units, calendar, counties, self.reading)
            }),
            WeatherSource::Synthetic(synthetic) => self.with_synthetic(synthetic, calendar),
        }
    }

    fn with_stations(&self, list: &Path, daily: &Path, radius_km: f64, calendar: &Calendar) -> Loaded {
        let region = self.region();
        let centroids: Vec<_> =
            self.centroids.iter().flatten().filter(|(fips, _)| region.exclusion(**fips).is_none()).collect();
        let in_reach = |station| centroids.iter().any(|(_, centroid)| centroid.within(radius_km, station).is_some());
        let (stations, yields) = rayon::join(|| ghcn::read(list, daily, calendar, in_reach), || self.yields());
        let (yields, (stations, mut counts)) = (yields?, stations?);
        let target = |&(&fips, &centroid): &(&u32, &Place)| {
            let crops: Vec<_> =
                yields.iter().zip(&self.joined).map(|(yields, crop)| (yields.of_county(fips), crop.season)).collect();
            let needed = |&month| {
                crops.iter().any(|(harvests, season)| {
                    season
                        .harvest_year(month)
                        .is_some_and(|year| harvests.binary_search_by_key(&year, |harvest| harvest.year).is_ok())
                })
            };
            let needs: Vec<bool> = calendar.months.iter().map(needed).collect();
            needs.contains(&true).then_some((fips, Target { centroid, needs }))
        };
        let (codes, targets): (Vec<u32>, Vec<_>) = centroids.par_iter().filter_map(target).unzip();
        self.join_all(yields, move |_| {
            let bar = progress::bar("counties", targets.len() as u64);
            let interpolate = |targets: &[Target]| {
                let outcome = county_weather(targets, &stations, radius_km, calendar);
                bar.inc(targets.len() as u64);
                outcome
            };
            let (batches, swapped): (Vec<_>, Vec<u64>) =
                targets.par_chunks(COUNTIES_TOGETHER).with_max_len(1).map(interpolate).unzip();
            counts.push((SWAPPED.to_owned(), swapped.iter().sum()));
            let counties = codes.into_iter().zip(batches.into_iter().flatten()).collect();
            Ok((Weather { calendar: calendar.clone(), counties }, counts))
        })
    }

    /// The archive has a weather file for each crop, weighted by where that crop grows.
    fn with_archive(&self, path: &Path) -> Loaded {
        let loaded = each(&self.joined, |crop| {
            let name = crop.crop.archive_name();
            let yields = if crop.files.is_empty() {
                let (harvests, own) = archive::read_yields(path, name)?;
                let centroids = self.centroids.as_ref().or(self.config.counties.east_of.map(|_| &own));
                Selected::new(harvests, self.config.years, &Region::new(&self.config.counties, centroids))
            } else {
                self.yields_of(crop)?
            };
            let (weather, counts) = archive::read_weather(
                path,
                name,
                &Calendar::new(self.config.years, [crop.season]),
                &yields.counties().collect(),
            )?;
            Ok((yields.join(weather.county_years(crop.season))?, counts))
        })?;
        let (panels, counts): (_, Vec<_>) = loaded.into_iter().unzip();
        Ok((panels, counts.concat()))
    }

    fn with_synthetic(&self, synthetic: &Synthetic, calendar: &Calendar) -> Loaded {
        let weather = synthetic.weather(calendar);
        let yields = self
            .joined
            .par_iter()
            .enumerate()
            .map(|(index, crop)| self.select(synthetic.harvests(index, crop.season, &weather)));
        let (panels, counts) = self.join_all(yields.collect(), |_| Ok((weather, WeatherCounts::new())))?;
        Ok((panels.into_iter().map(|panel| Panel { synthetic: true, ..panel }).collect(), counts))
    }
}
