//! What a study knows of its places beyond their panels: their outlines, and their warming in each scenario.

use std::collections::BTreeMap;
use std::path::Path;

use cropcurve_base::Result;
use cropcurve_base::parallel::each;
use cropcurve_exposure::place::Code;
use cropcurve_exposure::space::outline::Outline;
use cropcurve_formats::table::options::Remarks;
use cropcurve_sources::places::shapes::Shapes;
use cropcurve_sources::scenario::{self, Model};

use crate::config::StudyConfig;
use crate::panel::Panels;

/// In degrees: a place that is known by its centroid alone is a square this wide around it.
const SPECK: f64 = 1e-3;

#[derive(Default)]
pub struct Geography {
    pub shapes: Option<Shapes>,
    /// The models of each of the config's scenarios.
    pub scenarios: Vec<Vec<Model>>,
    pub remarks: Remarks,
}

fn outlines(panels: &Panels, shapes: Option<&Shapes>) -> BTreeMap<Code, Outline> {
    let mut outlines = BTreeMap::new();
    for metadata in panels.of_study().into_iter().map(|panel| &panel.metadata) {
        for (code, centroid) in metadata.places.codes().iter().zip(&metadata.centroids) {
            let speck = centroid.map(|at| {
                Outline::rectangle(
                    [at.longitude - SPECK / 2.0, at.latitude - SPECK / 2.0],
                    [at.longitude + SPECK / 2.0, at.latitude + SPECK / 2.0],
                )
            });
            let outline = shapes.and_then(|shapes| shapes.find(code, metadata.is_fips)).cloned().or(speck);
            outlines.extend(outline.map(|outline| (code.clone(), outline)));
        }
    }
    outlines
}

impl Geography {
    pub fn read(config: &StudyConfig, data: &Path, panels: &Panels) -> Result<Self> {
        let read_options = config.read_options();
        let shapes = config.places.shapes.as_ref().map(|file| file.read(data, &read_options)).transpose()?;
        let places = if config.scenarios.is_empty() { BTreeMap::new() } else { outlines(panels, shapes.as_ref()) };
        let scenarios = each(&config.scenarios, |scenario| scenario::read(scenario, data, &places, &read_options))?;
        Ok(Self { shapes, scenarios, remarks: read_options.into_remarks() })
    }
}
