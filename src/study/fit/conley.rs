//! Conley errors: rows may be correlated within a place over all years, and between places up to a distance.

use cropcurve_base::{Error, Result, parallel};
use cropcurve_exposure::space::location::Neighbours;
use cropcurve_fpls::estimate::least_squares::BasisFit;
use cropcurve_fpls::linalg::{congruence, gram, matmul};
use ndarray::{Array2, Axis, s};

use super::period::Period;
use super::sample::Sample;
use crate::config::ConleyYears;
use crate::controls::cells;

const LANES: usize = 4;

pub struct Conley {
    /// The places within reach of each unit.
    neighbours: Neighbours,
}

impl Conley {
    /// `None` unless the study asks for them.
    pub fn new(sample: &Sample) -> Result<Option<Self>> {
        let Some(reach_km) = sample.config.inference.conley_km else { return Ok(None) };
        let metadata = &sample.panel.metadata;
        if let Some(&unit) = sample.residuals.units.iter().find(|&&unit| metadata.centroids[unit as usize].is_none()) {
            return Err(Error::Degenerate(format!(
                "Conley errors need centroids, and {} {} has none; name a `file` with them under [places], or remove \
                 `conley_km`",
                metadata.places.nouns.unit,
                metadata.places.code(unit)
            )));
        }
        // A place without a centroid has no rows, so it can stand anywhere.
        let anywhere = metadata.centroids.iter().flatten().next();
        let points: Vec<_> = metadata.centroids.iter().filter_map(|centroid| centroid.or(anywhere.copied())).collect();
        Ok(Some(Self { neighbours: Neighbours::new(&points, reach_km) }))
    }

    /// `Σ s_i s_j'` over the pairs of `scores` whose `units`, all different, are within reach of one another.
    fn across_places(&self, scores: ndarray::ArrayView2<f64>, units: &[u32]) -> Array2<f64> {
        let Neighbours { positions, runs } = &self.neighbours;
        // A place's neighbours are a few runs of positions, so their scores add up from running sums.
        let mut around = -&scores;
        for first in (0..scores.ncols()).step_by(LANES) {
            let mut running = vec![[0.0; LANES]; positions.len() + 1];
            for (score, &unit) in scores.rows().into_iter().zip(units) {
                running[positions[unit as usize] + 1] =
                    std::array::from_fn(|lane| *score.get(first + lane).unwrap_or(&0.0));
            }
            for position in 1..running.len() {
                running[position] = std::array::from_fn(|lane| running[position][lane] + running[position - 1][lane]);
            }
            for (mut sums, &unit) in around.rows_mut().into_iter().zip(units) {
                let total = runs[unit as usize].iter().fold([0.0; LANES], |sum, run| {
                    let end = running[run.end as usize];
                    let start = running[run.start as usize];
                    std::array::from_fn(|lane| sum[lane] + (end[lane] - start[lane]))
                });
                sums.iter_mut().skip(first).zip(total).for_each(|(sum, total)| *sum += total);
            }
        }
        matmul(scores.t(), around.view())
    }

    /// The error of each row of `combinations` times the coefficients of `fit`. A uniform kernel can make a
    /// variance negative, and that has none.
    pub fn errors(
        &self,
        period: &Period,
        basis: &Array2<f64>,
        fit: &BasisFit,
        combinations: &Array2<f64>,
    ) -> Vec<Option<f64>> {
        let rows = period.rows();
        let residuals = &period.sample.residuals;
        let mut scores = matmul(rows.x, basis.view());
        scores *= &(&rows.y - scores.dot(&fit.coefficients)).insert_axis(Axis(1));
        let units = &residuals.units[period.span.clone()];
        let years = &residuals.years[period.span.clone()];

        let mut by_unit = Array2::zeros((self.neighbours.positions.len(), basis.ncols()));
        scores
            .rows()
            .into_iter()
            .zip(units)
            .for_each(|(score, &unit)| by_unit.row_mut(unit as usize).scaled_add(1.0, &score));
        let between_places = match period.sample.config.inference.conley_years {
            ConleyYears::Same => parallel::map(cells::rows_by_year(years), |year| {
                self.across_places(scores.slice(s![year.clone(), ..]), &units[year])
            }),
            // Pairing all the years of two places is pairing their sums.
            ConleyYears::All => vec![self.across_places(by_unit.view(), &Vec::from_iter(0..by_unit.nrows() as u32))],
        };
        let meat = between_places.iter().fold(gram(by_unit.view()), |sum, part| sum + part);
        let bread = matmul(fit.inverse.matrix.view(), combinations.t()) / period.moments.n;
        congruence(meat.view(), bread.view())
            .diag()
            .iter()
            .map(|&variance| (variance >= 0.0).then(|| variance.sqrt()))
            .collect()
    }
}
