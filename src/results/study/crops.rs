//! What the report says of each crop as a whole, and of the places that joined nothing.

use cropcurve_base::Result;
use cropcurve_exposure::season::Years;
use cropcurve_sources::tally::Reason;

use crate::results::Results;
use crate::results::columns::{choice_column, columns};
use crate::study::findings::CropResults;
use crate::study::verdicts::HeatVerdict;

choice_column!(HeatVerdict, HeatVerdict::ALL);

columns! {
    pub struct CropRow in "crops" {}
    for_report {
        crop: String,
        /// What its places are called.
        unit: String,
        /// What their groups are called.
        group: String,
        is_fips: bool,
        /// A ready panel has none.
        season: Option<String>,
        years: Years,
        observations: usize,
        units: usize,
        /// Rows with a yield that found no whole season of weather.
        without_weather: u64,
        /// FPLS's, as chosen on all years.
        components: usize,
        folds: usize,
        has_frost: bool,
        /// Whether the curve clearly predicts years that it has not seen.
        predicts: bool,
        heat: HeatVerdict,
        /// The p-value that decides whether temperature has an effect. One year gives none.
        no_effect_p_value: Option<f64>,
        has_effect: bool,
        /// The mean season's days above the authors' last bin.
        days_above_authors: f64,
        /// The furthest that FPLS on the authors' bins lies from FPLS on all bins.
        bins_gap: f64,
        bins_gap_at: i32,
    }
}

columns! {
    /// A place that has yields, and is not in the list of places or has no weather.
    pub struct UnmatchedRow in "unmatched" {}
    for_report {
        crop: String,
        code: String,
    }
}

columns! {
    /// Such a place's code, with the codes on the other side that are most like it.
    pub struct NearestRow in "nearest_codes" {}
    for_report {
        crop: String,
        codes: String,
    }
}

fn crop_row(crop: &CropResults) -> CropRow {
    let all_years = crop.all_years();
    let metadata = &crop.metadata;
    let authors = &crop.bin_ranges[0];
    let mut bins_gap = 0.0;
    let mut bins_gap_at = 0;
    for (own, on_all_bins) in authors.points.iter().zip(&crop.bin_ranges[1].points) {
        let gap = (own.estimate - on_all_bins.estimate).abs();
        if gap >= bins_gap {
            bins_gap = gap;
            bins_gap_at = own.temperature;
        }
    }
    CropRow {
        crop: crop.name.clone(),
        unit: metadata.places.nouns.unit.clone(),
        group: metadata.places.nouns.group.clone(),
        is_fips: metadata.is_fips,
        season: metadata.seasons.describe(),
        years: all_years.years,
        observations: all_years.observations,
        units: all_years.units,
        without_weather: [Reason::NoWeather, Reason::IncompleteWeather, Reason::NoSpinUp]
            .map(|reason| metadata.tally.of(reason))
            .iter()
            .sum(),
        components: crop.components(),
        folds: crop.folds,
        has_frost: crop.grid.has_frost(),
        predicts: crop.predicts(),
        heat: crop.heat_verdict(),
        no_effect_p_value: all_years.no_effect.verdict().map(|test| test.p_value),
        has_effect: all_years.no_effect.rejects(),
        days_above_authors: authors.grid.days_above(),
        bins_gap,
        bins_gap_at,
    }
}

pub(super) fn add(results: &mut Results, crops: &[CropResults]) -> Result<()> {
    let mut unmatched = Vec::new();
    let mut nearest = Vec::new();
    for crop in crops {
        for place in &crop.metadata.unmatched {
            unmatched.push(UnmatchedRow { crop: crop.name.clone(), code: place.code.to_string() });
        }
        for codes in crop.metadata.nearest_codes() {
            nearest.push(NearestRow { crop: crop.name.clone(), codes });
        }
    }
    results.add(crops.iter().map(crop_row))?;
    results.add(unmatched)?;
    results.add(nearest)
}
