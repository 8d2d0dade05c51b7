//! The tables of the variants. The study itself is the first of each crop's specifications.

use cropcurve_base::Result;
use cropcurve_sources::tally::{Reason, Tally};

use super::curves::{Point, points};
use super::effects::warming_rows;
use super::joint::Model;
use super::sample::{Count, counts};
use crate::config::BASELINE;
use crate::results::Results;
use crate::results::columns::columns;
use crate::study::effects::warming::HEADLINE_DEGREES;
use crate::study::findings::CropResults;
use crate::study::fit::estimator::Estimator;
use crate::study::fit::spread::Estimate;

columns! {
    pub struct SpecificationRow in "specifications" {}
    for_report {
        crop: String,
        variant: String,
        observations: u64,
        /// Why it is not estimated, if it is not.
        problem: Option<String>,
        predicts: bool,
        has_frost: bool,
    }
}

columns! {
    /// A variant that is not estimated has one row, with no percent.
    pub struct VariantRow in "variants" {
        crop: String,
        variant: String,
        observations: u64,
        estimator: Model,
        degrees: usize,
        percent: Option<Estimate> = "percent lower upper",
    }
}

columns! {
    pub struct VariantCurveRow in "variant_curves" {
        crop: String,
        variant: String,
        estimator: Estimator,
        point: Point,
    }
}

columns! {
    pub struct VariantSampleRow in "variant_samples" {
        crop: String,
        variant: String,
        count: Count,
    }
}

#[derive(Default)]
struct Rows {
    specifications: Vec<SpecificationRow>,
    warming: Vec<VariantRow>,
    curves: Vec<VariantCurveRow>,
    samples: Vec<VariantSampleRow>,
}

impl Rows {
    fn add(&mut self, crop: &str, variant: &str, tally: &Tally, outcome: std::result::Result<&CropResults, &String>) {
        let observations = tally.of(Reason::Used);
        self.specifications.push(SpecificationRow {
            crop: crop.to_owned(),
            variant: variant.to_owned(),
            observations,
            problem: outcome.err().cloned(),
            predicts: outcome.is_ok_and(CropResults::predicts),
            has_frost: outcome.is_ok_and(|results| results.grid.has_frost()),
        });
        for count in counts(tally) {
            self.samples.push(VariantSampleRow { crop: crop.to_owned(), variant: variant.to_owned(), count });
        }

        let warming_row = |estimator, degrees, percent| VariantRow {
            crop: crop.to_owned(),
            variant: variant.to_owned(),
            observations,
            estimator,
            degrees,
            percent,
        };
        let Ok(results) = outcome else {
            self.warming.push(warming_row(Model::Curve(Estimator::Flexible), HEADLINE_DEGREES, None));
            return;
        };
        self.warming
            .extend(warming_rows(results).map(|own| warming_row(own.estimator, own.degrees, Some(own.percent))));
        for curve in &results.all_years().curves {
            self.curves.extend(points(curve).map(|point| VariantCurveRow {
                crop: crop.to_owned(),
                variant: variant.to_owned(),
                estimator: curve.estimator,
                point,
            }));
        }
    }
}

pub(super) fn add(results: &mut Results, crops: &[CropResults]) -> Result<()> {
    let mut rows = Rows::default();
    for crop in crops {
        rows.add(&crop.name, BASELINE, &crop.metadata.tally, Ok(crop));
        for variant in &crop.variants {
            rows.add(&crop.name, &variant.name, &variant.tally, variant.results.as_ref());
        }
    }
    results.add(rows.specifications)?;
    results.add(rows.warming)?;
    results.add(rows.curves)?;
    results.add(rows.samples)
}
