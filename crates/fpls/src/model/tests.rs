use ndarray::{Array1, Array2, Axis, s};

use super::Fpls;
use crate::estimate::{moments::Moments, path::KrylovPath};
use crate::testing::{assert_close, assert_refused, gaussian, least_squares, regression};
use crate::{Basis, Components, ConfidenceSet};

fn fixed(count: usize) -> super::FplsParams {
    Fpls::params().components(Components::Fixed(count))
}

#[test]
fn predictions_at_full_rank_are_those_of_ols_with_an_intercept() {
    let (x, y) = regression(50, 6, 1);
    let x = x + 100.0;
    let y = y + 7.0;
    let mut design = x.clone();
    design.push_column(Array1::ones(50).view()).unwrap();
    let model = fixed(6).spacing(0.2).fit(x.view(), y.view()).unwrap();
    assert_close(&model.predict(x.view()).unwrap(), &design.dot(&least_squares(design.view(), y.view())), 1e-9);
}

#[test]
fn a_grid_wider_than_the_sample_gives_the_fit_and_test_of_the_full_matrices() {
    let (x, y) = regression(15, 60, 2);
    let model = fixed(4).center(false).spacing(0.5).fit(x.view(), y.view()).unwrap();
    let moments = Moments::from_rows(x.view(), y.view(), 0.5);
    assert_close(model.slope(), &KrylovPath::new(&moments).at(4).slope, 1e-10);
    let curve = Array1::linspace(-1.0, 1.0, 60);
    let expected = crate::inference::test::statistic(&moments, &moments.r, curve.view());
    assert_close(&[model.test(curve.view(), 0.95).unwrap().statistic], &[expected], 1e-10);
    assert_eq!(model.bands(0.9, 50).unwrap().lower.len(), 60);
    assert!(matches!(model.confidence_set(Basis::Cosine, 40, 0.95).unwrap(), ConfidenceSet::Unbounded));
}

#[test]
fn curves_of_rank_two_stop_at_two_and_say_so() {
    let (scores, y) = regression(40, 2, 3);
    let model = fixed(5).fit((scores.dot(&gaussian(2, 12, 4)) + 3.0).view(), y.view()).unwrap();
    assert_eq!((model.components(), model.exhausted()), (2, true));
    assert!(model.bands(0.95, 99).unwrap().upper.iter().all(|bound| bound.is_finite()));
}

#[test]
fn bootstrap_errors_approach_the_classical_ones_and_see_clusters() {
    let (x, y) = regression(2000, 3, 5);
    let errors = |params: super::FplsParams, x: &Array2<f64>, y: &Array1<f64>| {
        params.fit(x.view(), y.view()).unwrap().bands(0.95, 600).unwrap().std_error
    };
    let classical = Array1::from_shape_fn(3, |j| ((1.0 + j as f64) / 2000.0).sqrt());
    assert_close(&(errors(fixed(3), &x, &y) / &classical), &[1.0; 3], 0.12);

    let copies: Vec<usize> = (0..8000).map(|row| row / 4).collect();
    let clustered = fixed(3).clusters(copies.iter().map(|&row| row as i64));
    assert_close(
        &(errors(clustered, &x.select(Axis(0), &copies), &y.select(Axis(0), &copies)) / &classical),
        &[1.0; 3],
        0.12,
    );
}

#[test]
fn the_test_keeps_the_true_curve_and_rejects_zero() {
    let (x, y) = regression(400, 8, 6);
    let model = Fpls::params().fit(x.view(), y.view()).unwrap();
    assert!(!model.test(Array1::from_shape_fn(8, |j| (j as f64).cos()).view(), 0.99).unwrap().rejects());
    assert!(model.test(Array1::zeros(8).view(), 0.99).unwrap().p_value < 1e-12);
}

#[test]
fn bad_arrays_and_settings_are_refused_by_name() {
    let (mut x, y) = regression(20, 4, 7);
    assert_refused(Fpls::params().spacing(-1.0).fit(x.view(), y.view()), &["spacing", "-1"]);
    assert_refused(Fpls::params().fit(x.view(), y.slice(s![..19])), &["20", "19"]);
    assert_refused(Fpls::params().fit(x.slice(s![..2, ..]), y.slice(s![..2])), &["too few"]);
    assert_refused(Fpls::params().fit(x.view(), Array1::ones(20).view()), &["response is constant"]);
    assert_refused(Fpls::params().clusters([4; 20]).fit(x.view(), y.view()), &["one cluster"]);
    let model = Fpls::params().fit(x.view(), y.view()).unwrap();
    assert_refused(model.predict(x.slice(s![.., ..3])), &["4 grid points", "3"]);
    assert_refused(model.bands(95.0, 999), &["level", "95"]);
    x[[3, 2]] = f64::NAN;
    assert_refused(Fpls::params().fit(x.view(), y.view()), &["row 3, column 2"]);
}

#[test]
fn a_flat_slope_is_flat_on_an_uneven_grid() {
    let positions = [0.0, 1.0, 4.0, 5.0, 11.0];
    let weights = ndarray::array![1.0, 2.0, 2.0, 3.5, 6.0];
    for rows in [4, 30] {
        let x = crate::testing::gaussian(rows, 5, 3);
        let y = x.dot(&weights) * 0.5 + 2.0;
        let model =
            Fpls::params().positions(positions).components(Components::Fixed(5)).fit(x.view(), y.view()).unwrap();
        assert_close(&model.predict(x.view()).unwrap(), &y, 1e-9);
        if rows > 5 {
            assert_close(model.slope(), &[0.5; 5], 1e-9);
            assert_close(&model.bands(0.9, 20).unwrap().upper, &[0.5; 5], 1e-7);
            assert!(model.test(model.slope(), 0.9).unwrap().statistic < 1e-12);
        }
    }
}

#[test]
fn the_paper_s_rule_stops_alike_in_any_unit_of_the_response() {
    for seed in 0..30 {
        let (x, y) = crate::testing::regression(60, 20, seed);
        let stop = |unit: f64| {
            let model = Fpls::params().fit(x.view(), (&y * unit).view()).unwrap();
            [model.components() as f64, model.threshold().unwrap() / unit]
        };
        assert_close(&stop(1e-3), &stop(1e3), 1e-9);
    }
}
