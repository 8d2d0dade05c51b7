//! The forecast: its sentence on the first screen, and its section.

mod figures;

use cropcurve_page::exhibit::{Entry, Exhibit, entries, or_undefined};
use cropcurve_page::page::{Finding, Section};
use cropcurve_page::words::{count, counted, fixed, list, signed, significant};
use cropcurve_sources::places::shapes::Shapes;

use crate::config::ForecastConfig;
use crate::report::study::context::{Context, sentences};
use crate::report::study::crop::Crop;
use crate::results::study::forecast::{BacktestRow, ForecastRow, OutlookRow};

/// A yield, in the unit that the crop's own yields have.
fn amount(value: f64) -> String {
    significant(value, 3)
}

fn range([lower, upper]: [f64; 2]) -> String {
    format!("{} to {}", amount(lower), amount(upper))
}

/// The forecast of the whole, and what is known about it.
fn whole(crop: &Crop) -> Option<(&ForecastRow, &OutlookRow)> {
    crop.forecast.first().zip(crop.outlook.as_ref())
}

pub fn finding(context: &Context, crop: &Crop) -> Option<Finding> {
    let (ForecastRow { year, crop_yield, normal, .. }, outlook) = whole(crop)?;
    let interval = match crop_yield.interval {
        Some(ends) => format!("{} interval: {}", context.level, range(ends)),
        None => "no interval".to_owned(),
    };
    let numbers = format!("{} ({interval}), and the normal yield is {}", amount(crop_yield.value), amount(*normal));
    let weather = match outlook.has_begun {
        true => format!("the weather to {}", outlook.through),
        false => format!("the weather to {}, before the season", outlook.through),
    };
    let lead = if outlook.beats_normal {
        format!("From {weather}, the {year} yield is forecast at {numbers}.")
    } else {
        format!(
            "No verdict on {year}: in the backtest, the model is not shown to be better than the normal yield. From \
             {weather}, it gives {numbers}."
        )
    };
    Some(Finding::new(lead, ""))
}

/// Whether the interval tells the harvest from a normal one.
fn verdict(forecast: &ForecastRow, outlook: &OutlookRow) -> String {
    let Some([lower, upper]) = forecast.crop_yield.interval.filter(|_| outlook.beats_normal) else {
        return String::new();
    };
    let judgement = match forecast.normal {
        normal if upper < normal => "clearly below it",
        normal if lower > normal => "clearly above it",
        _ => "and the interval includes the normal yield",
    };
    format!("The forecast differs from normal by {}%, {judgement}.", signed(forecast.percent, 1))
}

fn backtest(crop: &Crop, outlook: &OutlookRow) -> String {
    let miss = |row: &&BacktestRow| (row.predicted / row.actual).ln().abs();
    let worst = crop.backtest.iter().max_by(|a, b| miss(a).total_cmp(&miss(b)));
    let fewest = ForecastConfig::FEWEST_YEARS;
    let too_short = format!("An interval needs {fewest} years of backtest, and so {} years of yields.", 2 * fewest);
    let Some(((error, of_normal), worst)) = outlook.error.zip(outlook.error_of_normal).zip(worst) else {
        return format!("There is no backtest. {too_short}");
    };
    let errors = format!(
        "Over {} of backtest its typical error is {}%, and that of the normal yield is {}%. Its largest error is {}%, \
         in {}.",
        counted(crop.backtest.len(), "year"),
        fixed(error, 1),
        fixed(of_normal, 1),
        signed(100.0 * (worst.predicted / worst.actual - 1.0), 0),
        worst.year
    );
    sentences([errors, if crop.backtest.len() < fewest { too_short } else { String::new() }])
}

/// How many places are in the total, and why the others are not.
fn places(crop: &Crop) -> String {
    let (used, others): (Vec<_>, Vec<_>) = crop.forecast_sample.iter().partition(|row| row.is_in_total);
    let covered = counted(used.iter().map(|row| row.places).sum(), &crop.overview.unit);
    match list(others.iter().map(|row| format!("{} ({})", count(row.places), row.reason))) {
        others if others.is_empty() => format!("The total covers all {covered}."),
        others => format!("The total covers {covered}, and leaves out {others}."),
    }
}

fn describe(context: &Context, crop: &Crop) -> String {
    let Some(((forecast, outlook), finding)) = whole(crop).zip(finding(context, crop)) else { return String::new() };
    sentences([finding.lead, verdict(forecast, outlook), backtest(crop, outlook), places(crop)])
}

fn opening(context: &Context, config: ForecastConfig) -> String {
    let is_over = context.crops.iter().all(|crop| crop.outlook.as_ref().is_some_and(|outlook| outlook.is_over));
    let normal = config.normal_years(config.year);
    let rest = match is_over {
        true => "The season is over, so all its weather is known.".to_owned(),
        false => format!(
            "The rest of the season is taken from each of the years {normal} in turn, which widens the interval. The \
             backtest uses the weather of whole seasons, so expect larger errors from a forecast that is made during \
             the season."
        ),
    };
    format!(
        "The joint model, each {}'s level and each {}'s trend are fitted on the years before {}. The normal yield is \
         their prediction for the average weather of {normal}. Yields are in the same unit as in the study's files. \
         The interval comes from a backtest, which predicts each past year from earlier years only. {rest} The model \
         uses only temperature and rain. It does not include floods, hail, pests, late planting or new seed.",
        context.nouns.unit, context.nouns.group, config.year
    )
}

fn exhibit_row(crop: &Crop) -> Option<Vec<Entry>> {
    let (forecast, outlook) = whole(crop)?;
    let [error, of_normal] =
        [outlook.error, outlook.error_of_normal].map(|error| or_undefined(error.map(|error| fixed(error, 1))));
    Some(entries![
        &crop.name,
        &outlook.through,
        amount(forecast.crop_yield.value),
        or_undefined(forecast.crop_yield.interval.map(range)),
        amount(forecast.normal),
        error,
        of_normal
    ])
}

/// With the places' `shapes`, it has a map for each crop.
pub fn section(context: &Context, shapes: Option<&Shapes>) -> Option<Section> {
    let config = context.config.forecast?;
    let caption = format!("The yield in {}, and the root mean squared errors of the backtest.", config.year);
    let interval = format!("{} interval", context.level);
    let header = ["Crop", "Weather to", "Forecast", &interval, "Normal", "Error, %", "Of normal, %"];
    Some(Section {
        heading: "The forecast",
        beyond: true,
        paragraphs: context.paragraphs(opening(context, config), |crop| describe(context, crop)),
        figures: figures::figures(context, config.year, shapes),
        exhibits: vec![Exhibit::new("forecast", caption, 2, header).with(context.crops.iter().filter_map(exhibit_row))],
        tables: vec!["forecast", "backtest", "forecast_sample"],
    })
}
