//! A table of warming: the unit's column, `degrees`, and perhaps `model` and `month`.

use std::collections::BTreeMap;
use std::path::Path;

use cropcurve_base::message::excerpt;
use cropcurve_base::{Result, limits};
use cropcurve_exposure::variable::Dimension;
use cropcurve_formats::table::{Header, Position, ReadOptions, Table, is_frame, repeated};

use super::{MOST_WARMING, Model, Scenario, TOO_MUCH, unnamed};
use crate::fields;
use crate::places::codes::CodeColumns;

/// Refuses a `column` whose header gives it degrees of another size than °C's, unless the `scale` converts them.
///
/// They are not converted unasked, since a scenario's `scale` may do that already, together with a factor of its own.
fn check_unit(table: &Table, column: usize, scale: f64) -> Result<()> {
    let Some(text) = table.unit_of(column) else { return Ok(()) };
    match Dimension::Temperature.unit(&text) {
        None => {
            table.warn(format_args!("gives `degrees` the unknown unit {}, and they are read as °C", excerpt(&text)))
        }
        Some(unit) if unit.scale() == 1.0 || (scale / unit.scale() - 1.0).abs() < 0.02 => {}
        Some(unit) if scale != 1.0 => {
            table.warn(format_args!("has its warming in {}; the scenario's `scale` must bring that to °C", unit.name));
        }
        Some(unit) => {
            return Err(table.header_error(format!(
                "has its warming in {}; give it in °C, or set the scenario's `scale = {:.6}`",
                unit.name,
                unit.scale()
            )));
        }
    }
    Ok(())
}

pub fn read(path: &Path, scenario: &Scenario, read_options: &ReadOptions) -> Result<Vec<Model>> {
    let scale = scenario.scale;
    let names = [read_options.columns.of(&[fields::UNIT]), vec!["model", "degrees", "month"]].concat();
    let mut table = Table::open(path, read_options, Header::Naming(&names))?;
    let unit = CodeColumns::require(&table, fields::UNIT)?;
    let degrees = table.column(&["degrees"])?;
    check_unit(&table, degrees, scale)?;
    let model = table.optional(&["model"])?;
    let month = table.optional(&["month"])?;
    let only_model = if is_frame(path) { scenario.name.clone() } else { unnamed(path) };
    let mut models = Vec::<Model>::new();
    let mut positions = BTreeMap::<_, [Option<Position>; 12]>::new();
    while table.advance()? {
        let code = unit.required_code(&table)?;
        let name = model.map_or_else(|| only_model.clone(), |column| table.text(column).into());
        let month = month.map(|column| table.whole(column, 1..=12, "a month")).transpose()?.flatten();
        let warming = table.number(degrees)?.map_or(f64::NAN, |degrees| degrees * scale);
        if warming.abs() > MOST_WARMING {
            return Err(table.bad_cell(degrees, TOO_MUCH));
        }
        let index = models.iter().rposition(|model| model.name == name).unwrap_or(models.len());
        if index == limits::MODELS {
            return Err(table.error(format!("has more models than the limit of {}; keep fewer", limits::MODELS)));
        }
        if index == models.len() {
            models.push(Model { name, warming: BTreeMap::new() });
        }
        let seen = positions.entry((index, code.clone())).or_default();
        let months = models[index].warming.entry(code.clone()).or_insert([f64::NAN; 12]);
        for month in month.map_or(0..12, |month| month as usize - 1..month as usize) {
            if let Some(earlier) = seen[month].replace(table.position()) {
                return Err(repeated(
                    path,
                    table.position(),
                    earlier,
                    format!("this model's warming of {}", excerpt(&code.to_string())),
                ));
            }
            months[month] = warming;
        }
    }
    if models.is_empty() { Err(table.empty()) } else { Ok(models) }
}
