//! Synthetic grids and shapes, written out in each format.

use std::io::Cursor;

use tiff::encoder::{TiffEncoder, colortype};
use tiff::tags::Tag;

/// A variable of doubles, on some of a file's dimensions.
#[derive(Clone)]
pub struct Variable {
    pub name: &'static str,
    pub dimensions: Vec<usize>,
    pub units: String,
    pub values: Vec<f64>,
}

/// A NetCDF-3 file, in the classic format.
#[derive(Clone)]
pub struct NetCdf {
    pub dimensions: Vec<(&'static str, usize)>,
    pub variables: Vec<Variable>,
}

/// Cells of one degree, whose south-west corner is at 90°W, 40°N.
#[derive(Clone, Copy)]
pub struct Cells {
    pub columns: usize,
    pub rows: usize,
}

impl Cells {
    /// So many `days` from the date `start`. `weather` gives a day's minimum, maximum and rain in a column and row.
    pub fn days(self, start: &str, days: usize, weather: impl Fn(usize, usize, usize) -> [f64; 3]) -> NetCdf {
        let axis = |name, dimension, units: &str, first: f64, count: usize| {
            let values = (0..count).map(|index| first + index as f64).collect();
            Variable { name, dimensions: vec![dimension], units: units.to_owned(), values }
        };
        let mut variables = vec![
            axis("time", 0, &format!("days since {start}"), 0.0, days),
            axis("lat", 1, "degrees_north", 40.5, self.rows),
            axis("lon", 2, "degrees_east", -89.5, self.columns),
        ];
        let cells = self.rows * self.columns;
        let all: Vec<_> =
            (0..days * cells).map(|at| weather(at / cells, at % self.columns, at % cells / self.columns)).collect();
        for (index, (name, units)) in
            [("tmin", "degree_Celsius"), ("tmax", "degree_Celsius"), ("prcp", "millimeter")].into_iter().enumerate()
        {
            let values = all.iter().map(|day| day[index]).collect();
            variables.push(Variable { name, dimensions: vec![0, 1, 2], units: units.to_owned(), values });
        }
        NetCdf { dimensions: vec![("time", days), ("lat", self.rows), ("lon", self.columns)], variables }
    }

    /// A GeoTIFF on these cells, with `values` from the north-west.
    pub fn tiff(self, values: &[f32]) -> Vec<u8> {
        let mut bytes = Cursor::new(Vec::new());
        let mut encoder = TiffEncoder::new(&mut bytes).unwrap();
        let mut image = encoder.new_image::<colortype::Gray32Float>(self.columns as u32, self.rows as u32).unwrap();
        image.encoder().write_tag(Tag::ModelPixelScaleTag, &[1.0, 1.0, 0.0][..]).unwrap();
        image
            .encoder()
            .write_tag(Tag::ModelTiepointTag, &[0.0, 0.0, 0.0, -90.0, 40.0 + self.rows as f64, 0.0][..])
            .unwrap();
        image.write_data(values).unwrap();
        bytes.into_inner()
    }

    /// A day of PRISM's minima, zipped as it is published.
    pub fn prism(self, values: &[f32]) -> Vec<(String, Vec<u8>)> {
        let Self { columns, rows } = self;
        let header = format!(
            "BYTEORDER I\nLAYOUT BIL\nNROWS {rows}\nNCOLS {columns}\nNBANDS 1\nNBITS 32\nPIXELTYPE FLOAT\nULXMAP -89.5\n\
             ULYMAP {}\nXDIM 1\nYDIM 1\nNODATA -9999\n",
            39.5 + rows as f64
        );
        let name = |ending| format!("PRISM_tmin_stable_4kmD2_20110615_bil.{ending}");
        vec![(name("hdr"), header.into()), (name("bil"), values.iter().flat_map(|value| value.to_le_bytes()).collect())]
    }
}

impl NetCdf {
    pub fn edit(mut self, name: &str, change: impl FnOnce(&mut Variable)) -> Self {
        change(self.variables.iter_mut().find(|variable| variable.name == name).unwrap());
        self
    }

    fn header(&self, mut start: usize) -> Vec<u8> {
        let numbers =
            |values: &[usize]| values.iter().flat_map(|&value| (value as u32).to_be_bytes()).collect::<Vec<_>>();
        let text = |text: &str| {
            [numbers(&[text.len()]), text.into(), vec![0; text.len().next_multiple_of(4) - text.len()]].concat()
        };
        let mut parts = vec![b"CDF\x01".to_vec(), numbers(&[0, 10, self.dimensions.len()])];
        parts.extend(self.dimensions.iter().flat_map(|&(name, length)| [text(name), numbers(&[length])]));
        parts.push(numbers(&[0, 0, 11, self.variables.len()]));
        for Variable { name, dimensions, units, values } in &self.variables {
            parts.extend([text(name), numbers(&[dimensions.len()]), numbers(dimensions)]);
            parts.extend([
                numbers(&[12, 1]),
                text("units"),
                numbers(&[2]),
                text(units),
                numbers(&[6, 8 * values.len(), start]),
            ]);
            start += 8 * values.len();
        }
        parts.concat()
    }

    pub fn bytes(&self) -> Vec<u8> {
        let values = self.variables.iter().flat_map(|variable| &variable.values).flat_map(|value| value.to_be_bytes());
        self.header(self.header(0).len()).into_iter().chain(values).collect()
    }
}

/// A place's code, and its west, south, east and north edges in degrees from the cells' corner.
pub type Rectangle = (u32, [f64; 4]);

fn ring([west, south, east, north]: [f64; 4]) -> [[f64; 2]; 5] {
    [[west, south], [west, north], [east, north], [east, south], [west, south]].map(|[x, y]| [x - 90.0, y + 40.0])
}

pub fn geojson(places: &[Rectangle]) -> String {
    let feature = |&(code, edges): &Rectangle| {
        let geometry = serde_json::json!({ "type": "Polygon", "coordinates": [ring(edges)] });
        serde_json::json!({ "type": "Feature", "properties": { "GEOID": code.to_string() }, "geometry": geometry })
    };
    serde_json::json!({ "type": "FeatureCollection", "features": places.iter().map(feature).collect::<Vec<_>>() })
        .to_string()
}

pub fn topojson(places: &[Rectangle]) -> String {
    let geometry = |(arc, (code, _)): (usize, &Rectangle)| serde_json::json!({ "type": "Polygon", "arcs": [[arc]], "properties": { "GEOID": code } });
    let object = serde_json::json!({ "type": "GeometryCollection", "geometries": places.iter().enumerate().map(geometry).collect::<Vec<_>>() });
    let arcs: Vec<_> = places.iter().map(|place| ring(place.1)).collect();
    serde_json::json!({ "type": "Topology", "objects": { "places": object }, "arcs": arcs }).to_string()
}

/// The members of a zipped shapefile.
pub fn shapefile(places: &[Rectangle]) -> Vec<(String, Vec<u8>)> {
    use shapefile::{Point, Polygon, PolygonRing, ShapeWriter, Writer, dbase};
    let [mut shapes, mut fields] = [Cursor::new(Vec::new()), Cursor::new(Vec::new())];
    let table = dbase::TableWriterBuilder::new().add_character_field("GEOID".try_into().unwrap(), 5);
    let mut writer = Writer::new(ShapeWriter::new(&mut shapes), table.build_with_dest(&mut fields));
    for &(code, edges) in places {
        let mut record = dbase::Record::default();
        record.insert("GEOID".to_owned(), dbase::FieldValue::Character(Some(code.to_string())));
        let outline = Polygon::new(PolygonRing::Outer(ring(edges).map(|[x, y]| Point::new(x, y)).into()));
        writer.write_shape_and_record(&outline, &record).unwrap();
    }
    drop(writer);
    vec![("places.shp".to_owned(), shapes.into_inner()), ("places.dbf".to_owned(), fields.into_inner())]
}

/// The definition of a day's time at or above a temperature.
pub fn time_above([low, high, _]: [f64; 3], degrees: f64) -> f64 {
    ((2.0 * degrees - high - low) / (high - low)).clamp(-1.0, 1.0).acos() / std::f64::consts::PI
}
