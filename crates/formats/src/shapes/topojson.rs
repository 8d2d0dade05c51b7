//! TopoJSON, in which shapes are strung from shared arcs.

use std::collections::BTreeMap;
use std::path::Path;

use cropcurve_base::message::{excerpt, shortlist};
use cropcurve_base::{Error, Result, limits};
use cropcurve_exposure::space::outline::{Outline, Ring, Vertex};
use serde::Deserialize;
use serde_json::{Map, Value};

use super::{Feature, OWN_ID, find_field, json_fields};
use crate::table::ReadOptions;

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

    fn has_field(&self, names: &[&str]) -> bool {
        let properties = self.members().iter().flat_map(|member| member.properties.iter().flat_map(Map::keys));
        let own = self.members().iter().any(|member| member.id.is_some()).then_some(OWN_ID);
        find_field(&properties.map(String::as_str).chain(own).collect(), names).is_some()
    }

    /// Adds its polygons, and those of its parts, to `all`. `None` if they are not lists of arcs.
    fn add_polygons(&self, all: &mut Vec<Polygon>) -> Option<()> {
        match self.kind.as_deref() {
            Some("Polygon") => all.push(Deserialize::deserialize(&self.arcs).ok()?),
            Some("MultiPolygon") => all.extend(Vec::<Polygon>::deserialize(&self.arcs).ok()?),
            _ => self.geometries.iter().try_for_each(|part| part.add_polygons(all))?,
        }
        Some(())
    }
}

/// Rings, each as the numbers of its arcs. The complement of an arc's number runs it backwards.
type Polygon = Vec<Vec<i64>>;

fn arc(arcs: &[Ring], number: i64) -> Option<&Ring> {
    arcs.get(usize::try_from(number.max(!number)).ok()?)
}

/// `None` if it names an arc that does not exist.
fn outline(polygons: &[Polygon], arcs: &[Ring]) -> Option<Outline> {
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
    let mut outline = Outline::default();
    for polygon in polygons {
        outline.add_polygon(polygon.iter().map(ring).collect::<Option<Vec<_>>>()?);
    }
    Some(outline)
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

/// Without a `layer`, it reads the object with the most shapes among those that have a field of these `names`.
pub fn read(
    path: &Path,
    json: Value,
    layer: Option<&str>,
    names: &[&str],
    read_options: &ReadOptions,
) -> Result<Vec<Feature>> {
    let unsound = |cause: &dyn std::fmt::Display| {
        Error::in_file(path, format!("is not sound TopoJSON ({cause}); export it again"))
    };
    let topology: Topology = serde_json::from_value(json).map_err(|error| unsound(&error))?;
    let objects = topology.objects.iter().filter(|(name, _)| layer.is_none_or(|layer| layer == *name));
    let known = shortlist(topology.objects.keys().map(|name| excerpt(name)));
    let rank = |object: &Object| (object.has_field(names), object.members().len());
    let Some((name, object)) = objects.clone().max_by_key(|(_, object)| rank(object)) else {
        return Err(Error::in_file(path, format!("has no such object (it has {known}); correct `layer`")));
    };
    if objects.filter(|(_, other)| rank(other) == rank(object)).count() > 1 {
        read_options.warn(
            path,
            format_args!("has the objects {known}, of which {} is read; `layer` picks another", excerpt(name)),
        );
    }
    let arcs = topology.decoded_arcs().ok_or_else(|| unsound(&"a position is too short"))?;
    let mut shapes = vec![Vec::new(); object.members().len()];
    for (member, polygons) in object.members().iter().zip(&mut shapes) {
        member.add_polygons(polygons).ok_or_else(|| unsound(&"a polygon is no list of arcs"))?;
    }
    // An arc may be used any number of times, so a small file can stand for any number of vertices.
    let numbers = shapes.iter().flatten().flatten().flatten();
    if numbers.filter_map(|&number| arc(&arcs, number)).map(Vec::len).sum::<usize>() > limits::VERTICES {
        let problem = format!("has more vertices than the limit of {}; simplify its shapes", limits::VERTICES);
        return Err(Error::in_file(path, problem));
    }
    let feature = |(member, polygons): (&Object, &Vec<Polygon>)| {
        let outline = outline(polygons, &arcs).ok_or_else(|| unsound(&"an arc is missing"))?;
        Ok(Feature { fields: json_fields(member.properties.iter().flatten().map(owned), member.id.clone()), outline })
    };
    object.members().iter().zip(&shapes).map(feature).collect()
}

fn owned((name, value): (&String, &Value)) -> (String, Value) {
    (name.clone(), value.clone())
}
