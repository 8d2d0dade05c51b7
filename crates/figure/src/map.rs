//! Maps of places, in Lambert's azimuthal equal-area projection around their own middle.

use minijinja::HtmlEscape;

use crate::labels::{fixed, printable};
use crate::marks::{Colour, UNITS};
use crate::{Classes, Mark, Shape, WIDTH};

/// Longitude and latitude in degrees. Shores and holes run in opposite directions.
type Ring = Vec<[f64; 2]>;

/// No map is taller than this, in points.
const TALLEST: f64 = 330.0;
const MARGIN: f64 = 6.0;
/// In drawing units: vertices nearer together than this cannot be told apart in print.
const FINEST: i32 = 3;

/// Places as paths on the page.
pub struct Map {
    places: Vec<String>,
    /// Each place's [`middle`].
    middles: Vec<[f64; 2]>,
    /// The places without data, as far as they are in view.
    others: String,
    height: f64,
}

/// A map with a colour for each place.
pub struct ColouredMap {
    pub(crate) title: String,
    pub(crate) legend: Vec<Mark>,
    /// Its height on the page, in points.
    pub(crate) height: f64,
    /// Each place's middle, and its name and value in words; the highest value first.
    pub(crate) ranked: Vec<([f64; 2], String)>,
    /// The places of each colour, as SVG.
    classes: Vec<(Colour, String)>,
    others: String,
}

/// The projection whose centre is the mean direction of `vertices`.
fn projection<'a>(vertices: impl Iterator<Item = &'a [f64; 2]>) -> impl Fn(&[f64; 2]) -> [f64; 2] {
    let [x, y, z] = vertices.fold([0.0; 3], |[x, y, z], vertex| {
        let [(sin_east, cos_east), (sin_north, cos_north)] = vertex.map(|degrees| degrees.to_radians().sin_cos());
        [x + cos_north * cos_east, y + cos_north * sin_east, z + sin_north]
    });
    let longitude = y.atan2(x);
    let (sin_centre, cos_centre) = z.atan2(x.hypot(y)).sin_cos();
    move |vertex| {
        let (sin_east, cos_east) = (vertex[0].to_radians() - longitude).sin_cos();
        let (sin, cos) = vertex[1].to_radians().sin_cos();
        let scale = (2.0 / (1.0 + sin_centre * sin + cos_centre * cos * cos_east).max(1e-9)).sqrt();
        [scale * cos * sin_east, scale * (cos_centre * sin - sin_centre * cos * cos_east)]
    }
}

/// The `rings` as SVG's path data, with vertices moved to a lattice of this `step`; and the vertices that are left.
/// Neighbours' common borders move alike, so no gap opens between them.
fn path(rings: &[Vec<[i32; 2]>], step: i32) -> (String, usize) {
    let mut text = String::new();
    let mut count = 0;
    for ring in rings {
        let mut ring: Vec<[i32; 2]> =
            ring.iter().map(|vertex| vertex.map(|at| (at + step / 2).div_euclid(step) * step)).collect();
        ring.dedup();
        if let [[x, y], _, _, ..] = ring[..] {
            text += &format!("M{x} {y}l");
            text.extend(ring.array_windows().map(|[from, to]| format!("{:+}{:+}", to[0] - from[0], to[1] - from[1])));
            text.push('z');
            count += ring.len();
        }
    }
    (text, count)
}

/// The mean vertex of the ring that has the most, in points.
fn middle(rings: &[Vec<[i32; 2]>]) -> [f64; 2] {
    let ring = rings.iter().max_by_key(|ring| ring.len()).map_or(&[][..], Vec::as_slice);
    [0, 1].map(|axis| ring.iter().map(|vertex| f64::from(vertex[axis])).sum::<f64>() / ring.len().max(1) as f64 / UNITS)
}

impl Map {
    /// The view holds all the `places`, and whatever of the `others` falls in it, in about so many `vertices` at most.
    /// `None` if the places have no extent.
    pub fn new(places: Vec<&[Ring]>, others: Vec<&[Ring]>, vertices: usize) -> Option<Self> {
        let own = || places.iter().copied().flatten().flatten();
        let project = projection(own());
        let widen = |[low, high]: [[f64; 2]; 2], at: [f64; 2]| {
            [[0, 1].map(|axis| low[axis].min(at[axis])), [0, 1].map(|axis| high[axis].max(at[axis]))]
        };
        let [low, high] = own().map(&project).fold([[f64::INFINITY; 2], [f64::NEG_INFINITY; 2]], widen);
        let size = Some([high[0] - low[0], high[1] - low[1]]).filter(|size| size[0] > 0.0 && size[1] > 0.0)?;
        let scale = ((WIDTH - 2.0 * MARGIN) / size[0]).min((TALLEST - 2.0 * MARGIN) / size[1]);
        let height = scale * size[1] + 2.0 * MARGIN;
        let on_page = |vertex: &[f64; 2]| {
            let [x, y] = project(vertex);
            [WIDTH / 2.0 + scale * (x - low[0].midpoint(high[0])), MARGIN + scale * (high[1] - y)]
                .map(|points| (points.clamp(-1e5, 1e5) * UNITS) as i32)
        };
        let placed = |rings: &[Ring]| -> Vec<Vec<[i32; 2]>> {
            rings.iter().map(|ring| ring.iter().map(on_page).collect()).collect()
        };
        let is_in_view =
            |&[x, y]: &[i32; 2]| (0..(WIDTH * UNITS) as i32).contains(&x) && (0..(height * UNITS) as i32).contains(&y);
        let others: Vec<_> = others.into_iter().flat_map(placed).filter(|ring| ring.iter().any(is_in_view)).collect();
        let places: Vec<_> = places.iter().copied().map(placed).collect();
        (0..16).map(|doublings| FINEST << doublings).find_map(|step| {
            let (others, count) = path(&others, step);
            let (paths, counts): (Vec<_>, Vec<_>) = places.iter().map(|rings| path(rings, step)).unzip();
            (count + counts.iter().sum::<usize>() <= vertices).then(|| Self {
                places: paths,
                middles: places.iter().map(|rings| middle(rings)).collect(),
                others,
                height,
            })
        })
    }

    /// `values` has one for each place, in some `unit`. A pointer on a place shows its name and value.
    pub fn coloured(&self, title: String, names: &[String], values: &[f64], unit: &str) -> ColouredMap {
        let text = |(name, &value): (&String, &f64)| format!("{}: {}{unit}", printable(name), fixed(value, 1));
        let texts: Vec<_> = names.iter().zip(values).map(text).collect();
        let shape = |((path, text), &value): ((&String, &String), &f64)| {
            (format!(r#"<path d="{path}"><title>{}</title></path>"#, HtmlEscape(text)), value)
        };
        let drawn = self.places.iter().zip(&texts).zip(values).filter(|((path, _), _)| !path.is_empty());
        let classes = Classes::fitted(values).sort(drawn.map(shape), unit);
        let mut ranked: Vec<_> = self.middles.iter().copied().zip(texts).zip(values).collect();
        ranked.sort_by(|(_, a), (_, b)| b.total_cmp(a));
        let samples = classes.iter().map(|class| Shape::Areas(class.colour, Vec::new()).labelled(&class.label));
        ColouredMap {
            title,
            legend: samples.chain((!self.others.is_empty()).then(|| Shape::Hatching.labelled("no data"))).collect(),
            height: self.height,
            ranked: ranked.into_iter().map(|(place, _)| place).collect(),
            classes: classes.into_iter().map(|class| (class.colour, class.items.concat())).collect(),
            others: self.others.clone(),
        }
    }
}

impl ColouredMap {
    /// The map so many units from the `top`. Its identifiers start with `name`, since a page holds several.
    pub(crate) fn svg(&self, name: &str, top: i32) -> String {
        let width = WIDTH * UNITS;
        let height = (self.height * UNITS).round();
        let mut svg = format!(
            r##"<defs><clipPath id="{name}-view"><rect width="{width}" height="{height}"/></clipPath><pattern id="{name}-hatch" width="28" height="28" patternUnits="userSpaceOnUse" patternTransform="rotate(45)"><rect width="5" height="28" fill="#aaa"/></pattern></defs><g transform="translate(0 {top})" clip-path="url(#{name}-view)" stroke="#777" stroke-width="1.2">"##
        );
        if !self.others.is_empty() {
            svg += &format!(r#"<path fill="url(#{name}-hatch)" d="{}"/>"#, self.others);
        }
        for ([red, green, blue], places) in &self.classes {
            svg += &format!(r##"<g fill="#{red:02x}{green:02x}{blue:02x}">{places}</g>"##);
        }
        svg + "</g>"
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_small_square_far_from_the_centre_keeps_its_area_on_the_globe() {
        let project = projection([[-95.0, 38.0]].iter());
        let side = 1e-4;
        for [x, y] in [[-95.0, 38.0], [-150.0, 65.0], [-60.0, -10.0]] {
            let [origin, east, north] = [[x, y], [x + side, y], [x, y + side]].map(|vertex| project(&vertex));
            let area = (east[0] - origin[0]) * (north[1] - origin[1]) - (east[1] - origin[1]) * (north[0] - origin[0]);
            assert!((area / (side.to_radians().powi(2) * y.to_radians().cos()) - 1.0).abs() < 1e-4);
        }
    }

    #[test]
    fn a_fine_outline_is_thinned_to_the_budget() {
        let circle = [(0..100_000).map(|step| (f64::from(step) * 6.283e-5).sin_cos().into()).collect()];
        let map = Map::new(vec![&circle], Vec::new(), 1000).unwrap();
        assert!((400..=2000).contains(&map.places[0].matches(['+', '-']).count()));
    }
}
