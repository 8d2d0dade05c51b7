//! Seasons by day and place, phases of growth and soil moisture; and the joint model on other weather.

mod calendars;
mod climate;
mod forecast;
mod planted;
mod sources;
mod winter;

use crate::fixtures::world::{self, World};
use crate::support::Scratch;

const DAILY: &str = "weather = { source = 'daily', daily = 'daily.csv' }\n";

/// The made-up world, which has March to August of 2001 to 2020.
fn with_world() -> Scratch {
    with_files_of(&World(2001..=2020))
}

fn with_files_of(world: &World) -> Scratch {
    let scratch = Scratch::new();
    scratch.write("data/yields.csv", world.plain_yields());
    scratch.write("data/daily.csv", world.daily_table());
    scratch.write("data/counties.txt", world::gazetteer());
    scratch
}

/// A study of that world, with the `crop`'s keys and then the `rest` of its own.
fn config(crop: &str, rest: &str) -> String {
    format!(
        "years = [2001, 2020]\nplaces.file = 'counties.txt'\ninference.draws = 50\n\
         crops.corn = {{ yields = 'yields.csv', {crop} }}\n{rest}"
    )
}
