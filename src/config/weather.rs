//! `[weather]`: each source's keys, read into its settings.

use std::collections::BTreeMap;
use std::path::PathBuf;

use cropcurve_base::limits;
use cropcurve_sources::weather::archive::Archive;
use cropcurve_sources::weather::daily::{Daily, Units};
use cropcurve_sources::weather::exposure_table::ExposureTables;
use cropcurve_sources::weather::ghcn::Ghcn;
use cropcurve_sources::weather::grid::source::Grids;
use cropcurve_sources::weather::grid::{GridSettings, UTC_OFFSETS, VariableNames};
use cropcurve_sources::weather::nclimgrid::Nclimgrid;
use cropcurve_sources::weather::source::Source;
use cropcurve_sources::weather::stations::{StationFiles, StationTables};
use cropcurve_sources::weather::synthetic::Synthetic;

use super::document::Section;
use super::paths::{Holds, written_path};
use super::values::OneOrMany;

type ReadKeys = fn(&mut Section) -> Source;

/// Each value of `source`, and what reads its keys.
const SOURCES: [(&str, ReadKeys); 8] = [
    ("ghcn", ghcn),
    ("schlenker-roberts", archive),
    ("nclimgrid", nclimgrid),
    ("daily", daily),
    ("stations", stations),
    ("grid", grid),
    ("exposure", exposure),
    ("synthetic", synthetic),
];

/// The keys of the other sources are checked, and then only warned of, so that changing `source` is one edit.
pub(super) fn read(section: &mut Section, present: bool) -> Option<Source> {
    if present {
        section.require("source", "\"ghcn\"");
    }
    let chosen: Option<String> = section.word("source", &SOURCES.map(|(name, _)| name));
    for (_, read_keys) in SOURCES {
        section.check_only(read_keys);
    }
    let (name, read_keys) = SOURCES.iter().find(|(name, _)| Some(*name) == chosen.as_deref())?;
    let source = read_keys(section);
    section.note_unread(format_args!("the source {name:?} does not use it"));
    Some(source)
}

fn station_files(section: &mut Section, holds: Holds, stations_example: &str, daily_example: &str) -> StationFiles {
    StationFiles {
        stations: section.required_path("stations", holds, stations_example),
        daily: section.required_path("daily", holds, daily_example),
        radius_km: section.number("radius_km", 1.0..=2000.0).unwrap_or(200.0).into(),
    }
}

fn units(section: &mut Section) -> Units {
    section.word("units", &Units::WORDS).unwrap_or_default()
}

/// It is empty where a problem with it has been reported.
fn patterns(section: &mut Section, holds: Holds, example: &str) -> Vec<PathBuf> {
    section.require("files", example).paths("files", holds, usize::MAX).unwrap_or_default()
}

fn ghcn(section: &mut Section) -> Source {
    Source::Ghcn(Ghcn {
        files: station_files(section, Holds::Other, "noaa/ghcnd-stations.txt", "noaa/ghcnd_hcn.tar.gz"),
    })
}

fn archive(section: &mut Section) -> Source {
    Source::Archive(Archive { archive: section.required_path("archive", Holds::Other, "SchlenkerRoberts2009.zip") })
}

fn nclimgrid(section: &mut Section) -> Source {
    Source::Nclimgrid(Nclimgrid { daily: section.required_path("daily", Holds::Other, "noaa/nclimgrid") })
}

fn daily(section: &mut Section) -> Source {
    if !section.has("places") {
        section.require("daily", "\"weather.csv\"");
    }
    let expected = "a table of each place's code and its file or files, such as { 19153 = \"polk.csv\" }";
    let places = section.checked("places", expected, |named: BTreeMap<String, OneOrMany<String>>| {
        let mut places = BTreeMap::new();
        for (code, files) in named {
            places.insert(code, files.distinct()?.iter().map(|file| written_path(file)).collect::<Option<_>>()?);
        }
        (!places.is_empty()).then_some(places)
    });
    Source::Daily(Daily {
        daily: section.path("daily", Holds::Table),
        places: places.unwrap_or_default(),
        units: units(section),
    })
}

fn stations(section: &mut Section) -> Source {
    let files = station_files(section, Holds::Table, "stations.csv", "daily_by_station.csv");
    Source::Stations(StationTables { files, units: units(section) })
}

fn grid(section: &mut Section) -> Source {
    let files = patterns(section, Holds::Other, "[\"era5/*.nc\"]");
    let mut names = section.section("variables");
    let classes = "a list of different whole numbers, such as [1, 5]";
    let settings = GridSettings {
        variables: VariableNames { tmin: names.text("tmin"), tmax: names.text("tmax"), prec: names.text("prec") },
        cropland: section.path("cropland", Holds::Other),
        cropland_classes: section.checked("cropland_classes", classes, OneOrMany::<i64>::distinct).unwrap_or_default(),
        cropland_is: section.word("cropland_is", &["share", "area"]),
        utc_offset: section.number("utc_offset", UTC_OFFSETS).unwrap_or(0.0).into(),
        rain: section.word("rain", &["per-step", "since-midnight"]),
    };
    if settings.cropland.is_none() {
        for key in ["cropland_classes", "cropland_is"] {
            section.note_idle(key, "there is no `cropland`");
        }
    } else if !settings.cropland_classes.is_empty() && settings.cropland_is.is_some() {
        section.report_problem(
            "`cropland_classes` and `cropland_is` under [weather] both say what the raster holds; keep one",
        );
    }
    Source::Grid(Grids { files, settings, download: section.word("download", &["nclimgrid"]) })
}

fn exposure(section: &mut Section) -> Source {
    Source::Exposure(ExposureTables { files: patterns(section, Holds::Table, "[\"exposure/*/exposure.csv\"]") })
}

fn synthetic(section: &mut Section) -> Source {
    Source::Synthetic(Synthetic {
        seed: section.whole("seed", 0..=limits::SEED).unwrap_or(1),
        states: section.whole("states", 1..=97).unwrap_or(30),
        counties_per_state: section.whole("counties_per_state", 1..=887).unwrap_or(20),
        shocks: section.word("shocks", &["state", "year", "both", "none"]).unwrap_or_default(),
        plant: section.word("plant", &["season", "phases"]).unwrap_or_default(),
    })
}
