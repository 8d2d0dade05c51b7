//! Grids, shapes and cropland laid out as their publishers send them. Each must give what its plain twin gives.

mod containers;
mod coverage;
mod space;
mod time;
mod values;

use crate::commands::exposure::{PLACES, june};
use crate::fixtures::gridded::{self, NetCdf};
use crate::support::{Outcome, Row, Scratch, assert_close, numbers, read_csv};

/// A folder that has the plain twins, `june.nc` and `places.json`.
struct Downloads(Scratch);

/// What a run made of some files.
struct Exposures {
    rows: Vec<Row>,
    stderr: String,
}

impl Downloads {
    fn new() -> Self {
        let scratch = Scratch::new();
        scratch.write("june.nc", june().bytes());
        scratch.write("places.json", gridded::geojson(&PLACES));
        Self(scratch)
    }

    fn with(self, name: &str, bytes: impl AsRef<[u8]>) -> Self {
        self.0.write(name, bytes);
        self
    }

    fn call(&self, arguments: &str) -> Outcome {
        let shapes = if arguments.contains("--shapes") { "" } else { "--shapes places.json" };
        self.0.run(&format!("exposure {arguments} {shapes} --id GEOID"))
    }

    #[track_caller]
    fn read(&self, arguments: &str) -> Exposures {
        let stderr = self.call(arguments).ok().stderr;
        Exposures { rows: read_csv(&self.0.path("output/exposure/exposure.csv")), stderr }
    }

    /// Asserts that the `arguments` give the same table as those of their `twin`.
    #[track_caller]
    fn assert_like(&self, arguments: &str, twin: &str, tolerance: f64) -> Exposures {
        let expected = self.read(twin);
        let found = self.read(arguments);
        for column in ["unit", "month", "days", "tmin", "tmax", "prec", "time25C"] {
            assert_close(&found.column(column), &expected.column(column), tolerance);
        }
        found
    }
}

impl Exposures {
    #[track_caller]
    fn column(&self, name: &str) -> Vec<f64> {
        numbers(&self.rows, "", name)
    }
}

/// Asserts that a `grid` gives what [`june`] does.
#[track_caller]
fn assert_is_june(grid: &NetCdf, flags: &str) -> Exposures {
    Downloads::new().with("own.nc", grid.bytes()).assert_like(&format!("own.nc {flags}"), "june.nc", 1e-4)
}
