//! The sections of a study's report, in order, and their text.

use super::exhibits::weather_exhibit;
use super::{Source, findings};
use crate::config::{Correction, WeatherSource, Weights};
use crate::estimate::basis::Basis;
use crate::inference::confidence_set::ConfidenceSet;
use crate::report::manifest::Manifest;
use crate::report::page::{Finding, Section};
use crate::report::words::{count, counted, file_stems, list, p_clause, significant};
use crate::sources::tally::WeatherCounts;
use crate::study::results::CropResults;

impl Source<'_> {
    /// `opening`, then a paragraph for each crop.
    fn paragraphs(&self, opening: impl Into<String>, about: impl Fn(&CropResults) -> String) -> Vec<String> {
        std::iter::once(opening.into())
            .chain(self.crops.iter().map(|crop| format!("{}: {}", crop.name, about(crop))))
            .collect()
    }

    fn findings(&self, opening: &str, finding: impl Fn(&CropResults) -> Finding) -> Vec<String> {
        self.paragraphs(opening, |crop| {
            let Finding { lead, detail } = finding(crop);
            format!("{lead} {detail}")
        })
    }

    fn stems(&self) -> impl Iterator<Item = (&CropResults, String)> {
        self.crops.iter().zip(file_stems(self.crops.iter().map(|crop| crop.name.as_str())))
    }
}

fn curves(source: Source) -> Section {
    let controls = source.config.controls;
    let polynomials = [("state trends", controls.trend), ("precipitation", controls.precipitation)]
        .into_iter()
        .filter(|(_, degree)| *degree > 0);
    let removed = list(
        std::iter::once("county effects".to_owned())
            .chain(polynomials.map(|(what, degree)| format!("{what} (degree {degree})"))),
    );
    let weighting = if controls.weights == Weights::Area { ", weighting by harvested area" } else { "" };
    Section {
        heading: "The curves",
        paragraphs: vec![
            format!(
                "Each curve is the change in log yield from spending one whole day at a temperature instead of below \
                 freezing: −0.03 is a loss of about 3%. It is fitted after removing {removed}{weighting}. FPLS is the \
                 estimator of Babii, Carrasco and Tsafack (2025), \"the paper\"; the steps, the piecewise line and \
                 the Chebyshev polynomial are those of Schlenker and Roberts (2009)."
            ),
            format!(
                "The {} bands go beyond the paper, and are {}. Those of FPLS come from {} with the number of \
                 components held fixed. They cover the curve that so many components would give on unlimited data, \
                 and not its shrinkage bias: the true curve may lie outside them, above all in thin bins. A pointwise \
                 band covers one bin at a time, and the simultaneous band all bins at once; with few clusters that \
                 one runs narrow in thin bins.",
                source.level(),
                source.config.inference.cluster,
                if source.config.inference.correction == Correction::None { "a bootstrap" } else { "the jackknife-t" }
            ),
        ],
        figures: source
            .stems()
            .flat_map(|(crop, stem)| [source.main_figure(crop, &stem), source.other_curves_figure(crop, &stem)])
            .collect(),
        exhibits: vec![source.fits_exhibit(), source.steps_exhibit(), source.piecewise_exhibit()],
        ..Section::default()
    }
}

fn warming(source: Source) -> Section {
    let opening = "Every hour of every county-year is made warmer by the same amount, and the changes in yield are \
                   added up by production. Each curve is taken as flat beyond its last bin, so the larger warmings \
                   rest on temperatures that the sample seldom saw.";
    Section {
        heading: "Warming",
        beyond: true,
        paragraphs: source.findings(opening, |crop| findings::warming(source, crop)),
        figures: vec![source.warming_figure()],
        exhibits: vec![source.warming_exhibit()],
    }
}

fn periods(source: Source) -> Section {
    let opening = "As in the paper, the controls are removed once, on all years. A period is a slice of what they \
                   leave, and keeps the number of components that was chosen on all years.";
    Section {
        heading: "The periods",
        paragraphs: source.paragraphs(opening, findings::periods),
        figures: source.stems().map(|(crop, stem)| source.periods_figure(crop, &stem)).collect(),
        ..Section::default()
    }
}

fn adaptation(source: Source) -> Section {
    let opening = "Each period's curve is applied to the same weather, that of all years, so that only the response \
                   differs. That weighs the whole curve: one that is milder on the hottest days can still lose more, \
                   if its harm starts earlier. The comparison shows whether the response changed, and not why.";
    Section {
        heading: "Adaptation",
        beyond: true,
        paragraphs: source.findings(opening, |crop| findings::adaptation(source, crop)),
        figures: vec![source.adaptation_figure()],
        exhibits: vec![source.adaptation_exhibit()],
    }
}

fn validation(source: Source) -> Section {
    let opening = "Each estimator is fitted without every tenth year and scored on those years, ten times over. The \
                   controls and FPLS's number of components come from all years. The intervals are the jackknife's, \
                   over the folds.";
    let validated = source.crops.iter().any(|crop| !crop.validation.is_empty());
    Section {
        heading: "Validation",
        beyond: true,
        paragraphs: source.findings(opening, findings::validation),
        figures: validated.then(|| source.validation_figure()).into_iter().collect(),
        exhibits: validated.then(|| source.validation_exhibit()).into_iter().collect(),
    }
}

fn components(source: Source) -> Section {
    let opening = format!(
        "More components fit more detail and more noise. This study's setting of `components` is: {}. The paper's \
         rule stops at the first whose moment norm is under a bound; the calibrated rule, when it is as small as \
         noise alone would leave it; cv, at the least held-out error.",
        source.config.fpls.components
    );
    Section {
        heading: "Components and bins",
        paragraphs: vec![opening],
        figures: vec![source.stopping_figure(), source.bin_ranges_figure()],
        exhibits: vec![source.rules_exhibit()],
        ..Section::default()
    }
}

fn test(source: Source) -> Section {
    let inference = &source.config.inference;
    let opening = format!(
        "The paper's test does not depend on the stopping rule, and has no shrinkage bias. The paper takes rows to be \
         independent; here the test is {}. Clustering, p-values by numerical inversion and the closed form of the set \
         go beyond the paper. The confidence set holds every curve on the first {} of the {} basis that the test does \
         not reject.",
        inference.cluster,
        counted(inference.terms.min(source.config.fpls.range().len()), "function"),
        if inference.basis == Basis::Cosine { "cosine" } else { "Legendre" }
    );
    let about = |crop: &CropResults| {
        let all = crop.all_years();
        let verdict = if all.test.rejects() { "The test rejects" } else { "The test cannot reject" };
        let set = match &all.confidence_set {
            ConfidenceSet::Bounded(_) => "The confidence set is bounded.".to_owned(),
            ConfidenceSet::Empty { least_statistic, critical_value } => format!(
                "The confidence set is empty: so few terms cannot fit the data. Their best curve has a statistic of \
                 {}, above the critical value of {}. Raise `terms` under [inference].",
                significant(*least_statistic, 3),
                significant(*critical_value, 3)
            ),
            ConfidenceSet::Unbounded => "The confidence set is unbounded: the data cannot see so many terms. Lower \
                                         `terms` under [inference]."
                .to_owned(),
        };
        format!("{verdict} that temperature has no effect ({}). {set}", p_clause(all.test.p_value))
    };
    Section {
        heading: "The test",
        paragraphs: source.paragraphs(opening, about),
        figures: source.confidence_set_figure().into_iter().collect(),
        exhibits: vec![source.tests_exhibit()],
        ..Section::default()
    }
}

fn sample(source: Source, counts: &WeatherCounts) -> Section {
    let unmatched = |crop: &CropResults| match crop.unmatched.len() {
        0 => "Every county with a yield in the study's years and region was joined to weather.".to_owned(),
        number => format!(
            "Counties with yields that joined nothing, as they are not in the gazetteer or have no weather ({}): {}.",
            count(number),
            list(crop.unmatched.iter().map(|fips| format!("{fips:05}")))
        ),
    };
    Section {
        heading: "The sample",
        paragraphs: source.paragraphs(
            "Every input row is used, or counted once under the first reason that leaves it out.",
            unmatched,
        ),
        exhibits: std::iter::once(source.sample_exhibit())
            .chain((!counts.is_empty()).then(|| weather_exhibit(counts)))
            .collect(),
        ..Section::default()
    }
}

fn weather_source(source: Source) -> String {
    match &source.config.weather {
        Some(WeatherSource::Ghcn { radius_km, .. }) => format!(
            "Weather is from NOAA's GHCN-Daily stations within {radius_km} km of each county's centroid, weighted by \
             inverse squared distance. It is not the paper's weather, which is gridded and weighted by cropland."
        ),
        Some(WeatherSource::Archive { .. }) => {
            "Weather is from an archive in the layout of Schlenker and Roberts's replication files.".to_owned()
        }
        Some(WeatherSource::Nclimgrid { .. }) => "Weather is from NOAA's nClimGrid-Daily county averages.".to_owned(),
        Some(WeatherSource::Daily { .. }) => "Weather is from a daily county table.".to_owned(),
        Some(WeatherSource::Synthetic(synthetic)) => {
            format!("Weather and yields are synthetic, from seed {}.", synthetic.seed)
        }
        None => "The data are ready panels.".to_owned(),
    }
}

pub fn all(source: Source, counts: &WeatherCounts, manifest: &Manifest) -> Vec<Section> {
    let period_count = source.config.periods.len();
    let mut sections = vec![curves(source), warming(source)];
    sections.extend((period_count >= 1).then(|| periods(source)));
    sections.extend((period_count >= 2).then(|| adaptation(source)));
    sections.extend([validation(source), components(source), test(source), sample(source, counts)]);
    sections.push(Section::provenance(manifest, [weather_source(source)]));
    sections
}
