//! Feeds every parser damaged and truncated input. Each must refuse it by name, or give numbers
//! that are finite; a panic fails the test.

use std::path::Path;

use cropcurve_base::Result;
use cropcurve_exposure::Totals;
use cropcurve_exposure::season::Years;
use cropcurve_formats::curves;
use cropcurve_formats::table::date::{self, DateOrder};
use cropcurve_formats::table::{self, ReadOptions, number};
use cropcurve_testing::file;
use dta::stata::dta::release::Release;
use proptest::prelude::*;
use proptest::sample::Index;

use crate::places::gazetteer;
use crate::weather::daily::{self, Units};
use crate::weather::{archive, ghcn, nclimgrid, ready_panel};
use crate::yields::{files, harvests};

/// Bytes that mean something to some parser.
const TELLING: &[u8] = b"\"\n\r,;\t.-0919eE() #\0\xff\xfe\xe2";

#[derive(Clone, Debug)]
struct Damage {
    edits: Vec<(Index, u8, u8)>,
    cut: Option<Index>,
}

fn damage() -> impl Strategy<Value = Damage> {
    let byte = prop_oneof![prop::sample::select(TELLING), any::<u8>()];
    (prop::collection::vec((any::<Index>(), 0u8..3, byte), 0..5), any::<Option<Index>>())
        .prop_map(|(edits, cut)| Damage { edits, cut })
}

impl Damage {
    fn apply(&self, clean: impl Into<Vec<u8>>) -> Vec<u8> {
        let mut bytes = clean.into();
        for &(place, kind, byte) in &self.edits {
            let place = place.index(bytes.len());
            match kind {
                0 => bytes[place] = byte,
                1 => bytes.insert(place, byte),
                _ => drop(bytes.remove(place)),
            }
        }
        bytes.truncate(self.cut.map_or(bytes.len(), |cut| cut.index(bytes.len())));
        bytes
    }

    fn check(&self, name: &str, clean: impl Into<Vec<u8>>, numbers: impl Fn(&Path, &ReadOptions) -> Result<Vec<f64>>) {
        let (_folder, path) = file(name, self.apply(clean));
        match numbers(&path, &ReadOptions::default()) {
            Ok(numbers) => assert!(numbers.iter().all(|number| number.is_finite()), "{numbers:?}"),
            Err(error) => assert!(error.to_string().contains(name), "{error}"),
        }
    }
}

fn times(totals: impl IntoIterator<Item = Option<Totals>>) -> Vec<f64> {
    totals.into_iter().flatten().flat_map(|totals| totals.times).collect()
}

fn log_yields(harvests: &harvests::Harvests) -> Vec<f64> {
    harvests.rows().iter().map(|row| row.2.ln()).collect()
}

/// The numbers of any table.
fn every_number(path: &Path, read_options: &ReadOptions) -> Result<Vec<f64>> {
    let mut table = table::Table::open(path, read_options, table::Header::FirstWideRow)?;
    let mut numbers = Vec::new();
    while table.advance()? {
        numbers.extend((0..table.names().len()).filter_map(|column| table.number(column).ok()?));
    }
    Ok(numbers)
}

proptest! {
    #![proptest_config(cropcurve_fpls::seeded!(300))]

    #[test]
    fn yield_tables(damage in damage()) {
        for clean in [files::tests::EXPORT, "fips;year;yield;area\n1001;2001;5,5;1.200\n1003;2001;6;NA\n"] {
            damage.check("yields.csv", clean, |path, _| {
                Ok(log_yields(&files::tests::load(std::fs::read(path).unwrap(), None)?))
            });
        }
    }

    #[test]
    fn weather_tables(damage in damage()) {
        damage.check("daily.csv", daily::tests::july(daily::tests::metric), |path, _| {
            daily::tests::load(std::fs::read(path).unwrap(), Units::Metric).map(times)
        });
        let rows = ["13153,IA: Polk County", "01001,AL: Autauga"]
            .map(|county| nclimgrid::tests::row(county, "TMAX", 9.0))
            .concat();
        damage.check("tmax.csv", rows, |path, read_options| {
            let counties = nclimgrid::read_file(path, "tmax", nclimgrid::tests::FEBRUARY, read_options)?;
            Ok(counties.values().flat_map(|row| row.0).filter(|day| !day.is_nan()).collect())
        });
    }

    #[test]
    fn panels_and_gazetteers(damage in damage()) {
        damage.check("panel.csv", ready_panel::tests::panel(|t| format!("bin{t}"), |_| 2.5), |path, _| {
            Ok(times([ready_panel::tests::totals(std::fs::read(path).unwrap())?]))
        });
        damage.check("counties.txt", "GEOID\tINTPTLAT\tINTPTLONG\r\n01001\t32.5\t-86.6\r\n", |path, read_options| {
            Ok(gazetteer::Gazetteer::read(path, true, read_options)?.listings.values().map(|place| place.location.unwrap().latitude).collect())
        });
    }

    #[test]
    fn tables_of_curves(damage in damage()) {
        for clean in ["y,x1,x2,x3\n1,2.5,3,4\n5,6,7,8\n", "1,2,3\n4,5,6\n7,8,9\n"] {
            damage.check("curves.csv", clean, |path, read_options| {
                Ok(curves::read(path, &Default::default(), read_options)?.values.into_iter().collect())
            });
            let fitted = curves::read(&file("clean.csv", clean).1, &Default::default(), &ReadOptions::default()).unwrap();
            damage.check("new.csv", clean, |path, read_options| {
                Ok(curves::read_new(path, &fitted, &Default::default(), read_options)?.values.into_iter().collect())
            });
        }
    }

    #[test]
    fn station_files(damage in damage()) {
        let latitudes = |path: &Path, _: &ReadOptions| {
            Ok(ghcn::tests::load(path)?.0.iter().map(|station| station.location.latitude).collect())
        };
        damage.check("a.dly", ghcn::tests::june(), latitudes);
        damage.check("daily.tar", ghcn::tests::tar_of(&ghcn::tests::june()), latitudes);
        damage.check("stations.txt", ghcn::tests::STATIONS, |path, _| {
            Ok(ghcn::read_stations(path)?.values().map(|place| place.latitude).collect())
        });
    }

    #[test]
    fn stata_files(damage in damage()) {
        for release in [Release::V114, Release::V118] {
            damage.check(archive::YIELDS, archive::tests::yield_file(release), |path, read_options| {
                Ok(log_yields(&harvests::Harvests::new(archive::read_yields(path.parent().unwrap(), "corn")?, None, read_options)?))
            });
            damage.check("yields.csv", archive::tests::yield_file(release), every_number);
        }
    }

    #[test]
    fn numbers_and_dates(cell in "[-−+0-9.,e /:TJulyé\u{a0}]{0,12}") {
        prop_assert!(number::read(&cell, None).ok().flatten().is_none_or(f64::is_finite));
        let date = date::read(&cell, DateOrder::DayFirst, Years::new(1950, 2018));
        prop_assert!(date.is_none_or(|date| usize::from(date.day) <= date.month.length()));
    }
}
