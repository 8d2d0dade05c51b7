use ndarray::Array1;
use std::fmt::Write;
use std::path::Path;

use cropcurve_exposure::TemperatureGrid;
use cropcurve_fpls::linalg::{eigen, gram};
use cropcurve_fpls::random::{normal, stream};
use cropcurve_testing::{assert_close, assert_refused, file};
use ndarray::Axis;

use super::*;
use crate::config::{Document, StudyConfig};

const BINS: usize = TemperatureGrid::BINS;

/// An unbalanced panel with a county seen once, a state (3) seen in two years, and a gap in a county's years.
fn panel(first_year: i32, settings: &str, constant_yield: bool) -> Result<(Panel, ControlsConfig)> {
    let spans = [
        (1001, 0..12),
        (1003, 2..11),
        (1005, 4..5),
        (1007, 0..3),
        (1007, 6..12),
        (1009, 1..12),
        (2001, 0..10),
        (2003, 1..12),
        (2005, 0..12),
        (3001, 3..5),
        (3003, 3..5),
    ];
    let mut stream = stream(1, "test", &[]);
    let bins: String = (0..BINS).map(|bin| format!(",bin{bin}")).collect();
    let mut text = format!("fips,year,soil,yield,area,prec,prec_6,prec_7,price{bins}\n");
    for (fips, year) in spans.into_iter().flat_map(|(fips, years)| years.map(move |year| (fips, first_year + year))) {
        write!(text, "{fips},{year},{}", fips % 7).unwrap();
        for column in 0..6 + BINS {
            write!(text, ",{}", if column == 0 && constant_yield { 5.0 } else { normal(&mut stream).exp() }).unwrap();
        }
        text.push('\n');
    }
    let (folder, _) = file("panel.csv", text);
    let config = format!("years = [0, 99999]\ncrops.corn.panel = 'panel.csv'\n{settings}");
    let config = StudyConfig::parse(&Document::new(Path::new("study.toml"), config))?;
    Ok((crate::panel::Panels::read(&config, folder.path(), None)?.of_study()[0].sample(&config)?, config.controls))
}

/// One row of the design with every dummy written out, collinear or not.
fn dummies(row: &Row, panel: &Panel, config: &ControlsConfig) -> Vec<f64> {
    let group = panel.metadata.places.group(row.unit);
    let year = row.year - 1;
    let mut values: Vec<f64> = (0..10).map(|unit| f64::from(row.unit == unit)).collect();
    for own in [0, 1, 2].map(|other| f64::from(group == other)) {
        values.extend((1..=2).map(|power| own * (f64::from(year) / 12.0).powi(power)));
        values.extend(
            (0..12).map(|other| own * f64::from(year == other && config.year_effects == YearEffects::StateYear)),
        );
    }
    values.extend((0..12).map(|other| f64::from(year == other && config.year_effects == YearEffects::Year)));
    let season = [row.weather.totals.precipitation];
    let rain = if config.has_monthly_precipitation() { &row.weather.monthly_precipitation[..] } else { &season };
    values.extend(rain.iter().flat_map(|&rain| [rain, rain * rain]));
    values.extend(config.covariates.iter().map(|name| panel.covariate(name).unwrap()[row.index as usize].unwrap()));
    values
}

#[test]
fn residuals_equal_those_of_ols_on_dummies_under_every_kind_of_control() {
    for weights in ["none", "area"] {
        for effects in ["none", "year", "state-year"] {
            for more in ["", "precipitation_by = 'month'\ncovariates = ['soil', 'price']"] {
                let settings = format!("[controls]\nweights = '{weights}'\nyear_effects = '{effects}'\n{more}");
                let (panel, config) = panel(1, &settings, false).unwrap();
                let (Controls { rows, .. }, found) = partial_out(&panel, &panel.rows().unwrap(), &config).unwrap();
                let weight =
                    Array1::from_iter(rows.iter().map(|row| if weights == "area" { row.area.unwrap() } else { 1.0 }));
                let sqrt_weight = (&weight / weight.mean().unwrap()).sqrt().insert_axis(Axis(1));
                let matrix = |values: &dyn Fn(&Row) -> Vec<f64>| {
                    Array2::from_shape_fn((rows.len(), values(&rows[0]).len()), |(row, column)| {
                        values(&rows[row])[column]
                    }) * &sqrt_weight
                };
                let design = matrix(&|row| dummies(row, &panel, &config));
                let targets = matrix(&|row| [&row.weather.totals.bins()[..], &[row.crop_yield.ln()]].concat());
                let spectrum = eigen(gram(design.t()).view()).unwrap();
                let span = spectrum.vectors.slice(s![.., ..spectrum.rank()]);
                assert_close(&found.data, &(&targets - span.dot(&span.t().dot(&targets))), 1e-7);
                assert_eq!(found.terms.all, spectrum.rank(), "{settings}");
                assert_eq!(found.terms.absorbed_covariates, ["soil"][..usize::from(!more.is_empty())]);
            }
        }
    }
}

#[test]
fn the_numbering_of_years_changes_nothing() {
    let residuals = |first| {
        let (panel, config) = panel(first, "controls = { trend = 3, year_effects = 'year' }", false).unwrap();
        partial_out(&panel, &panel.rows().unwrap(), &config).unwrap().1.data
    };
    let [early, usual, late] = [1, 2001, 20001].map(residuals);
    assert!(early == usual && usual == late);
}

#[test]
fn too_few_rows_and_constant_yields_are_refused() {
    let (few, config) =
        panel(1, "sample.without_years = [3, 4, 5, 6, 7, 8, 9, 10, 11, 12]\ncontrols.precipitation = 6", false)
            .unwrap();
    assert_refused(partial_out(&few, &few.rows().unwrap(), &config), &["10 rows are too few"]);
    let (flat, config) = panel(1, "", true).unwrap();
    assert_refused(partial_out(&flat, &flat.rows().unwrap(), &config), &["yields do not vary"]);
}
