//! A table of places, such as the Census county gazetteer: their codes, and their groups and centroids.

use std::collections::BTreeMap;
use std::path::Path;

use cropcurve_base::Result;
use cropcurve_base::message::excerpt;
use cropcurve_exposure::place::Code;
use cropcurve_exposure::space::location::Location;
use cropcurve_formats::table::{Field, Header, Position, ReadOptions, Table, repeated};

use super::fips;
use super::shapes::Shapes;
use crate::fields;
use crate::places::codes::CodeColumns;

#[derive(Clone, Debug)]
pub struct Listing {
    pub group: Option<Code>,
    pub location: Option<Location>,
    position: Position,
}

#[derive(Debug)]
pub struct Gazetteer {
    pub listings: BTreeMap<Code, Listing>,
}

impl Gazetteer {
    /// With `located`, every row must have a latitude and a longitude.
    pub fn read(path: &Path, located: bool, read_options: &ReadOptions) -> Result<Self> {
        Self::of(fields::UNIT, path, located, read_options)
    }

    /// The same for a table of what `field` identifies.
    pub fn of(field: Field, path: &Path, located: bool, read_options: &ReadOptions) -> Result<Self> {
        let names = read_options.columns.of(&[field, fields::LAT, fields::LON, fields::GROUP]);
        let mut table = Table::open(path, read_options, Header::Naming(&names))?;
        let codes = CodeColumns::require(&table, field)?;
        let point = if located { Some([table.field(fields::LAT)?, table.field(fields::LON)?]) } else { None };
        let group = fields::group_column(&table)?;
        let mut listings = BTreeMap::new();
        while table.advance()? {
            let code = codes.required_code(&table)?;
            let locate = |columns: [usize; 2]| {
                let lacking = if table.number(columns[0])?.is_none() { columns[0] } else { columns[1] };
                table.required(lacking, table.location(columns)?)
            };
            let listing = Listing {
                group: group.and_then(|column| table.code(column)),
                location: point.map(locate).transpose()?,
                position: table.position(),
            };
            if let Some(earlier) = listings.insert(code.clone(), listing) {
                return Err(repeated(path, table.position(), earlier.position, excerpt(&code.to_string())));
            }
        }
        if listings.is_empty() {
            return Err(table.empty());
        }
        Ok(Self { listings })
    }

    /// The places that have an outline, each at its centroid.
    pub fn of_shapes(shapes: &Shapes) -> Self {
        let listing = |location| Listing { group: None, location: Some(location), position: Position::Names };
        let listings =
            shapes.outlines.iter().filter_map(|(code, outline)| Some((code.clone(), listing(outline.centroid()?))));
        Self { listings: listings.collect() }
    }

    /// A US county is found under either of its codes.
    pub fn find(&self, code: &Code, is_fips: bool) -> Option<&Listing> {
        fips::look_up(&self.listings, code, is_fips)
    }
}
