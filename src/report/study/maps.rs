//! The outlines behind a study's maps.

use std::collections::HashSet;

use cropcurve_exposure::place::Code;
use cropcurve_exposure::space::outline::Outline;
use cropcurve_figure::Map;
use cropcurve_sources::places::shapes::Shapes;

use super::context::Context;
use super::crop::Crop;

/// The vertices that a report's maps have between them, so that the page stays small.
const VERTICES: usize = 300_000;
/// What every map's caption ends with.
pub const NOTE: &str = "The map has an equal-area projection. Hatched places have no data.";

pub fn outline<'a>(crop: &Crop, code: &str, shapes: &'a Shapes) -> Option<&'a Outline> {
    shapes.find(&Code::new(code), crop.overview.is_fips).filter(|outline| !outline.rings().is_empty())
}

/// The map of a `crop`'s places with these `codes`; `None` if none of them has a shape.
pub fn of_places(context: &Context, crop: &Crop, codes: &[String], shapes: &Shapes) -> Option<Map> {
    let own: Vec<_> = codes.iter().map(|code| outline(crop, code, shapes)).collect();
    // A county can be found under another code than its shape has, so the shapes are told apart by their address.
    let drawn: HashSet<*const Outline> = own.iter().flatten().map(|&outline| std::ptr::from_ref(outline)).collect();
    let others = shapes.outlines.values().filter(|&outline| !drawn.contains(&std::ptr::from_ref(outline)));
    let rings = own.iter().map(|outline| outline.map_or(&[][..], Outline::rings));
    let maps_of_a_crop = 2 + usize::from(context.config.forecast.is_some());
    Map::new(rings.collect(), others.map(Outline::rings).collect(), VERTICES / (maps_of_a_crop * context.crops.len()))
}
