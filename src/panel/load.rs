//! From identities to their panels. Each file is read once, for all the panels that need it.

use std::collections::BTreeMap;
use std::path::Path;

use cropcurve_base::parallel::{self, each};
use cropcurve_base::{Error, Result};
use cropcurve_exposure::season::{Schedule, Track};
use cropcurve_formats::table::ReadOptions;
use cropcurve_formats::table::account::Accounts;
use cropcurve_formats::table::options::Remarks;
use cropcurve_sources::places::gazetteer::Gazetteer;
use cropcurve_sources::places::shapes::ShapesFile;
use cropcurve_sources::weather::ready_panel::{self, WeatherNeeds};
use cropcurve_sources::weather::request::{Opened, Request, Wanted};
use cropcurve_sources::weather::source::CropWeather;
use cropcurve_sources::weather::weights_cache::WeightsCache;
use cropcurve_sources::yields::details::Extras;
use cropcurve_sources::yields::entries::Entries;
use cropcurve_sources::yields::files::YieldFiles;
use cropcurve_sources::yields::harvests::Harvests;
use cropcurve_sources::yields::nass;

use super::identity::{Origin, PanelIdentity};
use super::join::join;
use super::record::{KnownWeather, Stage};
use super::rows::{Loaded, Panel, WeatherAccount};
use super::select::{Selected, candidates};
use super::sharing::{Demand, Shared, grouped, joint_needs};

/// Something for each of some demands, by their numbers.
type ByDemand<T> = BTreeMap<usize, T>;

/// Builds a panel for each of `identities`. With `accounts`, the readers say there how they understood each file.
pub fn load(
    identities: &[PanelIdentity],
    data: &Path,
    weights_cache: &WeightsCache,
    accounts: Option<&Accounts>,
) -> Result<Loaded> {
    let loaded = load_as_stated(identities, data, weights_cache, accounts)?;
    // Where a forecast runs to the weather's last day, only a reading can tell which that is. A grid's days are gone once
    // they are summed, so the season is then cut there in a second reading.
    let mut dated = identities.to_vec();
    for (identity, panel) in dated.iter_mut().zip(&loaded.panels) {
        if let Some(known) = panel.metadata.known_weather.filter(|known| known.stage == Stage::UnderWay) {
            identity.end_forecast_on(known.through);
        }
    }
    if dated == identities {
        return Ok(loaded);
    }
    drop(loaded);
    load_as_stated(&dated, data, weights_cache, None)
}

fn load_as_stated(
    identities: &[PanelIdentity],
    data: &Path,
    weights_cache: &WeightsCache,
    accounts: Option<&Accounts>,
) -> Result<Loaded> {
    let demands: Vec<_> = identities.iter().enumerate().map(|(number, identity)| Demand { number, identity }).collect();
    let read_options = Shared::new(grouped(demands.clone(), PanelIdentity::reads_files_like), |group| {
        Ok(ReadOptions { accounts: accounts.cloned(), ..group[0].identity.read_options() })
    })?;
    let gazetteers = gazetteers(&demands, data, &read_options)?;
    let tracks = each(&demands, |&demand| demand.identity.track(data, options_of(&read_options, demand)).transpose())?;
    let loader = Loader { data, weights_cache, demands: &demands, read_options: &read_options, gazetteers, tracks };
    let (mut panels, weather) = loader.joined_panels()?;
    panels.extend(loader.ready_panels()?);
    let mut remarks = Remarks::default();
    for options in read_options.into_values() {
        remarks.add(options.into_remarks());
    }
    Ok(Loaded { panels: panels.into_values().collect(), weather, remarks })
}

/// Where a panel's list of places comes from.
#[derive(PartialEq)]
enum PlaceList<'a> {
    Table(&'a Path),
    /// With no table, the shapes give the centroids if those are needed.
    Shapes(&'a ShapesFile),
    None,
}

impl<'a> PlaceList<'a> {
    fn of(identity: &'a PanelIdentity) -> Self {
        match (&identity.places.file, &identity.places.shapes) {
            (Some(file), _) => Self::Table(file),
            (None, Some(shapes)) if identity.needs.centroids => Self::Shapes(shapes),
            _ => Self::None,
        }
    }
}

fn options_of<'a>(read_options: &'a Shared<ReadOptions>, demand: Demand) -> &'a ReadOptions {
    read_options.of(demand).expect("every demand has options for reading")
}

fn gazetteers(
    demands: &[Demand],
    data: &Path,
    read_options: &Shared<ReadOptions>,
) -> Result<Shared<Option<Gazetteer>>> {
    let groups = grouped(demands.to_vec(), |a, b| PlaceList::of(a) == PlaceList::of(b) && a.reads_files_like(b));
    Shared::new(groups, |group| {
        let read_options = options_of(read_options, group[0]);
        Ok(match PlaceList::of(group[0].identity) {
            PlaceList::Table(file) => {
                Some(Gazetteer::read(&data.join(file), joint_needs(group).centroids, read_options)?)
            }
            PlaceList::Shapes(shapes) => Some(Gazetteer::of_shapes(&shapes.read(data, read_options)?)),
            PlaceList::None => None,
        })
    })
}

/// The columns that any of `demands` asks of its yields.
fn extras(demands: &[Demand]) -> Extras {
    let lacks_centroids = |demand: &Demand| demand.identity.needs.centroids && demand.identity.places.file.is_none();
    Extras {
        covariates: joint_needs(demands).covariates.into_iter().collect(),
        locations: demands.iter().any(lacks_centroids),
    }
}

fn weather_of<'a>(demand: Demand<'a>) -> &'a CropWeather {
    demand.identity.weather().expect("only the demands that have weather are joined")
}

struct Loader<'a> {
    data: &'a Path,
    weights_cache: &'a WeightsCache,
    demands: &'a [Demand<'a>],
    read_options: &'a Shared<ReadOptions>,
    gazetteers: Shared<Option<Gazetteer>>,
    /// Each demand's seasons, unless it is for a ready panel.
    tracks: Vec<Option<Track>>,
}

impl<'a> Loader<'a> {
    fn gazetteer(&self, demand: Demand) -> Option<&Gazetteer> {
        self.gazetteers.of(demand)?.as_ref()
    }

    fn track(&self, demand: Demand) -> &Track {
        self.tracks[demand.number].as_ref().expect("only the demands that have weather are joined")
    }

    /// The demands that have a `key`, in groups that have the same one and read their files alike.
    fn sharing<K: PartialEq + ?Sized>(&self, key: fn(&PanelIdentity) -> Option<&K>) -> Vec<Vec<Demand<'a>>> {
        let demands = self.demands.iter().copied().filter(|demand| key(demand.identity).is_some());
        grouped(demands, |a, b| key(a) == key(b) && a.reads_files_like(b) && a.of_crop == b.of_crop)
    }

    /// Has `read` read a crop's own files, under its own names of columns, and names those that no file has.
    fn read_crop_files<T>(&self, demand: Demand, read: impl FnOnce(&ReadOptions) -> Result<T>) -> Result<T> {
        let of_study = options_of(self.read_options, demand);
        let own = of_study.with_columns(demand.identity.crop_columns());
        let content = read(&own)?;
        let remarks = own.into_remarks();
        let only_own = ReadOptions { columns: demand.identity.of_crop.columns.clone(), ..ReadOptions::default() };
        for setting in only_own.settings().iter().filter(|setting| !remarks.used.contains(setting)) {
            of_study.note(format_args!("in a crop's own `columns`, {}", setting.idle_warning()));
        }
        of_study.remarks().add(remarks);
        Ok(content)
    }

    fn select(&self, demand: Demand, entries: Entries) -> Result<Selected> {
        let gazetteer = self.gazetteer(demand);
        Selected::new(
            Harvests::new(entries, gazetteer, options_of(self.read_options, demand))?,
            demand.identity,
            gazetteer,
            self.tracks[demand.number].as_ref(),
        )
    }

    fn ready_panels(&self) -> Result<ByDemand<Panel>> {
        fn file(identity: &PanelIdentity) -> Option<&Path> {
            if let Origin::Ready(file) = &identity.origin { Some(file) } else { None }
        }
        let panels = each(self.sharing(file), |group| {
            let path = self.data.join(file(group[0].identity).expect("they were chosen for it"));
            let needs = joint_needs(&group);
            let weather = WeatherNeeds { precipitation: needs.precipitation, monthly: needs.monthly };
            let ready = self.read_crop_files(group[0], |options| {
                ready_panel::read(&path, &group[0].identity.of_crop, &extras(&group), weather, options)
            })?;
            each(group, |demand| {
                let selected = self.select(demand, ready.entries.clone())?;
                let mut panel = join(&selected, &ready.seasons, 0, &[], self.gazetteer(demand))?;
                panel.metadata.months.clone_from(&ready.months);
                panel.metadata.records_frost = ready.records_frost;
                Ok((demand.number, panel))
            })
        })?;
        Ok(panels.into_iter().flatten().collect())
    }

    /// The harvests of the crops that name files of yields.
    fn yields(&self) -> Result<ByDemand<Selected>> {
        let selected = each(self.sharing(|identity| Some(&identity.yields()?.files)), |group| {
            let orders: Vec<_> = group.iter().filter_map(|demand| demand.identity.yields()).collect();
            let paths: Vec<_> = orders[0].files.iter().map(|file| self.data.join(file)).collect();
            let files = self.read_crop_files(group[0], |options| {
                YieldFiles::read(&paths, &group[0].identity.of_crop, &extras(&group), options)
            })?;
            // A variant's `item` is why a fetched file has a second series, so it leaves the usual one in force.
            let has_items = orders.iter().any(|order| order.item.is_some());
            each(group.iter().zip(orders), |(&demand, order)| {
                let usual = nass::usual_series(&order.crop).filter(|series| has_items && files.has_series(series));
                let read_options = options_of(self.read_options, demand);
                let mut entries = files.select(order.item.as_deref().or(usual), read_options)?;
                entries.date_harvests(Some(&self.track(demand).timetable), self.gazetteer(demand), read_options);
                Ok((demand.number, self.select(demand, entries)?))
            })
        })?;
        Ok(selected.into_iter().flatten().collect())
    }

    fn request(&self, group: &[Demand<'a>]) -> Request<'a> {
        let needs = joint_needs(group);
        let orders: Vec<_> = group.iter().map(|&demand| &weather_of(demand).order).collect();
        let spans = |&demand: &Demand<'a>| {
            weather_of(demand).order.spans().map(move |years| (years, self.track(demand).clone()))
        };
        let wanted: Vec<_> = group.iter().flat_map(spans).collect();
        let schedule = Schedule::joining(&wanted, needs.monthly);
        let mut centroids = Vec::new();
        for alike in grouped(group.to_vec(), |a, b| a.places == b.places && a.reach_km() == b.reach_km()) {
            let identity = alike[0].identity;
            if let (Some(gazetteer), Some(reach_km)) = (self.gazetteer(alike[0]), identity.reach_km()) {
                centroids.extend(candidates(identity, gazetteer).map(|centroid| (centroid, reach_km)));
            }
        }
        Request {
            data: self.data,
            tracks: group.iter().map(|&demand| schedule.index_of(self.track(demand))).collect(),
            schedule,
            read_options: options_of(self.read_options, group[0]),
            needs_precipitation: needs.precipitation,
            weights_cache: self.weights_cache,
            centroids,
            orders,
        }
    }

    /// The panels that join yields to a source's weather, and what became of that source's records.
    fn joined_panels(&self) -> Result<(ByDemand<Panel>, Vec<WeatherAccount>)> {
        let demands = self.demands.iter().copied().filter(|demand| demand.identity.weather().is_some());
        let groups = grouped(demands, |a, b| {
            a.reads_files_like(b) && a.weather().zip(b.weather()).is_some_and(|(a, b)| a.shares_reading_with(b))
        });
        let requests: Vec<_> = groups.iter().map(|group| self.request(group)).collect();
        // The weather is opened while the yields are read.
        let open = || each(groups.iter().zip(&requests), |(group, request)| weather_of(group[0]).source.open(request));
        let (opened, selected) = parallel::join(open, || self.yields());
        let mut selected = selected?;
        let mut opened = opened?;

        let mut own_yields = Vec::new();
        for (group, opened) in groups.iter().zip(&mut opened) {
            let yields = group.iter().zip(opened.yields.drain(..));
            own_yields.extend(yields.filter_map(|(&demand, entries)| Some((demand, entries?))));
        }
        selected.extend(each(own_yields, |(demand, entries)| Ok((demand.number, self.select(demand, entries)?)))?);

        let joined = each(groups.into_iter().zip(opened).zip(&requests), |((group, mut opened), request)| {
            // Weather that is taken around centroids differs with their list and with the reach.
            let parts = grouped(group, |a, b| {
                a.reach_km() == b.reach_km() && (a.reach_km().is_none() || PlaceList::of(a) == PlaceList::of(b))
            });
            parts.iter().map(|part| self.join_all(part, &selected, &mut opened, request)).collect::<Result<Vec<_>>>()
        })?;
        let (panels, accounts): (Vec<_>, _) = joined.into_iter().flatten().unzip();
        Ok((panels.into_iter().flatten().collect(), accounts))
    }

    /// Joins each demand's harvests to weather that is made once, for all their places and seasons.
    fn join_all(
        &self,
        demands: &[Demand],
        selected: &ByDemand<Selected>,
        opened: &mut Opened,
        request: &Request,
    ) -> Result<(ByDemand<Panel>, WeatherAccount)> {
        let harvests_of = |demand: Demand| selected.get(&demand.number).ok_or_else(|| Error::internal("no yields"));
        let mut wanted = Wanted { reach_km: demands[0].identity.reach_km().unwrap_or(0.0), ..Wanted::default() };
        for &demand in demands {
            harvests_of(demand)?.add_to(
                &mut wanted,
                &weather_of(demand).order,
                self.track(demand),
                &request.schedule,
            )?;
        }
        let (weather, counts) = (opened.weather)(&wanted)?;
        let seasons = weather.into_seasons(request.needs_precipitation);
        let panels = each(demands, |&demand| {
            let track = request.schedule.index_of(self.track(demand));
            let season = &weather_of(demand).order.season;
            let mut panel = join(harvests_of(demand)?, &seasons, track, &season.recorded, self.gazetteer(demand))?;
            if let Some(outlook) = season.outlook.filter(|_| panel.height() > 0) {
                panel.metadata.known_weather = Some(KnownWeather::new(outlook, track, &seasons.outlooks)?);
            }
            panel.metadata.months.clone_from(&request.schedule.track_months[track]);
            panel.metadata.synthetic |= weather_of(demand).truth().is_some();
            Ok((demand.number, panel))
        })?;
        let account = WeatherAccount { panels: demands.iter().map(|demand| demand.number).collect(), counts };
        Ok((panels.into_iter().collect(), account))
    }
}
