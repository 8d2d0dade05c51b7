//! TopoJSON, in which shapes are strung from shared arcs.

use std::collections::BTreeMap;
use std::path::Path;

use cropcurve_base::{Error, Result, limits};
use cropcurve_exposure::space::outline::{Ring, Vertex};
use serde::Deserialize;
use serde_json::{Map, Value};

use super::feature::{Feature, Geometry, OWN_ID, Polygon, json_fields};
use super::layers::{LayerChoice, LayerSummary};

#[derive(Deserialize)]
struct Topology {
    transform: Option<Transform>,
    arcs: Vec<Vec<Vec<f64>>>,
    objects: BTreeMap<String, Object>,
}

/// Where there is one, arcs are steps on a grid of whole numbers.
#[derive(Deserialize)]
struct Transform {
    scale: Vertex,
    translate: Vertex,
}

#[derive(Deserialize)]
struct Object {
    #[serde(rename = "type")]
    kind: Option<String>,
    #[serde(default)]
    arcs: Value,
    #[serde(default)]
    geometries: Vec<Object>,
    id: Option<Value>,
    properties: Option<Map<String, Value>>,
}

impl Object {
    fn members(&self) -> &[Self] {
        if self.geometries.is_empty() { std::slice::from_ref(self) } else { &self.geometries }
    }

    fn summary(&self, name: &str) -> LayerSummary {
        let properties = self.members().iter().flat_map(|member| member.properties.iter().flat_map(Map::keys));
        let own = self.members().iter().any(|member| member.id.is_some()).then(|| OWN_ID.to_owned());
        LayerSummary {
            name: name.to_owned(),
            fields: properties.cloned().chain(own).collect(),
            shapes: self.members().len(),
            is_level_of_one_map: true,
        }
    }

    /// Adds its polygons, and those of its parts, to `all`. `None` if they are not lists of arcs.
    fn add_polygons(&self, all: &mut Vec<ArcPolygon>) -> Option<()> {
        match self.kind.as_deref() {
            Some("Polygon") => all.push(Deserialize::deserialize(&self.arcs).ok()?),
            Some("MultiPolygon") => all.extend(Vec::<ArcPolygon>::deserialize(&self.arcs).ok()?),
            _ => self.geometries.iter().try_for_each(|part| part.add_polygons(all))?,
        }
        Some(())
    }
}

/// Rings, each as the numbers of its arcs. The complement of an arc's number runs it backwards.
type ArcPolygon = Vec<Vec<i64>>;

fn arc(arcs: &[Ring], number: i64) -> Option<&Ring> {
    arcs.get(usize::try_from(number.max(!number)).ok()?)
}

/// `None` if it names an arc that does not exist.
fn strung(polygons: &[ArcPolygon], arcs: &[Ring]) -> Option<Vec<Polygon>> {
    let ring = |numbers: &Vec<i64>| {
        let mut ring = Ring::new();
        for &number in numbers {
            let start = ring.len();
            ring.extend(arc(arcs, number)?);
            if number < 0 {
                ring[start..].reverse();
            }
        }
        ring.dedup();
        Some(ring)
    };
    polygons.iter().map(|polygon| polygon.iter().map(ring).collect()).collect()
}

impl Topology {
    fn decoded_arcs(&self) -> Option<Vec<Ring>> {
        let decode = |arc: &Vec<Vec<f64>>| {
            let mut at = [0.0; 2];
            let vertex = |position: &Vec<f64>| {
                let given: Vertex = *position.first_chunk()?;
                let Some(Transform { scale, translate }) = &self.transform else { return Some(given) };
                at = [at[0] + given[0], at[1] + given[1]];
                Some([0, 1].map(|axis| at[axis] * scale[axis] + translate[axis]))
            };
            arc.iter().map(vertex).collect()
        };
        self.arcs.iter().map(decode).collect()
    }
}

pub fn read(path: &Path, json: Value, choice: &LayerChoice) -> Result<Vec<Feature>> {
    let unsound = |cause: &dyn std::fmt::Display| {
        Error::in_file(path, format!("is not valid TopoJSON ({cause}); export it again"))
    };
    let topology: Topology = serde_json::from_value(json).map_err(|error| unsound(&error))?;
    let layers: Vec<_> = topology.objects.iter().map(|(name, object)| object.summary(name)).collect();
    let object = &topology.objects[&choice.pick(path, &layers)?.name];
    let arcs = topology.decoded_arcs().ok_or_else(|| unsound(&"a position is too short"))?;
    let mut shapes = vec![Vec::new(); object.members().len()];
    for (member, polygons) in object.members().iter().zip(&mut shapes) {
        member.add_polygons(polygons).ok_or_else(|| unsound(&"a polygon is not a list of arcs"))?;
    }
    // An arc may be used any number of times, so a small file can stand for any number of vertices.
    let numbers = shapes.iter().flatten().flatten().flatten();
    if numbers.filter_map(|&number| arc(&arcs, number)).map(Vec::len).sum::<usize>() > limits::VERTICES {
        let problem = format!("has more vertices than the limit of {}; simplify its shapes", limits::VERTICES);
        return Err(Error::in_file(path, problem));
    }
    let feature = |(member, polygons): (&Object, &Vec<ArcPolygon>)| {
        let geometry = Geometry::Polygons(strung(polygons, &arcs).ok_or_else(|| unsound(&"an arc is missing"))?);
        Ok(Feature { fields: json_fields(member.properties.iter().flatten().map(owned), member.id.clone()), geometry })
    };
    object.members().iter().zip(&shapes).map(feature).collect()
}

fn owned((name, value): (&String, &Value)) -> (String, Value) {
    (name.clone(), value.clone())
}
