//! Which of a file's variables are the weather, and in what units.

use cropcurve_base::message::{excerpt, shortlist};
use cropcurve_base::{Error, Result};
use cropcurve_exposure::units::Unit;
use cropcurve_exposure::variable::Variable;
use cropcurve_formats::netcdf::dataset::{Dataset, NetcdfVariable, Stored};

use super::VariableNames;

pub const NAMING: &str = "name the variables with `variables` under [weather], or with --tmin, --tmax and --prec";

/// What a variable holds, and whether its own name says so.
fn recognise(variable: &NetcdfVariable) -> Option<(Variable, bool)> {
    let by_name = Variable::of_grid_name(&variable.name);
    let words = format!("{} {}", variable.name, variable.text("long_name")).to_lowercase();
    let is_air =
        words.contains("temperature") && !["dew", "soil", "skin", "sea", "wet"].iter().any(|word| words.contains(word));
    let said =
        |extreme: &str| variable.text("cell_methods").contains(&format!("time: {extreme}")) || words.contains(extreme);
    let quantity = by_name.or_else(|| Variable::of_grid_name(variable.text("standard_name")));
    let quantity = match (quantity, said("minimum"), said("maximum")) {
        (Some(Variable::Temperature), true, false) => Variable::Tmin,
        (Some(Variable::Temperature), false, true) => Variable::Tmax,
        (None, true, false) if is_air => Variable::Tmin,
        (None, false, true) if is_air => Variable::Tmax,
        (quantity, ..) => quantity?,
    };
    Some((quantity, by_name.is_some()))
}

pub fn gridded(dataset: &Dataset) -> impl Iterator<Item = &NetcdfVariable> + Clone {
    let is_bounds =
        |variable: &NetcdfVariable| dataset.variables.iter().any(|axis| axis.text("bounds") == variable.name);
    dataset.variables.iter().filter(move |variable| {
        variable.dimensions.len() >= 2 && variable.stored != Stored::Text && !is_bounds(variable)
    })
}

/// The variables to read, with those that the user has named in the place of those that would be recognised.
pub fn choose<'a>(dataset: &'a Dataset, names: &VariableNames) -> Result<Vec<(Variable, &'a NetcdfVariable)>> {
    let unnamed = gridded(dataset).filter(|array| names.given().all(|name| name != array.name));
    let mut chosen = Vec::new();
    for variable in Variable::all() {
        if let Some(name) = names.of(variable) {
            let named = gridded(dataset).find(|array| array.name == name);
            chosen.extend(named.map(|array| (variable, array)));
            continue;
        }
        let recognised = |by_name| unnamed.clone().filter(move |array| recognise(array) == Some((variable, by_name)));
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
                return Err(Error::in_file(&dataset.path, problem));
            }
        }
    }
    if chosen.is_empty() {
        let known = shortlist(gridded(dataset).map(|variable| excerpt(&variable.name)).collect::<Vec<_>>().into_iter());
        return Err(Error::in_file(
            &dataset.path,
            format!("has no variable that is known as temperature or precipitation (it has {known}); {NAMING}"),
        ));
    }
    Ok(chosen)
}

/// The unit that a file gives its `array` of a `variable`.
pub fn unit(dataset: &Dataset, array: &NetcdfVariable, variable: Variable) -> Result<Unit> {
    let stated = array.text("units");
    variable.dimension().unit(stated).ok_or_else(|| {
        let found =
            if stated.is_empty() { "no units".to_owned() } else { format!("the unknown units {}", excerpt(stated)) };
        let known = variable.dimension().usual_units();
        dataset.error(array, format!("has {found}; set its attribute `units` to {known}, as with `ncatted`"))
    })
}
