use cropcurve::ndarray::Array1;
use cropcurve::{Components, Estimator, Fpls, Study};

use crate::SMALL;
use crate::support::{Outcome, Scratch, assert_close, assert_has, correlation, numbers, shipped};

#[test]
fn the_demo_recovers_its_true_curve_and_says_synthetic_everywhere() {
    let scratch = Scratch::new();
    scratch.study("demo", &shipped("demo")).ok();
    for crop in ["corn", "soybeans"] {
        let truth = numbers(&scratch.table("demo", "exposure"), &format!("crop={crop}"), "true_curve");
        let fpls = |column| {
            numbers(&scratch.table("demo", "curves"), &format!("crop={crop} period=1971-2018 estimator=fpls"), column)
        };
        // Bins from 36 up are thin, and are held to their bands only.
        assert!(correlation(&fpls("estimate")[..36], &truth[..36]) > 0.95);
        assert_close(&fpls("estimate")[..36], &truth[..36], 0.006);
        let covered = fpls("lower")
            .iter()
            .zip(fpls("upper"))
            .zip(&truth)
            .filter(|((lower, upper), truth)| lower <= truth && *truth <= upper)
            .count();
        assert!(covered >= 35, "{covered} of 41 bins");
    }
    let files = scratch.snapshot("output/demo");
    for (name, bytes) in files.iter().filter(|(name, _)| !name.starts_with('.')) {
        match name.rsplit('.').next().unwrap() {
            "png" => assert!(bytes.starts_with(b"\x89PNG")),
            "pdf" => assert!(bytes.starts_with(b"%PDF")),
            _ if name == "tables/weather.csv" => assert_eq!(bytes, b"what,count,data\n"),
            _ => assert!(String::from_utf8_lossy(bytes).contains("synthetic"), "{name}"),
        }
    }
    assert_eq!(["svg", "png", "pdf"].map(|format| files.keys().filter(|name| name.ends_with(format)).count()), [12; 3]);
    assert!(!scratch.read("output/demo/report.html").contains(" src="));
}

#[test]
fn every_clustering_gives_the_same_files_on_any_number_of_threads() {
    let scratch = Scratch::new();
    let mut critical_values = Vec::new();
    for cluster in ["state", "year", "county", "state+year", "none"] {
        scratch.write(
            "study.toml",
            format!("{}[inference]\ncluster = '{cluster}'\ndraws = 130", SMALL.replace("state = 3", "state = 12")),
        );
        let [one, many] = ["1", "5"].map(|threads| {
            Outcome::of(
                scratch.command(&format!("run study.toml --out output/{threads}")).env("RAYON_NUM_THREADS", threads),
            )
            .ok();
            scratch.snapshot(&format!("output/{threads}/tables"))
        });
        assert!(one == many, "{cluster}");
        assert!(numbers(&scratch.table("1", "curves"), "estimator=fpls", "std_error").iter().all(|&error| error > 0.0));
        critical_values.push(numbers(&scratch.table("1", "tests"), "period=1991-2010", "critical_value")[0]);
    }
    assert!(critical_values[0] > 2.0 * critical_values[4], "shocks are shared within states: {critical_values:?}");
}

#[test]
fn bins_steps_rules_and_controls_come_from_the_config() {
    let scratch = Scratch::new();
    let settings = "fpls = { bins = [5, 33], components = 3 }\nsteps = { range = [2, 36], width = 5 }\ncontrols = { \
                    trend = 0, precipitation = 0, weights = 'area' }";
    scratch.study("study", &format!("{SMALL}{settings}")).ok();
    let curves = scratch.table("study", "curves");
    let fits = scratch.table("study", "fits");
    let bins = |estimator: &str| numbers(&curves, &format!("period=1991-2010 estimator={estimator}"), "temperature");
    assert_eq!([bins("fpls"), bins("steps")], [5..34, 2..36].map(|bins| bins.map(f64::from).collect::<Vec<_>>()));
    assert_eq!(
        (numbers(&fits, "estimator=fpls", "components"), numbers(&fits, "estimator=steps", "parameters")),
        (vec![3.0; 3], vec![7.0; 3])
    );
    let manifest: serde_json::Value = serde_json::from_str(&scratch.read("output/study/manifest.json")).unwrap();
    assert_eq!(
        [
            &manifest["format_version"],
            &manifest["config"]["inference"]["draws"],
            &manifest["config"]["fpls"]["components"]
        ],
        [1, 999, 3]
    );

    for rule in ["calibrated", "cv"] {
        scratch.study("study", &format!("{SMALL}fpls.components = '{rule}'")).ok();
        let picked = numbers(&scratch.table("study", "stopping_rules"), &format!("rule={rule}"), "components");
        assert_eq!(numbers(&scratch.table("study", "fits"), "period=1991-2010 estimator=fpls", "components"), picked);
    }
}

#[test]
fn the_jackknife_t_changes_the_fpls_bands_and_nothing_else() {
    let scratch = Scratch::new();
    scratch.study("plain", SMALL).ok();
    scratch.study("corrected", &format!("{SMALL}inference.correction = 'jackknife-t'")).ok();
    let both =
        |wanted, column| ["plain", "corrected"].map(|name| numbers(&scratch.table(name, "curves"), wanted, column));
    for [plain, corrected] in [both("", "estimate"), both("estimator=steps", "upper")] {
        assert_eq!(plain, corrected);
    }
    let [bootstrap, jackknife] = both("period=1991-2010 estimator=fpls", "std_error");
    assert!(bootstrap != jackknife && correlation(&bootstrap, &jackknife) > 0.9);
    scratch
        .study("study", &format!("{SMALL}inference = {{ correction = 'jackknife-t', cluster = 'none' }}"))
        .refused(&["jackknife-t"]);
}

#[test]
fn what_cannot_be_estimated_is_said_and_left_empty() {
    let scratch = Scratch::new();
    let winter = format!("{}fpls.components = 41\ninference.terms = 37", SMALL.replace("[3, 8]", "[12, 2]"));
    assert_has(&scratch.study("study", &winter).ok().stderr, &["41 components were asked for", "some steps are empty"]);
    let curves = scratch.table("study", "curves");
    assert!(
        curves.iter().filter(|row| row.is("estimator=steps temperature=38")).all(|row| row.text("estimate").is_empty())
    );
    assert_eq!(numbers(&curves, "estimator=fpls temperature=36", "estimate"), [0.0; 3]);
    let report = scratch.read("output/study/report.html");
    assert_has(&report, &["cannot tell where heat starts to hurt", "The confidence set is unbounded"]);
    assert!(!report.contains("NaN"));

    scratch.study("study", &format!("{SMALL}inference.terms = 1")).ok();
    assert_has(&scratch.read("output/study/report.html"), &["The confidence set is empty", "Raise <code>terms"]);
}

#[test]
fn data_too_thin_to_fit_say_which_way() {
    let scratch = Scratch::new();
    scratch.study("study", &SMALL.replace("states = 24", "states = 1")).refused(&["corn", "one cluster", "`cluster`"]);
    let tiny = "years = [2001, 2005]\nweather = { source = 'synthetic', states = 2, counties_per_state = 2 \
                }\ncrops.corn.months = [3, 8]";
    scratch.study("study", tiny).refused(&["corn", "20 rows are too few"]);
    assert!(!scratch.path("output").exists());
}

#[test]
fn a_wrong_call_exits_with_2() {
    let scratch = Scratch::new();
    for call in [
        "",
        "run",
        "run a.toml --fast",
        "fit a.csv --components many",
        "fit a.csv --spacing 0",
        "simulate a.toml --draws 100001",
    ] {
        assert_eq!(scratch.run(call).code, Some(2), "{call}");
    }
}

#[test]
fn the_library_gives_the_program_s_numbers_and_one_fpls_serves_both() {
    let scratch = Scratch::new();
    scratch.study("study", &format!("{SMALL}fpls.components = 4")).ok();
    let estimates = Study::from_file(scratch.path("study.toml")).unwrap().estimate("unused").unwrap();
    let curve: Vec<f64> =
        estimates.curve("corn", [1991, 2010], Estimator::Fpls).unwrap().iter().map(|point| point.estimate).collect();
    assert_eq!(curve, numbers(&scratch.table("study", "curves"), "period=1991-2010 estimator=fpls", "estimate"));

    let residuals = estimates.residuals("corn").unwrap();
    let params = Fpls::params()
        .components(Components::Fixed(4))
        .center(false)
        .clusters(residuals.fips.iter().map(|fips| i64::from(fips / 1000)));
    let model = params.fit(residuals.exposure.slice(cropcurve::ndarray::s![.., ..37]), residuals.log_yield).unwrap();
    assert_close(&model.slope().to_vec(), &curve, 1e-12);
    let null = Array1::linspace(0.01, -0.02, 37);
    let [general, study] =
        [model.test(null.view(), 0.95), estimates.test("corn", [1991, 2010], null.view())].map(Result::unwrap);
    assert_close(&[general.statistic, general.critical_value], &[study.statistic, study.critical_value], 1e-8);
    assert!(estimates.curve("corn", [1991, 1999], Estimator::Steps).is_err());
}
