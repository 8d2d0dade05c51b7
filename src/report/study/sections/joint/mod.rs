//! The section on heat and water, phase by phase.

mod figures;

use cropcurve_page::exhibit::{Entry, Exhibit, entries, or_undefined};
use cropcurve_page::page::Section;
use cropcurve_page::words::{fixed, list, signed};

use crate::report::study::context::{Context, sentences, with_interval};
use crate::report::study::crop::Crop;
use crate::results::study::checks::ValidationRow;
use crate::results::study::effects::WarmingRow;
use crate::results::study::joint::{JointFitRow, JointRow, Model};
use crate::study::effects::warming::HEADLINE_DEGREES;
use crate::study::fit::estimator::Estimator;
use crate::study::fit::spread::Estimate;
use crate::study::joint::Through;
use crate::study::joint::curves::Harm;

fn warming(crop: &Crop, through: Through) -> Option<&WarmingRow> {
    crop.warming.iter().find(|row| row.estimator == Model::Joint(through))
}

fn validation(crop: &Crop, model: Model) -> Option<&ValidationRow> {
    crop.validation.iter().find(|row| row.estimator == model)
}

/// How much better it predicts than the paper's curve.
fn prediction(context: &Context, crop: &Crop) -> String {
    let Some((own, paper)) =
        validation(crop, Model::Joint(Through::All)).zip(validation(crop, Model::Curve(Estimator::Fpls)))
    else {
        return "Its predictions for other years are not tested.".to_owned();
    };
    let comparison = match own.against_fpls {
        gap if gap.is_clearly_positive() => "That is clearly better than",
        gap if gap.is_clearly_negative() => "That is clearly worse than",
        _ => "That is not clearly different from",
    };
    format!(
        "Its reduction in prediction error is {}. {comparison} the paper's FPLS, whose reduction is {}%.",
        context.percent(&own.cut),
        signed(paper.cut.value, 1)
    )
}

/// Such as "in phase 2 (1 June to 31 July), where a day at 35 °C costs 3.1% of the yield".
fn harmful_day(row: &JointRow) -> String {
    let when = if row.when.is_empty() { String::new() } else { format!(" ({})", row.when) };
    let day = match row.harm {
        Some(Harm::Heat) => format!("at {} °C", row.value.floor()),
        _ => format!("with the soil {:.0}% full", 100.0 * row.value),
    };
    format!(
        "in phase {}{when}, where a day {day} costs {}% of the yield",
        row.phase,
        fixed(-100.0 * row.estimate.exp_m1(), 2)
    )
}

/// When each harm is borne out.
fn harms(crop: &Crop) -> String {
    let has_moisture = warming(crop, Through::Moisture).is_some();
    let sentence = |harm: Harm| {
        let days: Vec<String> = crop.joint.iter().filter(|row| row.harm == Some(harm)).map(harmful_day).collect();
        match (harm, days.join("; and ")) {
            (Harm::Heat, days) if days.is_empty() => "Heat is not clearly harmful in any phase.".to_owned(),
            (Harm::Drought, days) if days.is_empty() && has_moisture => {
                "Dry soil is not clearly harmful in any phase.".to_owned()
            }
            (_, days) if days.is_empty() => days,
            (Harm::Heat, days) => format!("Heat hurts {days}."),
            (Harm::Drought, days) => format!("Dry soil hurts {days}."),
            (Harm::Wetness, days) => format!("Wet soil hurts {days}."),
        }
    };
    sentences(Harm::ALL.map(sentence))
}

/// The change at the headline's warming, and its parts.
fn loss(context: &Context, crop: &Crop, whole: &WarmingRow) -> String {
    let part = |through, name: &str| {
        warming(crop, through).map(|row| format!("{} through {name}", context.percent(&row.percent)))
    };
    let parts =
        list([part(Through::Temperature, "heat alone"), part(Through::Moisture, "drying alone")].into_iter().flatten());
    sentences([
        format!(
            "At +{HEADLINE_DEGREES} °C it changes production by {}, where the flexible curve gives {}%.",
            context.percent(&whole.percent),
            signed(crop.headline(Estimator::Flexible).percent.value, 1)
        ),
        if parts.is_empty() { parts } else { format!("The change is {parts}.") },
        if whole.is_extrapolated {
            "It is partly extrapolated, to days that are rare today.".to_owned()
        } else {
            String::new()
        },
    ])
}

fn paragraphs(context: &Context, crop: &Crop) -> Vec<String> {
    let Some(fit) = crop.joint_fit() else { return Vec::new() };
    let texts = match (&fit.problem, warming(crop, Through::All)) {
        (Some(problem), _) => vec![format!("The joint model is not estimated: {problem}.")],
        (None, Some(whole)) if fit.predicts => {
            vec![
                harms(crop),
                format!(
                    "The joint model predicts years that it has not seen. {} {}",
                    prediction(context, crop),
                    loss(context, crop, whole)
                ),
            ]
        }
        (None, _) => vec![format!(
            "No verdict: the data do not show that the joint model predicts other years. {} Its curves and its change \
             at +{HEADLINE_DEGREES} °C are shown, but do not quote them.",
            prediction(context, crop)
        )],
    };
    texts.into_iter().map(|text| format!("{}: {text}", crop.name)).collect()
}

fn opening(context: &Context) -> String {
    let water = match context.config.moisture {
        Some(bucket) => format!(
            " and one of soil moisture, because hot summers are often dry too. The soil is modelled as a bucket of {} \
             mm, and moisture is the share of it that is full. It is calculated from the weather, and is not measured",
            bucket.capacity_mm
        ),
        None => String::new(),
    };
    format!(
        "The joint model gives each phase of growth its own curve of temperature{water}. The report tests the hottest, \
         driest and wettest bin of each phase, among bins that have at least half a day. It names a harm only if such \
         a day is clearly worse than the phase's average day, after a correction for the number of tests. The loss \
         from warming depends on the model. The headline result still comes from the single curve for the whole \
         season."
    )
}

/// The row of the table for one `fit`, of a `crop` or of one of its variants.
fn exhibit_row(crop: &Crop, fit: &JointFitRow) -> Vec<Entry> {
    let change = |model: Model| -> Option<Estimate> {
        let Some(name) = &fit.variant else {
            return crop
                .warming
                .iter()
                .find(|row| row.estimator == model && row.degrees == HEADLINE_DEGREES)
                .map(|row| row.percent);
        };
        crop.variants
            .iter()
            .find(|row| row.variant == *name && row.estimator == model && row.degrees == HEADLINE_DEGREES)?
            .percent
    };
    let name = fit.variant.as_ref().map_or_else(|| crop.name.clone(), |variant| format!("{}, {variant}", crop.name));
    let models = std::iter::once(Model::Curve(Estimator::Flexible)).chain(Through::ALL.map(Model::Joint));
    let changes = models.map(|model| or_undefined(change(model).as_ref().map(with_interval)));
    [entries![name, if fit.predicts { "yes" } else { "not shown" }], changes.collect()].concat()
}

pub fn section(context: &Context) -> Option<Section> {
    let crops = &context.crops;
    let rows: Vec<_> = crops.iter().flat_map(|crop| crop.joint_fits.iter().map(|fit| exhibit_row(crop, fit))).collect();
    if rows.is_empty() {
        return None;
    }
    let caption =
        format!("Change in total production at +{HEADLINE_DEGREES} °C, in percent, with {} intervals.", context.level);
    let header = ["Crop", "Joint predicts", "Flexible curve", "Joint", "Through heat", "Through drying"];
    Some(Section {
        heading: if context.config.moisture.is_some() { "Heat and water, by phase" } else { "Heat, by phase" },
        beyond: true,
        paragraphs: std::iter::once(opening(context))
            .chain(crops.iter().flat_map(|crop| paragraphs(context, crop)))
            .collect(),
        figures: crops.iter().flat_map(|crop| figures::figures(context, crop)).collect(),
        exhibits: vec![Exhibit::new("joint", caption, 2, header).with(rows)],
        tables: if crops.iter().any(|crop| crop.joint_fit().is_some()) {
            vec!["joint", "warming", "validation"]
        } else {
            vec!["variants"]
        },
    })
}
