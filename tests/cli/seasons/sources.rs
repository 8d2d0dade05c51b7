//! One season gives one answer, however it is written and whichever source has its days.

use super::{DAILY, config, with_world};
use crate::SMALL;
use crate::fixtures::known::{Known, PANEL, YEARS};
use crate::fixtures::world::{self, World};
use crate::support::{Scratch, assert_close, assert_has, numbers};

const PHASES: &str = "season = ['05-10', '08-20'], phases = ['07-01']";
const BUCKET: &str = "moisture.spin_up_days = 60\n";

#[test]
fn a_season_of_whole_months_is_the_same_by_its_days() {
    let scratch = Scratch::new();
    scratch.study("months", SMALL).ok();
    scratch.study("days", &SMALL.replace("months = [3, 8]", "season = ['03-01', '08-31']")).ok();
    assert!(scratch.snapshot("output/months/tables") == scratch.snapshot("output/days/tables"));
    assert!(!scratch.path("output/days/tables/joint.csv").exists());
}

#[test]
fn phases_leave_the_single_curve_as_it_was() {
    let scratch = with_world();
    scratch.study("whole", &config("months = [5, 8]", DAILY)).ok();
    scratch.study("phased", &config("months = [5, 8], phases = 3", DAILY)).ok();
    let estimates = |study| numbers(&scratch.table(study, "curves"), "", "estimate");
    assert_close(&estimates("phased"), &estimates("whole"), 1e-9);
    let days = |phase| numbers(&scratch.table("phased", "joint"), &format!("phase={phase}"), "mean_days").iter().sum();
    assert_close(&[1, 2, 3].map(days), &[41.0; 3], 1e-6);
}

#[test]
fn every_source_of_days_gives_the_same_joint_model() {
    let scratch = with_world();
    let world = World(2001..=2020);
    scratch.write("data/stations.txt", world::station_list());
    scratch.write("data/ghcn.tar.gz", world.station_archive());
    scratch.write("data/by_station.csv", world.daily_table().replacen("fips", "station", 1));
    scratch.write("data/sites.txt", world::gazetteer().replace("GEOID\tINTPTLAT\tINTPTLONG", "station\tlat\tlon"));
    world.nclimgrid_files().into_iter().for_each(|(name, text)| scratch.write(&format!("data/grid/{name}"), text));
    // A table need not be in the order of its days, though the bucket runs in it.
    let table = world.daily_table();
    let lines: Vec<&str> =
        table.lines().take(1).chain(table.lines().rev().take_while(|line| !line.starts_with('f'))).collect();
    scratch.write("data/reversed.csv", lines.join("\n"));
    let answers = |source: &str| {
        scratch.study("study", &config(PHASES, &format!("{BUCKET}weather = {{ {source} }}"))).ok();
        let loss = numbers(&scratch.table("study", "warming"), "estimator=joint-moisture", "percent");
        [numbers(&scratch.table("study", "joint"), "", "estimate"), loss].concat()
    };
    let expected = answers("source = 'daily', daily = 'daily.csv'");
    assert_eq!(expected.len(), 2 * (47 + 20) + 1);
    for source in [
        "source = 'daily', daily = 'reversed.csv'",
        "source = 'ghcn', stations = 'stations.txt', daily = 'ghcn.tar.gz'",
        "source = 'stations', stations = 'sites.txt', daily = 'by_station.csv'",
        "source = 'nclimgrid', daily = 'grid'",
    ] {
        assert_close(&answers(source), &expected, 1e-4);
    }
}

#[test]
fn a_variant_may_change_the_season_the_phases_or_the_bucket() {
    let scratch = with_world();
    let variants = [
        ("crops.corn.months = [6, 8]", "months = [6, 8], phases = ['07-01']", BUCKET),
        ("crops.corn.phases = 1", "season = ['05-10', '08-20'], phases = 1", BUCKET),
        ("moisture.capacity_mm = 60", PHASES, "moisture = { spin_up_days = 60, capacity_mm = 60 }\n"),
        ("moisture = false", PHASES, ""),
    ];
    let tables: String = variants
        .iter()
        .enumerate()
        .map(|(number, (changes, ..))| format!("[variants.v{number}]\n{changes}\n"))
        .collect();
    scratch.study("all", &config(PHASES, &format!("{DAILY}{BUCKET}{tables}"))).ok();
    for (number, (_, crop, bucket)) in variants.into_iter().enumerate() {
        scratch.study("own", &config(crop, &format!("{DAILY}{bucket}"))).ok();
        let wanted = "estimator=joint degrees=2";
        let found = numbers(&scratch.table("all", "variants"), &format!("variant=v{number} {wanted}"), "percent");
        assert_close(&found, &numbers(&scratch.table("own", "warming"), wanted, "percent"), 1e-6);
    }
}

#[test]
fn timing_monthly_rain_and_scenarios_work_on_a_season_of_parts_of_months() {
    let scratch = with_world();
    let rows: String = world::COUNTIES.iter().map(|county| format!("{},2\n", county.0)).collect();
    scratch.write("data/change.csv", format!("fips,degrees\n{rows}"));
    let rest = "timing.by = 'month'\ncontrols.precipitation_by = 'month'\nscenarios.even.file = 'change.csv'\n";
    scratch.study("study", &config(PHASES, &format!("{DAILY}{BUCKET}{rest}"))).ok();
    assert_eq!(scratch.table("study", "timing").len(), 4);
    let found = numbers(&scratch.table("study", "scenarios"), "estimator=flexible", "percent");
    assert_close(&found, &numbers(&scratch.table("study", "warming"), "estimator=flexible degrees=2", "percent"), 1e-6);
}

#[test]
fn a_source_without_days_says_which_would_serve() {
    let scratch = with_world();
    scratch.write("data/archive.zip", world::zip(&World(2001..=2020).archive_members()));
    let monthly = |crop: &str| {
        format!(
            "years = [2001, 2020]\nweather = {{ source = 'schlenker-roberts', archive = 'archive.zip' }}\ncrops.corn = {{ {crop} }}"
        )
    };
    scratch.study("whole", &monthly("season = ['03-01', '08-31']")).ok();
    scratch.study("days", &monthly("season = ['03-15', '08-31']")).refused(&["`season`", "daily"]);
    scratch.study("phases", &monthly("months = [3, 8], phases = 2")).refused(&["`phases`", "daily"]);
    scratch.write("data/panel.csv", Known::usual().csv());
    scratch.study("ready", &format!("{YEARS}{PANEL}[moisture]")).refused(&["[moisture]", "daily"]);
}

#[test]
fn moisture_without_latitudes_or_spin_up_weather_names_the_cause_and_the_cure() {
    let scratch = with_world();
    let nowhere = config(PHASES, &format!("{DAILY}{BUCKET}")).replace("places.file = 'counties.txt'\n", "");
    scratch.study("nowhere", &nowhere).refused(&["latitude", "[places]"]);
    scratch.study("early", &config(PHASES, &format!("{DAILY}[moisture]"))).refused(&["spin-up", "`spin_up_days`"]);
    let table = scratch.read("data/daily.csv");
    let kept: Vec<&str> = table.lines().filter(|line| !line.starts_with("17001,2005-04-02")).collect();
    scratch.write("data/daily.csv", kept.join("\n"));
    let said = scratch.study("gap", &config(PHASES, &format!("{DAILY}{BUCKET}"))).ok().stderr;
    assert_has(&said, &["leaves out 1 yield (no weather in the soil moisture's spin-up)"]);
    assert_eq!(numbers(&scratch.table("gap", "sample"), "reason=used", "rows"), [119.0]);
}
