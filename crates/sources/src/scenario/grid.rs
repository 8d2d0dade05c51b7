//! A NetCDF grid of warming, which may have an axis of models and one of seasons or months.

use std::collections::BTreeMap;
use std::path::Path;

use cropcurve_base::message::{excerpt, shortlist};
use cropcurve_base::{Error, Result, limits, parallel};
use cropcurve_exposure::place::Code;
use cropcurve_exposure::season::MONTH_NAMES;
use cropcurve_exposure::space::coverage;
use cropcurve_exposure::space::outline::Outline;
use cropcurve_exposure::space::weights::Weights;
use cropcurve_exposure::time_axis::DAY_SECONDS;
use cropcurve_formats::member::Member;
use cropcurve_formats::raster::netcdf::dataset::{Dataset, NetcdfVariable, Stored};
use cropcurve_formats::raster::netcdf::{self, axes, time};
use cropcurve_formats::raster::window::{Window, check_size};

use super::{MOST_WARMING, Model, Scenario, TOO_MUCH, unnamed};

/// The months' initials, twice over, in which a season such as DJF is found.
const INITIALS: &str = "JFMAMJJASONDJFMAMJJASOND";

fn choose<'a>(dataset: &'a Dataset, name: Option<&str>) -> Result<&'a NetcdfVariable> {
    let all: Vec<_> = axes::gridded(dataset).collect();
    let found = match (name, &all[..]) {
        (None, [only]) => Some(only),
        _ => all.iter().find(|variable| variable.name() == name.unwrap_or("tas")),
    };
    let known = shortlist(all.iter().map(|variable| excerpt(variable.name())));
    let variable = found.ok_or_else(|| {
        Error::in_file(
            &dataset.path,
            format!("has the variables {known}; name the warming as the scenario's `variable`"),
        )
    })?;
    let units = variable.text("units").to_lowercase();
    let first = units.split([' ', '_', '/', '°']).find(|word| !["", "deg", "degree", "degrees"].contains(word));
    if !first.is_none_or(|word| ["k", "kelvin", "c", "celsius", "degc", "degk", "1"].contains(&word)) {
        return Err(dataset.error(
            variable,
            format!("is in {}; name a `variable` of warming, in K or °C", excerpt(variable.text("units"))),
        ));
    }
    Ok(variable)
}

/// What each index of a dimension is called.
fn labels(dataset: &Dataset, (name, length): &(String, usize)) -> Result<Vec<String>> {
    let labels: Vec<String> = match dataset.variable(name) {
        Some(axis) if axis.stored == Stored::Text => {
            dataset.strings(axis)?.iter().map(|label| label.trim().to_owned()).collect()
        }
        Some(axis) => dataset.coordinates(axis)?.iter().map(f64::to_string).collect(),
        None => Vec::new(),
    };
    Ok(if labels.len() == *length { labels } else { (1..=*length).map(|number| number.to_string()).collect() })
}

/// The months, from 0, that a label such as `7`, `Jul` or `JJA` stands for.
fn months_of(label: &str) -> Option<Vec<usize>> {
    let label = label.to_uppercase();
    if let Ok(number @ 1..=12) = label.parse::<usize>() {
        return Some(vec![number - 1]);
    }
    if label.len() >= 3
        && let Some(month) = MONTH_NAMES.iter().position(|name| name.to_uppercase().starts_with(&label))
    {
        return Some(vec![month]);
    }
    // One initial could be any of several months.
    if label.len() < 2 {
        return None;
    }
    let first = INITIALS.find(&label)?;
    Some((first..first + label.len()).map(|month| month % 12).collect())
}

/// A dimension that a variable may have.
struct Along<T> {
    position: Option<usize>,
    /// What each of its indices stands for. Without the dimension, there is one.
    meanings: Vec<T>,
}

/// The months that each index of a dimension of time, months or seasons stands for, if that is clear.
fn months_along(
    dataset: &Dataset,
    variable: &NetcdfVariable,
    dimension: &(String, usize),
    is_time: bool,
) -> Result<Option<Vec<Vec<usize>>>> {
    let found: Option<Vec<Vec<usize>>> = if is_time {
        let steps = time::steps(dataset, variable)?;
        let month_of = |instant: &i64| usize::from(steps.calendar.month_of(instant / DAY_SECONDS).month) - 1;
        Some(steps.stamps.iter().map(|instant| vec![month_of(instant)]).collect())
    } else {
        labels(dataset, dimension)?.iter().map(|label| months_of(label)).collect()
    };
    // Seasons that are only numbered could start in any month.
    let (name, _) = dimension;
    let are_numbered_seasons = |found: &Vec<Vec<usize>>| {
        name.to_lowercase().contains("season") && found.iter().all(|months| months.len() == 1)
    };
    Ok(found.filter(|found| !are_numbered_seasons(found) && !cropcurve_formats::table::has_repeats(&found.concat())))
}

/// The dimensions of models and of months, among those of `variable` that are not `spatial`.
fn other_axes(
    dataset: &Dataset,
    variable: &NetcdfVariable,
    spatial: [usize; 2],
) -> Result<(Along<String>, Along<Vec<usize>>)> {
    let mut models = Along { position: None, meanings: vec![unnamed(&dataset.path)] };
    let mut months = Along { position: None, meanings: vec![(0..12).collect()] };
    let time = time::find_axis(dataset, variable).map(|(position, _)| position);
    for (position, dimension @ (name, length)) in variable.dimensions.iter().enumerate() {
        let is_time = time == Some(position);
        let is_calendar = is_time || ["season", "month"].iter().any(|word| name.to_lowercase().contains(word));
        let names_models = !is_calendar && models.position.is_none() && name.to_lowercase().contains("model");
        if spatial.contains(&position) || (*length == 1 && !names_models) {
            continue;
        }
        let unclear = || {
            let cure = "keep one axis of models, and one of months (1 to 12) or seasons (such as JJA) that has each \
                month once";
            dataset.error(variable, format!("has {length} values along {}; {cure}", excerpt(name)))
        };
        let is_second = if is_calendar { months.position.is_some() } else { models.position.is_some() };
        if is_second || !(1..=limits::MODELS).contains(length) {
            return Err(unclear());
        }
        if is_calendar {
            let meanings = months_along(dataset, variable, dimension, is_time)?.ok_or_else(unclear)?;
            months = Along { position: Some(position), meanings };
        } else {
            models = Along { position: Some(position), meanings: labels(dataset, dimension)? };
        }
    }
    Ok((models, months))
}

pub fn read(path: &Path, config: &Scenario, places: &BTreeMap<Code, Outline>) -> Result<Vec<Model>> {
    let dataset = Dataset::open(&Member::file(path), 0)?;
    let variable = choose(&dataset, config.variable.as_deref())?;
    let (stored, spatial) = axes::cells(&dataset, variable)?;
    let grid = &stored.grid;
    let (models, months) = other_axes(&dataset, variable, spatial)?;
    if places.is_empty() {
        return Err(Error::in_file(
            path,
            "is a grid, which needs to know where the places are; give `shapes`, or a `file` of centroids, under \
             [places]",
        ));
    }
    check_size(path, grid)?;
    let cover = coverage::of_outlines(grid);
    let weights = Weights::new(grid, parallel::map(places, |(code, outline)| (code.clone(), cover(outline))));
    if weights.cells.is_empty() {
        return Err(Error::in_file(
            path,
            format!("does not cover any of the places: it has {grid}; use a grid of their region"),
        ));
    }
    let window =
        Window::new(&stored, grid, &weights.cells).ok_or_else(|| Error::internal("a cell is off its own grid"))?;
    let packing = variable.packing().then(config.scale, 0.0);
    parallel::each(models.meanings.into_iter().enumerate(), |(model, name)| {
        let mut ranges = netcdf::ranges(variable.dimensions.len(), spatial, &window.block);
        if let Some(position) = models.position {
            ranges[position] = model..model + 1;
        }
        if let Some(position) = months.position {
            ranges[position] = 0..months.meanings.len();
        }
        let block = dataset.read(variable, &ranges)?;
        let mut warming = vec![[f64::NAN; 12]; weights.places.len()];
        for (index, covered) in months.meanings.iter().enumerate() {
            let plane = netcdf::plane(&block, &ranges, spatial, &[months.position.zip(Some(index))]);
            let cells = window.gather(&plane, &packing);
            if let Some(value) = cells.iter().find(|value| value.abs() > MOST_WARMING) {
                return Err(dataset.error(variable, format!("reaches {value:.1} in the places, which {TOO_MUCH}")));
            }
            for (place, warming) in weights.places.iter().zip(&mut warming) {
                let parts = weights.parts_of(place).iter().filter(|part| !cells[part.cell as usize].is_nan());
                let area: f64 = parts.clone().map(|part| part.area).sum();
                let mean = parts.map(|part| part.area * cells[part.cell as usize]).sum::<f64>() / area;
                for &month in covered {
                    warming[month] = mean;
                }
            }
        }
        Ok(Model { name, warming: weights.places.iter().map(|place| place.code.clone()).zip(warming).collect() })
    })
}

#[cfg(test)]
mod tests {
    #[test]
    fn labels_name_their_months() {
        let found = ["7", "jul", "DJF", "JJAS", "13", "J"].map(super::months_of);
        assert_eq!(found, [Some(vec![6]), Some(vec![6]), Some(vec![11, 0, 1]), Some(vec![5, 6, 7, 8]), None, None]);
    }
}
