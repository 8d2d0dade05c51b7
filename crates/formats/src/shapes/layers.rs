//! Which of a file's layers has the places.

use std::collections::BTreeSet;
use std::path::Path;

use cropcurve_base::message::{excerpt, shortlist};
use cropcurve_base::{Error, Result};

use crate::table::ReadOptions;

/// The first of `names` that is among the `fields`, by its very spelling or else in any case.
pub fn find_field<'a>(fields: &BTreeSet<&'a str>, names: &[&str]) -> Option<&'a str> {
    names
        .iter()
        .find_map(|name| fields.get(*name).or_else(|| fields.iter().find(|field| field.eq_ignore_ascii_case(name))))
        .copied()
}

pub struct LayerSummary {
    pub name: String,
    pub fields: BTreeSet<String>,
    pub shapes: usize,
    /// Whether it shares its borders with the other layers, as the objects of a topology do.
    pub is_level_of_one_map: bool,
}

#[derive(Clone, Copy)]
pub struct LayerChoice<'a> {
    /// The one that the user has named.
    pub layer: Option<&'a str>,
    /// The fields that may hold the places' codes.
    pub fields: &'a [&'a str],
    pub read_options: &'a ReadOptions,
}

impl LayerChoice<'_> {
    /// Unless one is named, it is the one with the most shapes among those that have a field for the codes.
    pub fn pick<'l>(&self, path: &Path, layers: &'l [LayerSummary]) -> Result<&'l LayerSummary> {
        let has_codes = |layer: &LayerSummary| {
            find_field(&layer.fields.iter().map(String::as_str).collect(), self.fields).is_some()
        };
        let candidates = layers.iter().filter(|layer| self.layer.is_none_or(|name| name == layer.name));
        let known = shortlist(layers.iter().map(|layer| excerpt(&layer.name)));
        let Some(chosen) = candidates.clone().max_by_key(|layer| (has_codes(layer), layer.shapes)) else {
            let problem = match self.layer {
                Some(name) if !layers.is_empty() => {
                    format!("has no layer {} (it has {known}); correct `layer`", excerpt(name))
                }
                _ => "has no polygons; name a file of the places' outlines".to_owned(),
            };
            return Err(Error::in_file(path, problem));
        };
        // A map's coarser levels are unions of its finest, which is nearly always the one that is meant.
        let is_coarser = |layer: &LayerSummary| layer.is_level_of_one_map && layer.shapes < chosen.shapes;
        if candidates.filter(|layer| has_codes(layer) && !is_coarser(layer)).count() > 1 {
            let warning =
                format!("has the layers {known}, of which {} is read; `layer` picks another", excerpt(&chosen.name));
            self.read_options.warn(path, warning);
        }
        Ok(chosen)
    }
}
