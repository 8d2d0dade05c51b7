//! Yields as statistics offices publish them, and the slips that people make with them. Each test rewrites one clean
//! table, and compares the panel that comes of it with the clean one's.

mod cells;
mod idle;
mod layouts;
mod plausibility;

use crate::fixtures::world::World;
use crate::support::{Outcome, Row, Scratch, assert_close, assert_has, read_csv};

const WORLD: World = World(2001..=2012);

#[derive(Clone, Copy)]
struct Harvest {
    place: u32,
    year: i32,
    crop_yield: f64,
    area: f64,
}

fn harvests() -> Vec<Harvest> {
    let harvest = |line: &str| {
        let cells: Vec<f64> = line.split(',').map(|cell| cell.parse().unwrap()).collect();
        Harvest { place: cells[0] as u32, year: cells[1] as i32, crop_yield: cells[2], area: cells[3] }
    };
    WORLD.plain_yields().lines().skip(1).map(harvest).collect()
}

/// A table with this `header`, and the `lines` of each harvest.
fn table(header: &str, lines: impl Fn(Harvest) -> String) -> String {
    harvests().into_iter().fold(format!("{header}\n"), |text, harvest| text + &lines(harvest) + "\n")
}

/// A scratch folder with the world's weather.
struct Office {
    scratch: Scratch,
}

impl Office {
    fn new() -> Self {
        let scratch = Scratch::new();
        scratch.write("data/daily.csv", WORLD.daily_table());
        Self { scratch }
    }

    /// Runs a `command` on these `yields`. `keys` follow the crop's own, so they may add to those or begin other tables.
    fn call(&self, command: &str, yields: &str, keys: &str) -> Outcome {
        self.scratch.write("data/yields.csv", yields);
        let mut config =
            "years = [2001, 2012]\nweather = { source = 'daily', daily = 'daily.csv' }\n[crops.corn]\n".to_owned();
        for (key, value) in [("yields", "'yields.csv'"), ("months", "[6, 8]")] {
            if !keys.lines().any(|line| line.starts_with(key)) {
                config += &format!("{key} = {value}\n");
            }
        }
        self.scratch.write("study.toml", config + keys);
        self.scratch.run(&format!("{command} study.toml"))
    }

    fn panel(&self, yields: &str, keys: &str) -> Outcome {
        self.call("panel", yields, keys)
    }

    fn rows(&self) -> Vec<Row> {
        read_csv(&self.scratch.path("output/study/panel/corn.csv"))
    }

    /// The rows that the last panel left out for a `reason`.
    fn count(&self, reason: &str) -> f64 {
        let sample = self.scratch.table("study", "sample");
        sample.iter().filter(|row| row.text("reason") == reason).map(|row| row.number("rows")).sum()
    }

    /// Asserts that the last panel has every harvest's year and yield and, if `with_areas`, its area.
    #[track_caller]
    fn assert_clean(&self, with_areas: bool) {
        let found = |column| self.rows().iter().map(|row| row.number(column)).collect::<Vec<_>>();
        let clean = |figure: fn(Harvest) -> f64| harvests().into_iter().map(figure).collect::<Vec<_>>();
        assert_eq!(found("year"), clean(|harvest| harvest.year.into()));
        assert_close(&found("yield"), &clean(|harvest| harvest.crop_yield), 1e-9);
        if with_areas {
            assert_close(&found("area"), &clean(|harvest| harvest.area), 1e-9);
        } else {
            assert!(self.rows().iter().all(|row| row.text("area").is_empty()));
        }
    }
}

fn warnings(outcome: Outcome) -> Vec<String> {
    outcome.ok().stderr.lines().filter_map(|line| line.strip_prefix("warning: ")).map(String::from).collect()
}

/// Asserts that there is exactly one warning, and that it has the `words`.
#[track_caller]
fn assert_warns(outcome: Outcome, words: &[&str]) {
    let warnings = warnings(outcome);
    assert_eq!(warnings.len(), 1, "{warnings:#?}");
    assert_has(&warnings[0], words);
}

#[track_caller]
fn assert_quiet(outcome: Outcome) {
    assert_eq!(warnings(outcome), [""; 0]);
}
