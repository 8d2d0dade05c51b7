//! `cropcurve fit`.

use std::path::PathBuf;

use cropcurve_base::{Result, limits};
use cropcurve_formats::curves::Choices;
use cropcurve_formats::fingerprint;
use cropcurve_formats::table::number::Decimal;
use cropcurve_fpls::estimate::stopping::Components;
use cropcurve_fpls::inference::resample::LEAST_DRAWS;
use cropcurve_fpls::inference::test::LEVELS;

use super::shared::{OutArgs, within};
use crate::job::deliver::deliver;
use crate::study::table_fit::{self, Settings};
use crate::{report, results};

#[derive(Debug, clap::Args)]
pub struct Fit {
    /// A table with the response in one column, and a curve in the others
    #[arg(value_name = "CURVES.csv")]
    curves: PathBuf,
    /// The response's column: a name, a position from 1, or `last`; by default the first
    #[arg(long, value_name = "NAME")]
    response: Option<String>,
    /// A table with the responses, where the curves' own has none
    #[arg(long, value_name = "FILE")]
    responses: Option<PathBuf>,
    /// The curve's columns, by name or position, such as 850:1050 or jan,feb,mar; by default those named alike
    #[arg(long, value_name = "LIST", allow_hyphen_values = true)]
    columns: Option<String>,
    /// Each curve is a column, and the first column has the grid
    #[arg(long)]
    in_columns: bool,
    /// The first row is a header, though it looks like data
    #[arg(long, conflicts_with = "no_header")]
    header: bool,
    /// The first row is data, though it looks like a header
    #[arg(long)]
    no_header: bool,
    /// paper, calibrated, cv, or a number of components
    #[arg(long, value_name = "RULE", default_value_t = Components::Paper)]
    components: Components,
    /// The distance between grid points; by default that of a header of numbers, or else 1
    #[arg(long, value_name = "DS", value_parser = positive)]
    spacing: Option<f64>,
    /// Fit no intercept, as for data that are already residuals
    #[arg(long)]
    no_center: bool,
    /// Score these curves too, into tables/predictions.csv
    #[arg(long, value_name = "NEW.csv")]
    predict: Option<PathBuf>,
    /// The confidence level of the bands and the test
    #[arg(long, default_value_t = 0.95, value_parser = within(LEVELS))]
    level: f64,
    /// Bootstrap draws for the bands
    #[arg(long, value_name = "N", default_value_t = 999, value_parser = within(LEAST_DRAWS..=limits::DRAWS))]
    draws: usize,
    /// The seed of the folds and the bootstrap
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// The decimal mark, for a file whose numbers do not show it
    #[arg(long, value_name = "MARK")]
    decimal: Option<Decimal>,
    /// The sheet to read, in a workbook where several fit
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,
    #[command(flatten)]
    out: OutArgs,
}

fn positive(text: &str) -> std::result::Result<f64, &'static str> {
    text.parse().ok().filter(|value: &f64| value.is_finite() && *value > 0.0).ok_or("must be a positive number")
}

impl Fit {
    pub fn execute(self) -> Result<String> {
        let Self { curves, response, responses, columns, in_columns, predict, out, .. } = self;
        let Self { components, spacing, level, draws, seed, decimal, sheet, .. } = self;
        let header = (self.header || self.no_header).then_some(self.header);
        let choices = Choices { response, responses: responses.clone(), columns, in_columns, header };
        let settings =
            Settings { choices, components, spacing, center: !self.no_center, level, draws, seed, decimal, sheet };
        let fit = table_fit::run(&curves, predict.as_deref(), &settings)?;
        let files: Vec<PathBuf> = [curves.clone()].into_iter().chain(responses).chain(predict).collect();
        let inputs = fingerprint::of_files(&files, curves.parent().unwrap_or(&curves))?;
        let report = report::fit::report(results::fit::tabulate(&fit)?, &settings, &inputs)?;
        Ok(deliver(report, Some(&out.folder(&curves)), Vec::new(), &files)?.summary)
    }
}
