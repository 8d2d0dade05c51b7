use crate::SMALL;
use crate::fixtures::world::{self, World};
use crate::support::{Scratch, assert_close, assert_has, numbers, read_csv};

const YEARS: &str = "years = [2001, 2003]\n";
const DAILY: &str = "weather = { source = 'daily', daily = 'daily.csv' }\n";
const PLAIN: &str = "crops.corn = { yields = 'yields.csv', months = [3, 8] }\n";

fn scratch_with(world: &World) -> Scratch {
    let scratch = Scratch::new();
    scratch.write("data/yields.csv", world.plain_yields());
    scratch.write("data/daily.csv", world.daily_table());
    scratch.write("data/counties.txt", world::gazetteer());
    scratch
}

/// Every number of the panel that `config` gives for `crop`.
fn panel(scratch: &Scratch, config: &str, crop: &str) -> Vec<f64> {
    scratch.write("study.toml", config);
    scratch.run("panel study.toml").ok();
    let rows = read_csv(&scratch.path(&format!("output/study/panel/{crop}.csv")));
    rows.iter().flat_map(|row| row.0.keys().map(|column| row.number(column))).collect()
}

#[test]
fn every_source_gives_the_same_panel_for_the_same_world() {
    let world = World(2001..=2003);
    let scratch = scratch_with(&world);
    scratch.write("data/bulk.txt.gz", world::gzip(world.bulk_file()));
    scratch.write("data/stations.txt", world::station_list());
    scratch.write("data/ghcn.tar.gz", world.station_archive());
    scratch.write("data/archive.zip", world::zip(&world.archive_members()));
    world.archive_members().iter().for_each(|(name, bytes)| scratch.write(&format!("data/unpacked/{name}"), bytes));
    world.station_files().iter().for_each(|(name, text)| scratch.write(&format!("data/dly/{name}"), text));
    world.nclimgrid_files().iter().for_each(|(name, text)| scratch.write(&format!("data/grid/{name}"), text));

    // The archive's exposure comes straight from the definition, so it is the reference.
    let archive = |path: &str| {
        format!("weather = {{ source = 'schlenker-roberts', archive = '{path}' }}\ncrops.corn.months = [3, 8]")
    };
    let stations = |path: &str| {
        format!(
            "counties.file = 'counties.txt'\nweather = {{ source = 'ghcn', stations = 'stations.txt', daily = \
             '{path}' }}\n{PLAIN}"
        )
    };
    let expected = panel(&scratch, &format!("{YEARS}{}", archive("archive.zip")), "corn");
    assert_eq!(expected.len(), 18 * 51);
    for sources in [
        archive("unpacked"),
        stations("ghcn.tar.gz"),
        stations("dly"),
        format!("{DAILY}{PLAIN}"),
        format!("{DAILY}crops.corn = {{ yields = 'bulk.txt.gz', item = 'corn, grain', months = [3, 8] }}"),
        format!("weather = {{ source = 'nclimgrid', daily = 'grid' }}\n{PLAIN}"),
    ] {
        // A day whose range ends on a threshold turns rounding error into its square root.
        assert_close(&panel(&scratch, &format!("{YEARS}{sources}"), "corn"), &expected, 1e-6);
    }
}

#[test]
fn crops_of_one_study_keep_their_own_seasons() {
    let scratch = scratch_with(&World(2001..=2003));
    let july = "crops.okra = { yields = 'yields.csv', months = [7, 7] }\n";
    let alone =
        [("corn", PLAIN), ("okra", july)].map(|(crop, table)| panel(&scratch, &format!("{YEARS}{DAILY}{table}"), crop));
    assert_eq!(["corn", "okra"].map(|crop| panel(&scratch, &format!("{YEARS}{DAILY}{PLAIN}{july}"), crop)), alone);
    let okra = read_csv(&scratch.path("output/study/panel/okra.csv"));
    assert_close(&numbers(&okra, "fips=19001 year=2002", "time30C"), &[world::time_above(19001, 2002, 7, 30)], 1e-6);
}

#[test]
fn every_row_is_counted_and_counties_that_join_nothing_are_listed() {
    let world = World(2001..=2020);
    let scratch = scratch_with(&world);
    let extra =
        "9110,2005,100,1\n17005,2005,100,1\n17998,2005,100,1\n17001,1999,100,1\n17001,2021,(D),1\n17003,2021,100,1\n";
    scratch.write("data/yields.csv", world.plain_yields().replace(",1005\n17001,2002", ",\n17001,2002") + extra);
    scratch.write("data/counties.txt", world::gazetteer() + "IL\t17005\t40.5\t-90.5\r\n");
    scratch.write(
        "data/daily.csv",
        world.daily_table().lines().filter(|line| !line.starts_with("19001,2004-07-15")).collect::<Vec<_>>().join("\n")
            + "\n",
    );
    let settings = "counties = { file = 'counties.txt', states = ['IL', 'ia', 'CT'] }\ncontrols.weights = 'area'";
    scratch.study("study", &format!("years = [2001, 2021]\n{DAILY}{PLAIN}{settings}")).ok();

    let sample: Vec<_> = scratch
        .table("study", "sample")
        .iter()
        .map(|row| format!("{} {}", row.text("rows"), row.text("reason")))
        .collect();
    let expected = [
        "1 combined counties",
        "1 yield withheld",
        "1 outside the years",
        "1 county not in the gazetteer",
        "40 outside the region",
        "2 no weather",
        "1 incomplete weather",
        "1 no positive area",
        "78 used",
    ];
    assert_eq!(sample, expected);
    assert_has(&scratch.read("output/study/report.html"), &["09110 and 17005", "few clusters"]);
}

#[test]
fn a_written_panel_reads_back_to_the_same_estimates_under_any_numbering_of_years() {
    let scratch = Scratch::new();
    scratch.study("first", SMALL).ok();
    scratch.run("panel first.toml").ok();
    let written = scratch.read("output/first/panel/corn.csv");
    let expected = scratch.table("first", "curves");
    for shift in [0, -1990, 18_000] {
        let renumber = |line: &str| match line.splitn(3, ',').collect::<Vec<_>>()[..] {
            [fips, year, rest] if year != "year" => format!("{fips},{},{rest}\n", year.parse::<i32>().unwrap() + shift),
            _ => format!("{line}\n"),
        };
        scratch.write("data/corn.csv", written.lines().map(renumber).collect::<String>());
        let [first, middle, last] = [1991, 2000, 2010].map(|year| year + shift);
        let config = format!(
            "years = [{first}, {last}]\nperiods = [[{first}, {middle}], [{}, {last}]]\ncrops.corn.panel = 'corn.csv'",
            middle + 1
        );
        assert_has(&scratch.study("back", &config).ok().stdout, &["synthetic"]);
        for column in ["estimate", "std_error"] {
            assert_eq!(numbers(&scratch.table("back", "curves"), "", column), numbers(&expected, "", column));
        }
    }
}
