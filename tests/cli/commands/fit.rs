use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use crate::support::{Scratch, assert_close, assert_has, numbers};

/// The header `y,850,852,…`, then rows in which y is exactly `7 + Σ x_j · j · 2`.
fn spectra(rows: usize, points: usize, seed: u64) -> String {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let header = (0..points).fold("y".to_owned(), |header, point| format!("{header},{}", 850 + 2 * point));
    (0..rows).fold(header + "\n", |text, _| {
        let curve: Vec<usize> = (0..points).map(|_| random.random_range(10..100)).collect();
        let response = 7 + curve.iter().enumerate().map(|(point, value)| value * point * 2).sum::<usize>();
        curve.iter().fold(format!("{text}{response}"), |line, value| format!("{line},{value}")) + "\n"
    })
}

#[test]
fn it_recovers_an_exact_slope_and_predicts_with_the_intercept() {
    let scratch = Scratch::new();
    scratch.write("curves.csv", spectra(40, 4, 1));
    scratch.write("new.csv", "856,854,852,850\n1,1,1,5\n0,0,0,0\n");
    assert_has(
        &scratch.run("fit curves.csv --components 9 --predict new.csv").ok().stderr,
        &["9 components", "only 4"],
    );
    let slope = scratch.table("curves", "slope");
    assert_eq!(numbers(&slope, "", "position"), [850.0, 852.0, 854.0, 856.0]);
    for column in ["estimate", "lower", "upper"] {
        assert_close(&numbers(&slope, "", column), &[0.0, 1.0, 2.0, 3.0], 1e-8);
    }
    assert_close(&numbers(&scratch.table("curves", "predictions"), "", "prediction"), &[19.0, 7.0], 1e-8);

    scratch.run("fit curves.csv --components 4 --spacing 1").ok();
    assert_close(&numbers(&scratch.table("curves", "slope"), "", "estimate"), &[0.0, 2.0, 4.0, 6.0], 1e-8);
    assert!(!scratch.path("output/curves/tables/predictions.csv").exists());
    scratch.run("fit curves.csv --no-center").ok();
    assert_eq!(numbers(&scratch.table("curves", "fits"), "", "intercept"), [0.0]);
}

#[test]
fn every_rule_works_with_more_grid_points_than_rows() {
    let scratch = Scratch::new();
    scratch.write("wide.csv", spectra(30, 80, 2));
    for rule in ["paper", "calibrated", "cv", "3"] {
        scratch.run(&format!("fit wide.csv --components {rule}")).ok();
        let estimates = numbers(&scratch.table("wide", "slope"), "", "estimate");
        assert!(estimates.len() == 80 && estimates.iter().all(|estimate| estimate.is_finite()));
        assert!((0.0..=1.0).contains(&numbers(&scratch.table("wide", "tests"), "hypothesis=zero", "p_value")[0]));
    }
}

#[test]
fn bad_tables_name_their_place_and_write_nothing() {
    let scratch = Scratch::new();
    scratch.write("flat.csv", "fat,a,b\n5,1,2\n5,2,1\n5,3,7\n5,0,1\n");
    scratch.run("fit flat.csv").refused(&["flat.csv, column \"fat\"", "constant"]);
    scratch.write("ragged.csv", spectra(5, 4, 1) + "1,2,3\n");
    scratch.run("fit ragged.csv").refused(&["ragged.csv, line 7"]);
    scratch.write("curves.csv", spectra(9, 4, 1));
    scratch.write("other.csv", spectra(2, 5, 1));
    scratch.run("fit curves.csv --predict other.csv").refused(&["other.csv, line 1", "a different grid"]);
    scratch.write("huge.csv", spectra(0, 20_001, 1) + &["1"; 20_002].join(","));
    scratch.run("fit huge.csv").refused(&["huge.csv", "limit of 20000"]);
    assert!(!scratch.path("output").exists());
}

#[test]
fn an_uneven_grid_is_weighted_and_a_number_keeps_its_name() {
    let scratch = Scratch::new();
    // The weights are 2, 3, 5 and 6, and y is 7 + 2 x₁ + 4 x₂ + 6 x₃.
    scratch.write("curves.csv", spectra(40, 4, 1).replace("850,852,854,856", "-3,-1,3,9"));
    scratch.run("fit curves.csv --components 4").ok();
    let slope = scratch.table("curves", "slope");
    assert_close(&numbers(&slope, "", "estimate"), &[0.0, 2.0 / 3.0, 0.8, 1.0], 1e-8);
    assert_eq!(slope[0].text("column"), "-3");
}

#[test]
fn it_warns_where_cross_validation_predicts_much_better() {
    // A large shift that all points share hides the small contrast that the response follows.
    let mut random = Xoshiro256PlusPlus::seed_from_u64(3);
    let row = |_| {
        let [shift, contrast, noise]: [f64; 3] = random.random();
        format!(
            "{},{},{},{}\n",
            contrast + noise / 50.0,
            99.0 * shift + contrast,
            99.0 * shift,
            99.0 * shift - contrast
        )
    };
    let scratch = Scratch::new();
    scratch.write("curves.csv", "y,x1,x2,x3\n".to_owned() + &(0..25).map(row).collect::<String>());
    let warns =
        |flags: &str| scratch.run(&format!("fit curves.csv {flags}")).ok().stderr.contains("held-out RMS error");
    assert!(!warns("--components cv") && warns(""));
    assert_has(&scratch.read("output/curves/report.html"), &["held-out RMS error", "--components cv"]);
}
