//! A program that uses every released name, with its type spelled out.

use std::path::PathBuf;

use cropcurve::ndarray::{Array1, Array2, ArrayView1, ArrayView2};
use cropcurve::{
    Bands, Basis, Components, ConfidenceSet, CurvePoint, Envelope, Error, Estimates, Estimator, Fpls, FplsParams,
    PanelResiduals, Result, Step, Study, Test,
};

fn curves() -> (Array2<f64>, Array1<f64>) {
    let x = Array2::from_shape_fn((80, 6), |(i, j)| ((i * i + 3 * i * j) as f64).sin());
    let y = x.sum_axis(cropcurve::ndarray::Axis(1)) + Array1::from_shape_fn(80, |i| 0.1 * (7.0 * i as f64).cos());
    (x, y)
}

#[test]
fn the_types_keep_their_traits() {
    fn shared<T: Clone + std::fmt::Debug + Send + Sync + std::panic::UnwindSafe + std::panic::RefUnwindSafe>() {}
    fn plain<T: Copy + PartialEq + std::fmt::Debug + Send + Sync>() {}
    fn choice<T: Copy + Eq + Default>() {}
    fn error<T: std::error::Error + Send + Sync + 'static>() {}
    fn sent<T: std::fmt::Debug + Send + Sync + std::panic::UnwindSafe + std::panic::RefUnwindSafe>() {}
    shared::<(Fpls, FplsParams, Step, Bands, ConfidenceSet, Envelope, Study, PanelResiduals)>();
    plain::<(Test, CurvePoint, Estimator, Components, Basis)>();
    choice::<(Components, Basis)>();
    error::<Error>();
    sent::<Estimates>();
    assert_eq!((Components::default(), Basis::default()), (Components::Paper, Basis::Cosine));
    let estimators = [Estimator::Fpls, Estimator::Steps, Estimator::Piecewise, Estimator::Chebyshev];
    assert_eq!(estimators.map(|estimator| estimator as usize), [0, 1, 2, 3]);
    assert_eq!(estimators.map(|estimator| estimator.to_string()), ["fpls", "steps", "piecewise", "chebyshev"]);
    for rule in [Components::Paper, Components::Calibrated, Components::CrossValidated, Components::Fixed(3)] {
        let parsed: Result<Components> = rule.to_string().parse();
        assert_eq!(parsed.unwrap(), rule);
    }
}

#[test]
fn a_model_keeps_its_methods() -> Result<()> {
    let (x, y) = curves();
    let params: FplsParams =
        FplsParams::default().components(Components::Fixed(9)).spacing(0.5).center(true).clusters(0..80).seed(2);
    let fitted: Result<Fpls> = params.fit(x.view(), y.view());
    let model = fitted?;
    let (slope, intercept, r_squared): (ArrayView1<f64>, f64, f64) =
        (Fpls::slope(&model), model.intercept(), model.r_squared());
    assert!(slope.iter().all(|value| (value - 2.0).abs() < 0.1) && intercept.abs() < 0.1 && r_squared > 0.99);
    assert_eq!((model.components(), model.exhausted(), model.threshold()), (6usize, true, None::<f64>));
    let step: &Step = &model.path()[6];
    assert!(step.components() == 6 && step.slope() == slope && step.moment_norm() < 1e-9);
    let predicted: Result<Array1<f64>> = model.predict(x.view());
    assert!((predicted? - &y).iter().all(|error| error.abs() < 0.2));

    let tested: Result<Test> = model.test(Array1::zeros(6).view(), 0.95);
    let test @ Test { statistic, critical_value, p_value, .. } = tested?;
    assert!(test.rejects() && statistic > critical_value && p_value < 0.05);
    let banded: Result<Bands> = model.bands(0.95, 50);
    let Bands { std_error, lower, upper, simultaneous_lower, simultaneous_upper, .. } = banded?;
    assert!(std_error[0] > 0.0 && simultaneous_lower[0] <= lower[0] && upper[0] <= simultaneous_upper[0]);
    let set: Result<ConfidenceSet> = model.confidence_set(Basis::Legendre, 6, 0.95);
    match set? {
        ConfidenceSet::Bounded(Envelope { center, lower, upper, .. }) => assert!(lower[0] < center[0].min(upper[0])),
        ConfidenceSet::Empty { least_statistic, critical_value } => panic!("{least_statistic} > {critical_value}"),
        other => panic!("{other:?}, which may be {:?}", ConfidenceSet::Unbounded),
    }
    Ok(())
}

#[test]
fn a_study_keeps_its_methods() -> Result<()> {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/released/stored/study.toml");
    let estimates: Estimates = Study::from_file(path)?.estimate("data")?;
    let curve: &[CurvePoint] = estimates.curve("corn", [1991, 2010], Estimator::Fpls)?;
    let CurvePoint { temperature, estimate, std_error, pointwise, simultaneous, .. } = curve[35];
    let (error, bands): (Option<f64>, [Option<[f64; 2]>; 2]) = (std_error, [pointwise, simultaneous]);
    assert!(temperature == 35i32 && estimate < 0.0 && error.is_some() && bands.iter().all(Option::is_some));
    assert!(estimates.test("corn", [1991, 2010], Array1::zeros(37).view())?.rejects());
    let PanelResiduals { exposure, log_yield, fips, years, .. } = estimates.residuals("corn")?;
    let (exposure, log_yield, fips, years): (ArrayView2<f64>, ArrayView1<f64>, &[u32], &[i32]) =
        (exposure, log_yield, fips, years);
    assert_eq!((exposure.dim(), log_yield.len(), &fips[2..4], years[0]), ((720, 41), 720, &[1003, 2001][..], 1991));
    let (truth, warnings): (Option<&[f64]>, &[String]) = (estimates.true_curve("corn"), estimates.warnings());
    assert!(truth.is_some_and(|curve| curve.len() == 41) && warnings.iter().any(|text| text.contains("few clusters")));
    Ok(())
}

#[test]
fn errors_keep_their_kinds_and_fields() {
    let (mut x, y) = curves();
    let fit = |params: FplsParams, x: &Array2<f64>| params.fit(x.view(), y.view()).unwrap_err();
    let Error::Parameter { name, value, allowed } = fit(Fpls::params().spacing(-1.0), &x) else { panic!() };
    assert!(name == "spacing" && value == "-1" && !allowed.is_empty());
    assert!(matches!(fit(Fpls::params().clusters([1]), &x), Error::Shape { what: _, expected: 80, found: 1 }));
    assert!(matches!(fit(Fpls::params().clusters([1; 80]), &x), Error::Degenerate(_)));
    x[[2, 3]] = f64::NAN;
    assert!(matches!(fit(Fpls::params(), &x), Error::NotFinite { what: "curve", row: 2, column: 3 }));
    let Err(Error::File { path, place, problem }) = Study::from_file("absent.toml") else { panic!() };
    assert!(path == PathBuf::from("absent.toml").as_path() && place.is_empty() && problem.contains("not found"));
    assert!(matches!(Study::from_toml(""), Err(Error::Config(problems)) if problems.len() == 2));
    assert_eq!(Error::Download("cut".to_owned()).to_string(), "cut");
    assert!(Error::Internal("odd".to_owned()).to_string().ends_with("odd"));
}
