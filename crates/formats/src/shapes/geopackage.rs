//! GeoPackage: a SQLite database with a table for each layer.

use std::path::Path;

use cropcurve_base::message::{excerpt, file_name};
use cropcurve_base::{Error, Result, limits};
use rusqlite::types::ValueRef;
use rusqlite::{Connection, OpenFlags};

use super::feature::{Collection, Feature, Geometry, REPROJECT};
use super::layers::{LayerChoice, LayerSummary};
use super::wkb::{self, Fault};
use crate::member::Member;
use crate::unpack::damaged;
use crate::{crs, text};

pub const MAGIC: &[u8] = b"SQLite format 3";
/// Each table of shapes that may be polygons, with its column of geometry and its coordinate system. A view is left
/// out, since it may be a query without end.
const LAYERS: &str = "SELECT table_name, column_name, organization, organization_coordsys_id, definition \
                      FROM gpkg_geometry_columns LEFT JOIN gpkg_spatial_ref_sys USING (srs_id) \
                      WHERE geometry_type_name NOT LIKE '%POINT' AND geometry_type_name NOT LIKE '%LINESTRING' \
                      AND lower(table_name) IN (SELECT lower(name) FROM sqlite_master WHERE type = 'table') \
                      ORDER BY table_name";

struct Table {
    name: String,
    geometry_column: String,
    system: crs::Reading,
}

fn connect(file: &Path) -> rusqlite::Result<Connection> {
    let flags = OpenFlags::SQLITE_OPEN_READ_ONLY;
    // An editor that has the file open keeps its latest changes in a log beside it.
    if file.with_file_name(format!("{}-wal", file_name(file))).exists() {
        return Connection::open_with_flags(file, flags);
    }
    // Unless SQLite is told that the file will not change, it may write such a log of its own into the user's folder.
    let escaped: String = file.as_os_str().as_encoded_bytes().iter().map(|byte| format!("%{byte:02x}")).collect();
    Connection::open_with_flags(format!("file:{escaped}?immutable=1"), flags | OpenFlags::SQLITE_OPEN_URI)
}

fn quoted(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}

fn spelled(value: ValueRef) -> String {
    match value {
        ValueRef::Integer(number) => number.to_string(),
        ValueRef::Real(number) => number.to_string(),
        ValueRef::Text(bytes) => text::decode(bytes).into_owned(),
        ValueRef::Null | ValueRef::Blob(_) => String::new(),
    }
}

fn tables(connection: &Connection) -> rusqlite::Result<Vec<Table>> {
    let table = |row: &rusqlite::Row| {
        let cell = |index: usize| row.get_ref(index).map(spelled);
        let is_epsg = cell(2)?.eq_ignore_ascii_case("EPSG");
        let by_code = cell(3)?.parse().ok().filter(|_| is_epsg).and_then(|code| crs::from_epsg(code).ok());
        let definition = cell(4)?;
        Ok(Table {
            name: cell(0)?,
            geometry_column: cell(1)?,
            system: by_code.map_or_else(|| crs::from_wkt(&definition), Ok),
        })
    };
    connection.prepare(LAYERS)?.query_map([], table)?.collect()
}

fn summary(connection: &Connection, table: &Table) -> rusqlite::Result<LayerSummary> {
    let name = quoted(&table.name);
    let statement = connection.prepare(&format!("SELECT * FROM {name}"))?;
    let shapes: u32 = connection.query_row(&format!("SELECT count(*) FROM {name}"), [], |row| row.get(0))?;
    let fields = statement.column_names().map(str::to_owned).collect();
    Ok(LayerSummary { name: table.name.clone(), fields, shapes: shapes as usize, is_level_of_one_map: false })
}

fn features(path: &Path, connection: &Connection, table: &Table) -> Result<Vec<Feature>> {
    let failed = |error: rusqlite::Error| damaged(path, error);
    let mut statement = connection.prepare(&format!("SELECT * FROM {}", quoted(&table.name))).map_err(failed)?;
    let columns: Vec<String> = statement.column_names().map(str::to_owned).collect();
    let mut rows = statement.query([]).map_err(failed)?;
    let mut features = Vec::new();
    let mut vertices = 0;
    while let Some(row) = rows.next().map_err(failed)? {
        let place = || format!("layer {}, shape {}", excerpt(&table.name), features.len() + 1);
        let mut fields = Vec::new();
        let mut polygons = Vec::new();
        for (index, column) in columns.iter().enumerate() {
            let value = row.get_ref(index).map_err(failed)?;
            if !column.eq_ignore_ascii_case(&table.geometry_column) {
                fields.push((column.clone(), spelled(value)));
            } else if let ValueRef::Blob(blob) = value {
                polygons = wkb::geopackage_polygons(blob).map_err(|fault| match fault {
                    Fault::Damaged => Error::at(path, place(), "is not a valid geometry; export the file again"),
                    Fault::Curved => {
                        let cure = "straighten them, as with `ogr2ogr -nlt CONVERT_TO_LINEAR OUT.gpkg IN.gpkg`";
                        Error::at(path, place(), format!("has curved sides, which are not read; {cure}"))
                    }
                })?;
            }
        }
        vertices += polygons.iter().flatten().map(Vec::len).sum::<usize>();
        if vertices > limits::VERTICES {
            let problem = format!("has more vertices than the limit of {}; simplify its shapes", limits::VERTICES);
            return Err(Error::in_file(path, problem));
        }
        features.push(Feature { fields, geometry: Geometry::Polygons(polygons) });
    }
    Ok(features)
}

pub fn read(member: &Member, choice: &LayerChoice) -> Result<Collection> {
    let path = &member.path;
    let failed = |error: rusqlite::Error| damaged(path, error);
    let file = member.on_disk()?;
    let connection = connect(file.path()).map_err(failed)?;
    let is_listed = "SELECT count(*) FROM sqlite_master WHERE type = 'table' AND name IN ('gpkg_geometry_columns', 'gpkg_spatial_ref_sys')";
    if connection.query_row(is_listed, [], |row| row.get::<_, u32>(0)).map_err(failed)? != 2 {
        let problem = "is a SQLite database, but not a GeoPackage of shapes; convert it, as with `ogr2ogr OUT.gpkg IN`";
        return Err(Error::in_file(path, problem));
    }
    let tables = tables(&connection).map_err(failed)?;
    let layers =
        tables.iter().map(|table| summary(&connection, table)).collect::<rusqlite::Result<Vec<_>>>().map_err(failed)?;
    let chosen = choice.pick(path, &layers)?;
    let table = tables
        .into_iter()
        .find(|table| table.name == chosen.name)
        .ok_or_else(|| Error::internal("a layer has no table"))?;
    let features = features(path, &connection, &table)?;
    Ok(Collection { system: table.system.map_err(|unknown| unknown.error(path, REPROJECT))?, features })
}
