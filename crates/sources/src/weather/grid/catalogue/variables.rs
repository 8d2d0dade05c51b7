//! Which of a file's arrays are the weather, and in what units.

use std::path::Path;

use cropcurve_base::message::{excerpt, file_name, shortlist};
use cropcurve_base::{Error, Result};
use cropcurve_exposure::units::Unit;
use cropcurve_exposure::variable::{Dimension, Variable};
use cropcurve_formats::raster::{Array, Format, Layer};

use crate::weather::grid::VariableNames;

pub const NAMING: &str = "name the variables with `variables` under [weather], or with --tmin, --tmax and --prec";
/// Words that make a temperature or an amount of water another than the air's, or the rain.
const OTHER_THINGS: [&str; 14] = [
    "dew", "dewpoint", "tdmean", "soil", "skin", "sea", "wet", "lake", "snow", "anomaly", "error", "std", "stderr",
    "spread",
];

/// The words of a `text`, in lower case.
fn words_of(text: &str) -> Vec<String> {
    text.split(|letter: char| !letter.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .map(str::to_lowercase)
        .collect()
}

/// The extreme that a `text` speaks of, unless it speaks of both or of neither.
fn extreme_in(text: &str) -> Option<Variable> {
    let words = words_of(text);
    let speaks_of = |extreme: Variable, plain: [&str; 3]| {
        words.iter().any(|word| plain.contains(&word.as_str()) || Variable::of_grid_name(word) == Some(extreme))
    };
    match (
        speaks_of(Variable::Tmin, ["min", "minimum", "daymin"]),
        speaks_of(Variable::Tmax, ["max", "maximum", "daymax"]),
    ) {
        (true, false) => Some(Variable::Tmin),
        (false, true) => Some(Variable::Tmax),
        _ => None,
    }
}

/// The extreme that an `array`'s own name and attributes say it is.
fn stated_extreme(array: &Array) -> Option<Variable> {
    let over_time =
        array.text("cell_methods").split("time:").nth(1).and_then(|method| method.split_whitespace().next());
    let attributes = ["long_name", "standard_name", "description", "longname"].map(|attribute| array.text(attribute));
    over_time.into_iter().chain([array.name.as_str()]).chain(attributes).find_map(extreme_in)
}

/// The extreme that a daily temperature is, by the name of its file or else of that file's zip or folder. The Climate Data
/// Store gives both extremes the attributes of the hours that they were taken from.
pub fn extreme_of_file(path: &Path, array: &Array) -> Option<Variable> {
    let is_mean =
        |text: &str| words_of(text).iter().any(|word| ["mean", "avg", "tmean", "tavg"].contains(&word.as_str()));
    if is_mean(array.text("cell_methods")) || is_mean(&file_name(path)) {
        return None;
    }
    extreme_in(&file_name(path)).or_else(|| extreme_in(&file_name(path.parent()?)))
}

/// The variable that one of the words in an image's name stands for, as in `prism_tmax_us_25m`.
fn in_image_name(name: &str) -> Option<Variable> {
    let words = words_of(name);
    let named = |variable: &Variable| words.iter().any(|word| Variable::of_grid_name(word) == Some(*variable));
    // CHIRPS has nothing but rain, and so does not say.
    Variable::all().find(named).or(words.iter().any(|word| word == "chirps").then_some(Variable::Precipitation))
}

/// What an array holds, and whether its own name says so.
fn recognise(array: &Array, format: Format) -> Option<(Variable, bool)> {
    let by_name = Variable::of_grid_name(&array.name);
    let words = words_of(&format!("{} {}", array.name, array.text("long_name")));
    let is_other_thing = words.iter().any(|word| OTHER_THINGS.contains(&word.as_str()));
    let is_air = !is_other_thing && words.iter().any(|word| word == "temperature");
    let by_words = if format == Format::NetCdf || is_other_thing { None } else { in_image_name(&array.name) };
    let quantity = by_name.or_else(|| Variable::of_grid_name(array.text("standard_name"))).or(by_words);
    let quantity = match (quantity, stated_extreme(array)) {
        (Some(Variable::Temperature), Some(extreme)) => extreme,
        (None, Some(extreme)) if is_air => extreme,
        // The wettest hour of a day is not the day's rain.
        (Some(Variable::Precipitation), Some(_)) if by_name.is_none() => return None,
        (quantity, _) => quantity?,
    };
    Some((quantity, by_name.is_some()))
}

/// The error for a file at `path` none of whose `arrays` is weather.
pub fn none_known(path: &Path, arrays: &[&Array]) -> Error {
    let known = shortlist(arrays.iter().map(|array| excerpt(&array.name)));
    Error::in_file(
        path,
        format!("has no variable that is known as temperature or precipitation (it has {known}); {NAMING}"),
    )
}

/// The `arrays` to read, with those that the user has named in the place of those that would be recognised.
pub fn choose<'a>(
    path: &Path,
    arrays: &[&'a Array],
    format: Format,
    names: &VariableNames,
) -> Result<Vec<(Variable, &'a Array)>> {
    let unnamed = arrays.iter().copied().filter(|array| names.given().all(|name| name != array.name));
    let mut chosen = Vec::new();
    for variable in Variable::all() {
        if let Some(name) = names.of(variable) {
            let quantity =
                |array| stated_extreme(array).filter(|_| variable == Variable::Temperature).unwrap_or(variable);
            chosen.extend(arrays.iter().find(|array| array.name == name).map(|&array| (quantity(array), array)));
            continue;
        }
        if Variable::EXTREMES.contains(&variable) && names.of(Variable::Temperature).is_some() {
            continue;
        }
        let recognised =
            |by_name| unnamed.clone().filter(move |array| recognise(array, format) == Some((variable, by_name)));
        let mut candidates: Vec<_> = recognised(true).collect();
        if candidates.is_empty() {
            candidates.extend(recognised(false));
        }
        let has_extreme = chosen.iter().any(|(other, _)| Variable::EXTREMES.contains(other));
        match candidates[..] {
            [] => {}
            [array] => chosen.push((variable, array)),
            // Beside the extremes, any other temperature is not needed.
            _ if variable == Variable::Temperature && has_extreme => {}
            [a, b, ..] => {
                let problem =
                    format!("both {} and {} may be {}; {NAMING}", excerpt(&a.name), excerpt(&b.name), variable.noun());
                return Err(Error::in_file(path, problem));
            }
        }
    }
    Ok(chosen)
}

/// The unit that a file gives its `layer` of a `variable`. An image need not give one.
pub fn stated_unit(layer: &Layer, variable: Variable, format: Format) -> Result<Option<Unit>> {
    let stated = layer.array.text("units");
    let unit = variable.dimension().unit(stated);
    if unit.is_some() || (stated.is_empty() && format != Format::NetCdf) {
        return Ok(unit);
    }
    let found =
        if stated.is_empty() { "no units".to_owned() } else { format!("the unknown units {}", excerpt(stated)) };
    let tool = if format == Format::NetCdf { "ncatted" } else { "gdal_edit.py -units" };
    Err(layer
        .error(format!("has {found}; set its `units` to {}, as with `{tool}`", variable.dimension().usual_units())))
}

/// The unit of an image that gives none, from its `name` and some of its `numbers`. Earth Engine keeps each product's own:
/// kelvins and metres for ERA5, and a flux of rain for the climate models, whose temperatures are named `tas`.
pub fn likely_unit(name: &str, dimension: Dimension, numbers: &[f64], is_climate_model: bool) -> (Unit, &'static str) {
    /// No air is this hot in °C, or this cold in kelvins.
    const BETWEEN: f64 = 150.0;
    let count = |range: std::ops::Range<f64>| numbers.iter().filter(|number| range.contains(number)).count();
    let spelled = match dimension {
        Dimension::Temperature if count(BETWEEN..400.0) > count(-90.0..BETWEEN) => "K",
        Dimension::Temperature => "°C",
        Dimension::Depth if name.starts_with("total_precipitation") => "m",
        Dimension::Depth if name == "pr" && is_climate_model => "kg m-2 s-1",
        Dimension::Depth => "mm",
    };
    (dimension.unit(spelled).expect("these units are known"), spelled)
}
