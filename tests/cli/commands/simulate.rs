use crate::support::{Outcome, Scratch, assert_close, assert_has, numbers, shipped};

#[test]
fn all_five_experiments_give_the_same_numbers_on_any_number_of_threads() {
    let scratch = Scratch::new();
    scratch.write("experiment.toml", shipped("monte_carlo"));
    let [one, many] = ["1", "3"].map(|threads| {
        let call = format!("simulate experiment.toml --draws 6 --out output/{threads}");
        Outcome::of(scratch.command(&call).env("RAYON_NUM_THREADS", threads)).ok();
        scratch.snapshot(&format!("output/{threads}"))
    });
    assert!(one == many);
    for estimator in ["fpls-paper", "fpls-calibrated", "pca", "spline", "rkhs", "apls"] {
        assert_eq!(
            numbers(&scratch.table("1", "errors"), &format!("n=100 estimator={estimator}"), "model"),
            [1.0, 2.0, 3.0]
        );
    }
    for figure in ["errors_n100", "null", "power", "mean_estimate", "stopping", "confidence_set"] {
        assert_has(&scratch.read(&format!("output/1/figures/{figure}.svg")), &["synthetic"]);
    }
    assert_has(
        &scratch.read("output/1/report.html"),
        &["the paper reports a median m of 2, 4 and 4", "lowest median ISE"],
    );
}

#[test]
fn model_2_has_the_median_errors_of_an_independent_implementation() {
    let scratch = Scratch::new();
    scratch.write(
        "small.toml",
        "models = [2]\ndraws = 200\nnull.components = 5\npower.n = [20]\nstopping.n = 20\nconfidence_set.n = 20",
    );
    assert_has(&scratch.run("simulate small.toml").ok().stdout, &["is not tested"]);
    // Medians of 3,000 draws in numpy.
    for (estimator, ise, mspe) in [("fpls-paper", 9.87, 4.10), ("fpls-calibrated", 4.46, 1.50), ("pca", 5.31, 1.47)] {
        let found =
            |column| numbers(&scratch.table("small", "errors"), &format!("n=100 estimator={estimator}"), column)[0];
        assert_close(&[found("median_ise") / ise, found("median_mspe") / mspe], &[1.0, 1.0], 0.1);
    }
}
