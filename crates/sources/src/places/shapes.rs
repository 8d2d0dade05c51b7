//! The outlines of a study's places.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use cropcurve_base::Result;
use cropcurve_exposure::place::Code;
use cropcurve_exposure::space::outline::Outline;
use cropcurve_formats::shapes::{self, CodeFields};
use cropcurve_formats::table::ReadOptions;
use serde::Serialize;

use super::fips;
use crate::fields;

/// A file of shapes, and how to read it.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize)]
pub struct ShapesFile {
    pub shapes: PathBuf,
    /// The field that holds each place's code.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub id: Option<String>,
    /// One of a zip's shapefiles, or of a topology's objects.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub layer: Option<String>,
}

pub struct Shapes {
    pub path: PathBuf,
    /// Shapes with the same code are one place.
    pub outlines: BTreeMap<Code, Outline>,
}

impl ShapesFile {
    /// Reads it from under the folder `data`.
    pub fn read(&self, data: &Path, read_options: &ReadOptions) -> Result<Shapes> {
        let path = data.join(&self.shapes);
        let usual = [fields::UNIT.usual_names, &[shapes::OWN_ID]].concat();
        let code_fields = match &self.id {
            Some(id) => CodeFields { own: std::slice::from_ref(id), usual: &[] },
            None => CodeFields { own: read_options.columns.all_own(fields::UNIT), usual: &usual },
        };
        let (outlines, are_own) = shapes::outlines(&path, self.layer.as_deref(), code_fields, read_options)?;
        if are_own && self.id.is_none() {
            read_options.mark_names_used(fields::UNIT.key);
        }
        Ok(Shapes { path, outlines })
    }
}

impl Shapes {
    /// A US county is found under either of its codes.
    pub fn find(&self, code: &Code, is_fips: bool) -> Option<&Outline> {
        fips::look_up(&self.outlines, code, is_fips)
    }
}
