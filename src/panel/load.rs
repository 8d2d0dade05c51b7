//! From the sources of a study and its variants to their panels. Each file is read once.

use std::collections::BTreeMap;
use std::path::Path;

use cropcurve_exposure::interpolate::Target;
use cropcurve_exposure::season::{Calendar, Season};

use super::join::join;
use super::select::{Selected, candidates};
use super::sharing::{self, Demand, Shared, grouped, users};
use super::{Panel, Panels};
use crate::config::{CropSource, PlacesConfig, StudyConfig};
use crate::error::{Error, Result};
use crate::frame;
use crate::parallel::{self, each};
use crate::sources::entries::Entries;
use crate::sources::gazetteer::Gazetteer;
use crate::sources::grid::weights::WeightsCache;
use crate::sources::harvests::Harvests;
use crate::sources::table::Reading;
use crate::sources::table::account::Accounts;
use crate::sources::tally::WeatherCounts;
use crate::sources::weather_source::{Opened, Request, Wanted, WeatherSource};
use crate::sources::yields::YieldFiles;
use crate::sources::{nass, ready_panel};

struct Loader<'a> {
    data: &'a Path,
    weights_cache: &'a WeightsCache,
    demands: &'a [Demand<'a>],
    readings: &'a Shared<Reading>,
    gazetteers: Shared<Gazetteer>,
}

/// Something for each of some demands, by their numbers.
type ByDemand<T> = BTreeMap<usize, T>;

/// With `accounts`, the readers say there how they understood each file.
pub fn load(
    study: &StudyConfig,
    data: &Path,
    weights_cache: &WeightsCache,
    accounts: Option<&Accounts>,
) -> Result<Panels> {
    let (demands, of_specification) = sharing::demands(study);
    let readings = Shared::new(
        &demands,
        |demand| Some(demand.reading_key()),
        |group| Ok(Reading { accounts: accounts.cloned(), ..group[0].config().reading() }),
    )?;
    let gazetteers = Shared::new(
        &demands,
        |demand| {
            let PlacesConfig { file, shapes, .. } = &demand.config().places;
            let shapes =
                shapes.as_ref().filter(|_| file.is_none() && users(&[demand]).any(StudyConfig::needs_centroids));
            (file.is_some() || shapes.is_some()).then(|| format!("{:?}", (file, shapes, demand.reading_key())))
        },
        |group| match (&group[0].config().places, reading(&readings, group[0])) {
            (PlacesConfig { file: None, shapes: Some(shapes), .. }, reading) => {
                Ok(Gazetteer::of_shapes(&shapes.read(data, reading)?))
            }
            (PlacesConfig { file, .. }, reading) => Gazetteer::read(
                &data.join(file.clone().unwrap_or_default()),
                users(group).any(StudyConfig::needs_centroids),
                reading,
            ),
        },
    )?;
    let loader = Loader { data, weights_cache, demands: &demands, readings: &readings, gazetteers };
    let (mut panels, weather) = loader.with_weather(study)?;
    panels.extend(loader.ready()?);

    let warnings = readings.into_values().flat_map(Reading::into_warnings).collect();
    let panels = Panels { distinct: panels.into_values().collect(), of_specification, weather, warnings };
    for (crop, panel) in study.crops.iter().zip(panels.of_study()) {
        panel.check_rows().map_err(|error| error.about(&crop.name))?;
    }
    Ok(panels)
}

fn reading<'a>(readings: &'a Shared<Reading>, demand: &Demand) -> &'a Reading {
    readings.of(demand).expect("every demand has a reading")
}

fn source<'a>(demand: &Demand<'a>) -> Option<(&'a dyn WeatherSource, Season)> {
    Some((&*demand.config().weather.as_ref()?.source, demand.crop().season()?))
}

impl<'a> Loader<'a> {
    fn select(&self, demand: &Demand, entries: Entries) -> Result<Selected> {
        let gazetteer = self.gazetteers.of(demand);
        Selected::new(Harvests::new(entries, gazetteer, reading(self.readings, demand))?, demand.config(), gazetteer)
    }

    fn ready(&self) -> Result<ByDemand<Panel>> {
        let path = |demand: &Demand| match &demand.crop().source {
            CropSource::Panel { panel } => Some(self.data.join(panel)),
            CropSource::Joined { .. } => None,
        };
        let groups = grouped(self.demands, |demand| Some(format!("{:?}", (path(demand)?, demand.reading_key()))));
        let panels = each(groups, |group| {
            let (path, reading) = (path(group[0]).unwrap_or_default(), reading(self.readings, group[0]));
            let ready = ready_panel::read(&path, &sharing::extras(&group), sharing::weather_needs(&group), reading)?;
            each(group, |demand| {
                let selected = self.select(demand, ready.entries.clone())?;
                let mut panel = join(&selected, &ready.seasons, None, self.gazetteers.of(demand))?;
                panel.about.months.clone_from(&ready.months);
                (panel.about.records_frost, panel.about.synthetic) = (ready.records_frost, ready.synthetic);
                Ok((demand.number, panel))
            })
        })?;
        Ok(panels.into_iter().flatten().collect())
    }

    /// The harvests of the crops that name files of yields.
    fn yields(&self) -> Result<ByDemand<Selected>> {
        let named = |demand: &Demand| match &demand.crop().source {
            CropSource::Joined { yields, item, .. } if !yields.is_empty() => {
                Some((yields.iter().map(|file| self.data.join(file)).collect::<Vec<_>>(), item.clone()))
            }
            _ => None,
        };
        let groups = grouped(self.demands, |demand| Some(format!("{:?}", (named(demand)?.0, demand.reading_key()))));
        let selected = each(groups, |group| {
            let paths = named(group[0]).unwrap_or_default().0;
            let files = YieldFiles::read(&paths, &sharing::extras(&group), reading(self.readings, group[0]))?;
            // A variant's `item` is why a fetched file has a second series, so it leaves the usual one in force.
            let has_items = group.iter().any(|demand| named(demand).is_some_and(|(_, item)| item.is_some()));
            each(group, |demand| {
                let usual =
                    nass::usual_series(&demand.crop().name).filter(|series| has_items && files.has_series(series));
                let item = named(demand).and_then(|(_, item)| item);
                Ok((demand.number, self.select(demand, files.select(item.as_deref().or(usual))?)?))
            })
        })?;
        Ok(selected.into_iter().flatten().collect())
    }

    fn request(&self, group: &[&Demand<'a>]) -> Request<'a> {
        let needs = sharing::weather_needs(group);
        let crop = |demand: &&Demand<'a>| {
            Some((demand.crop(), demand.config().seasonal_index(demand.crop_index), demand.crop().season()?))
        };
        let crops: Vec<_> = group.iter().filter_map(crop).collect();
        let seasons: Vec<_> = group.iter().zip(&crops).map(|(demand, crop)| (demand.config().years, crop.2)).collect();
        let mut centroids = Vec::new();
        for demand in grouped(group.iter().copied(), |demand| {
            Some(format!("{:?}", (&demand.config().places, demand.config().reach_km())))
        }) {
            if let Some((gazetteer, reach_km)) = self.gazetteers.of(demand[0]).zip(demand[0].config().reach_km()) {
                centroids.extend(candidates(demand[0].config(), gazetteer).map(|centroid| (centroid, reach_km)));
            }
        }
        Request {
            data: self.data,
            calendar: Calendar::joining(&seasons, needs.monthly),
            reading: reading(self.readings, group[0]),
            needs_precipitation: needs.precipitation,
            shapes: group[0].config().places.shapes.as_ref(),
            weights_cache: self.weights_cache,
            centroids,
            crops,
        }
    }

    /// The panels that join yields to a source's weather, and what became of the records behind the `study`'s own.
    fn with_weather(&self, study: &StudyConfig) -> Result<(ByDemand<Panel>, WeatherCounts)> {
        let groups = grouped(self.demands, |demand| {
            let (config, (source, _)) = (demand.config(), source(demand)?);
            let name = config.weather.as_ref()?.name;
            Some(format!("{:?}", (name, source.sharing_key(config, demand.crop()), demand.reading_key())))
        });
        let requests: Vec<_> =
            groups.iter().filter_map(|group| Some((source(group[0])?.0, self.request(group)))).collect();
        let open = || each(&requests, |(source, request)| source.open(request));
        let (opened, selected) = parallel::join(open, || self.yields());
        let (mut selected, mut opened) = (selected?, opened?);
        let own = groups
            .iter()
            .zip(&mut opened)
            .flat_map(|(group, opened)| group.iter().zip(std::mem::take(&mut opened.yields)));
        let own = own.filter_map(|(demand, entries)| Some((demand, entries?)));
        selected.extend(each(own, |(demand, entries)| Ok((demand.number, self.select(demand, entries)?)))?);

        let tasks = groups.into_iter().zip(opened).zip(&requests);
        let joined = each(tasks, |((group, mut opened), (_, request))| {
            // Weather that is taken around centroids differs with their file and with the reach.
            let around = |config: &StudyConfig| {
                config.reach_km().map(|reach_km| (reach_km, config.places.file.clone(), config.places.shapes.clone()))
            };
            let parts = grouped(group, |demand| Some(format!("{:?}", around(demand.config()))));
            parts
                .into_iter()
                .map(|part| self.join_all(part, &selected, &mut opened, request))
                .collect::<Result<Vec<_>>>()
        })?;
        let (mut panels, mut weather) = (ByDemand::new(), WeatherCounts::new());
        for (part, counts) in joined.into_iter().flatten() {
            // The study's own demands come first.
            weather.extend(counts.into_iter().filter(|_| part.iter().any(|(number, _)| *number < study.crops.len())));
            panels.extend(part);
        }
        Ok((panels, weather))
    }

    /// Joins each demand's harvests to weather that is made once, for all their places and seasons.
    fn join_all(
        &self,
        demands: Vec<&Demand>,
        selected: &ByDemand<Selected>,
        opened: &mut Opened,
        request: &Request,
    ) -> Result<(Vec<(usize, Panel)>, WeatherCounts)> {
        let mut wanted = Wanted { reach_km: demands[0].config().reach_km().unwrap_or_default(), ..Wanted::default() };
        let mut crops = Vec::new();
        for demand in demands {
            let (selected, (source, season)) = selected
                .get(&demand.number)
                .zip(source(demand))
                .ok_or_else(|| Error::internal("a crop has no yields"))?;
            want(&mut wanted, &selected.harvests, season, &request.calendar)?;
            crops.push((demand, selected, season, source.true_curve(0).is_some()));
        }
        let (weather, counts) = (opened.weather)(&wanted)?;
        let seasons = weather.into_seasons(request.needs_precipitation);
        let panels = each(crops, |(demand, selected, season, synthetic)| {
            let mut panel = join(selected, &seasons, Some(season), self.gazetteers.of(demand))?;
            panel.about.synthetic = synthetic;
            Ok((demand.number, panel))
        })?;
        Ok((panels, counts))
    }
}

/// Adds the places of `harvests`, and the months before each harvest.
fn want(wanted: &mut Wanted, harvests: &Harvests, season: Season, calendar: &Calendar) -> Result<()> {
    wanted.is_fips |= harvests.is_fips;
    let slots = |year| season.months_of(year).filter_map(|month| calendar.slot(month)).collect::<Vec<_>>();
    let slots: Vec<_> = (calendar.years.0..=calendar.years.1).map(slots).collect();
    for rows in frame::keys(&harvests.frame)?.chunk_by(|a, b| a.0 == b.0) {
        let target = wanted.places.entry(harvests.places.code(rows[0].0).clone()).or_default();
        if let Some(centroid) = harvests.locations[rows[0].0 as usize] {
            let target = target.get_or_insert_with(|| Target { centroid, needs: vec![false; calendar.months.len()] });
            rows.iter()
                .flat_map(|(_, year)| &slots[(year - calendar.years.0) as usize])
                .for_each(|&slot| target.needs[slot] = true);
        }
    }
    Ok(())
}
