//! Long differences (Burke and Emerick, 2016): did places that warmed more over decades lose more yield?

use cropcurve_exposure::season::Years;
use cropcurve_fpls::estimate::group_sums::GroupSums;
use cropcurve_fpls::estimate::moments::Moments;
use cropcurve_fpls::inference::clusters::Partition;
use cropcurve_fpls::inference::two_way::TwoWayJackknife;
use cropcurve_fpls::linalg::congruence;
use ndarray::{Array1, Array2, Axis, aview1};

use super::estimator::piecewise_basis;
use super::sample::Sample;
use super::spread::Spread;
use super::timing::{Slope, least_squares, slopes};
use crate::config::LongDifferencesConfig;
use crate::error::{Error, Result};
use crate::panel::Row;

pub struct LongDifferences {
    pub break_at: usize,
    /// The places that have every year of both windows.
    pub units: usize,
    /// Below the break, then above; `None` where so few places cannot give one.
    pub slopes: [Option<Slope>; 2],
    /// The panel's own, with the errors of the two-way jackknife.
    pub panel_slopes: [Option<Slope>; 2],
}

fn panel_slopes(sample: &Sample, basis: &Array2<f64>) -> Result<[Option<Slope>; 2]> {
    let on_basis = |moments: &Moments| Moments {
        k: congruence(moments.k.view(), basis.view()),
        r: moments.r.dot(basis),
        ..*moments
    };
    let moments = sample.cells.sums.total(|_| true).ok_or_else(|| Error::internal("a sample has no rows"))?;
    let spread = |estimate: &Array1<f64>| {
        Spread::left_out(&sample.cells, sample.config.years, estimate, &|moments| least_squares(&on_basis(moments)))
    };
    slopes(&on_basis(&moments), spread, sample.level()).map(|slopes| [slopes[0], slopes[1]])
}

pub fn estimate(sample: &Sample, windows: LongDifferencesConfig, break_at: usize) -> Result<LongDifferences> {
    let (basis, with_rain) = (piecewise_basis(break_at), sample.config.controls.precipitation > 0);
    let panel_slopes = panel_slopes(sample, &basis)?;
    let columns = |row: &Row| -> Array1<f64> {
        // In metres, so that its square has about the size of the other columns.
        let rain = row.weather.totals.precipitation / 1000.0;
        let degree_days = aview1(&row.weather.totals.bins()).dot(&basis);
        degree_days
            .into_iter()
            .chain([rain, rain * rain].into_iter().filter(|_| with_rain))
            .chain([row.crop_yield.ln()])
            .collect()
    };
    let mean = |rows: &[Row], window: Years| {
        let inside: Vec<_> = rows.iter().filter(|row| window.contains(row.year)).collect();
        let sum = (inside.len() == window.count()).then(|| inside.into_iter().map(columns).reduce(|a, b| a + b))?;
        Some(sum? / window.count() as f64)
    };
    let change = |rows: &[Row]| {
        Some((sample.panel.about.places.group(rows[0].unit), mean(rows, windows.last)? - mean(rows, windows.first)?))
    };
    let (groups, changes): (Vec<u32>, Vec<_>) =
        sample.panel.rows()?.chunk_by(|a, b| a.unit == b.unit).filter_map(change).unzip();
    let (groups, units, width) =
        (Partition::new(groups.into_iter()), changes.len(), changes.first().map_or(0, Array1::len));
    if units < groups.groups() + width.max(1) {
        return Ok(LongDifferences { break_at, units, slopes: [None; 2], panel_slopes });
    }

    // Less its group's mean, a row no longer depends on any other group, so leaving one out is exact.
    let mut data = Array2::from_shape_fn((units, width), |(unit, column)| changes[unit][column]);
    let (mut totals, mut counts) = (Array2::zeros((groups.groups(), width)), Array1::<f64>::zeros(groups.groups()));
    for (row, &group) in data.rows().into_iter().zip(&groups.labels) {
        totals.row_mut(group as usize).scaled_add(1.0, &row);
        counts[group as usize] += 1.0;
    }
    let means = totals / counts.insert_axis(Axis(1));
    data.rows_mut().into_iter().zip(&groups.labels).for_each(|(mut row, &group)| row -= &means.row(group as usize));
    let sums = GroupSums::new(data.view(), &groups.labels, groups.groups());
    let moments = sums.total(|_| true).ok_or_else(|| Error::internal("long differences have no rows"))?;
    let spread = |estimate: &Array1<f64>| {
        // With one group in the first dimension, the jackknife is one-way over the second.
        let keys: Vec<_> = groups.keys.iter().map(|&group| (0, group.into())).collect();
        let jackknife = TwoWayJackknife::new(&sums, &keys, estimate.view(), &least_squares)?;
        Ok(if keys.len() < 2 { Spread::Unknown } else { Spread::LeftOut(jackknife) })
    };
    let slopes = slopes(&moments, spread, sample.level())?;
    Ok(LongDifferences { break_at, units, slopes: [slopes[0], slopes[1]], panel_slopes })
}
