//! The grid that a header's names describe.

use cropcurve_base::limits;
use cropcurve_base::message::excerpt;

use crate::table::names::key;
use crate::table::number;

/// How far from its place on an even grid a rounded label may be, in steps.
const UNEVEN: f64 = 0.25;

/// The points of a curve, in order.
#[derive(Clone, Debug)]
pub struct Grid {
    pub names: Vec<String>,
    /// Each point's position, where the names are plain numbers, or hold numbers that are not evenly spaced.
    pub positions: Option<Vec<f64>>,
    pub is_even: bool,
}

pub fn label(name: &str) -> Option<f64> {
    number::read(name, None).or_else(|_| number::read(name, Some(number::Decimal::Point))).ok().flatten()
}

/// Whether two column names mean the same point.
pub fn same_name(a: &str, b: &str) -> bool {
    let bare = |name: &str| name.to_lowercase().replace([' ', '_'], "");
    label(a).zip(label(b)).map_or_else(|| bare(a) == bare(b), |(a, b)| a == b)
}

/// A name such as `nm850.5` or `850 nm`, as its number and the words around it.
pub fn numbered(name: &str) -> Option<(f64, String)> {
    if let Some(value) = label(name) {
        return Some((value, String::new()));
    }
    // The last number is the point's, as in `B2_490`, but for one in a unit such as cm-1.
    let name = ["cm-1", "cm^-1", "cm-1)"].iter().find_map(|unit| name.strip_suffix(unit)).unwrap_or(name);
    let last = name.rfind(|c: char| c.is_ascii_digit())?;
    let run = name[..last].trim_end_matches(|c: char| c.is_ascii_digit() || c == '.' || c == ',').len();
    let first = run + name[run..].find(|c: char| c.is_ascii_digit())?;
    let start = if name[..first].ends_with('-') { first - 1 } else { first };
    Some((label(&name[start..=last])?, format!("{}#{}", key(&name[..start]), key(&name[last + 1..]))))
}

pub fn is_monotone(values: &[f64]) -> bool {
    values.windows(2).all(|pair| pair[0] < pair[1]) || values.windows(2).all(|pair| pair[0] > pair[1])
}

/// Whether `values` are evenly spaced, up to rounding.
pub fn is_even(values: &[f64]) -> bool {
    let [first, .., last] = values else { return true };
    let step = (last - first) / (values.len() - 1) as f64;
    let near = |distance: f64| distance.abs() <= UNEVEN * step.abs();
    step != 0.0
        && values.windows(2).all(|pair| near(pair[1] - pair[0] - step))
        && values.iter().enumerate().all(|(index, value)| near(value - first - step * index as f64))
}

impl Grid {
    /// The grid of the `chosen` among `names`, which are sorted by their numbers where all are numbered alike.
    /// An error is the objection.
    pub fn arrange(names: &[String], chosen: &mut [usize], named: bool) -> Result<Self, String> {
        if chosen.len() > limits::GRID_POINTS {
            return Err(format!(
                "has {} grid points, past the limit of {}; use fewer grid points",
                chosen.len(),
                limits::GRID_POINTS
            ));
        }
        let twice = |name: &str| format!("has two points named {}; give each grid point its own name", excerpt(name));
        let mut seen = std::collections::HashSet::new();
        if let Some(&point) = chosen.iter().find(|&&point| !seen.insert(&names[point])) {
            return Err(twice(&names[point]));
        }
        // Without a header the names are only the columns' numbers, which say nothing of the grid.
        let numbers: Option<Vec<_>> =
            if named { chosen.iter().map(|&point| numbered(&names[point])).collect() } else { None };
        let (mut values, words): (Vec<f64>, Vec<String>) = numbers.unwrap_or_default().into_iter().unzip();
        let alike = words.iter().all(|own| *own == words[0]);
        let plain = words.iter().all(String::is_empty);
        // In `x-1`, `x-2`, … the hyphen joins, and is no minus sign.
        if !plain && values.iter().all(|value| value.is_sign_negative()) {
            values.iter_mut().for_each(|value| *value = -*value);
        }
        let mut positions = None;
        if !values.is_empty() && (alike || is_monotone(&values)) {
            let mut order: Vec<_> = values.into_iter().zip(chosen.iter().copied()).collect();
            order.sort_by(|(a, _), (b, _)| a.total_cmp(b));
            if let Some([_, (_, point)]) = order.array_windows().find(|[(a, _), (b, _)]| a == b) {
                return Err(twice(&names[*point]));
            }
            let (sorted, points): (Vec<f64>, Vec<usize>) = order.into_iter().unzip();
            chosen.copy_from_slice(&points);
            positions = Some(sorted);
        }
        let is_even = positions.as_deref().is_none_or(is_even);
        let names = chosen.iter().map(|&point| names[point].clone()).collect();
        // Evenly numbered names, such as `x1` and `x2`, only count the points.
        if is_even && !plain {
            positions = None;
        }
        Ok(Self { names, positions, is_even })
    }
}
