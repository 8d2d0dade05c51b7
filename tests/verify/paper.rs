//! The paper's study, on the stations and on the stand-in for its archive.

use crate::support::{Scratch, assert_close, assert_has, correlation, numbers, read_csv, shipped};
use crate::{ALL_YEARS, Absolute, Relative, assert_curves, assert_matches, folder, reference, run, stations};

#[test]
#[ignore = "needs the real data"]
fn the_stations_study_gives_the_reference_fits_and_the_published_curves() {
    let scratch = Scratch::new();
    run(&scratch, "run", &stations(&[]), "DATA");
    let table = |name| scratch.table("study", name);
    let exact = ["observations", "counties", "components"].map(|column| (column, column, Absolute(0.0)));
    assert_matches(&table("fits"), "estimator=fpls", &reference("stations_fits", ""), "crop period", &exact);
    assert_curves(&table("curves"), "stations_curves", 1e-6);
    let path = ["moment_norm", "threshold"].map(|column| (column, column, Relative(1e-4)));
    assert_matches(&table("stopping"), "", &reference("stations_stopping", ""), "crop components", &path);
    assert_matches(
        &table("bin_ranges"),
        "last_bin=40",
        &reference("stations_curves_0_to_40", ""),
        "crop temperature",
        &[("estimate", "estimate", Absolute(1e-6))],
    );

    for crop in ["corn", "soybeans"] {
        let curve = numbers(&table("curves"), &format!("crop={crop} {ALL_YEARS} estimator=fpls"), "estimate");
        assert!(
            correlation(&curve, &numbers(&reference("published_curves", ""), &format!("crop={crop}"), "estimate"))
                >= 0.99
        );
        let mut input = String::new();
        let packed = std::fs::File::open(folder("DATA").join(format!("nass/{crop}.csv.gz"))).unwrap();
        std::io::Read::read_to_string(&mut flate2::read::MultiGzDecoder::new(packed), &mut input).unwrap();
        assert_eq!(
            numbers(&table("sample"), &format!("crop={crop}"), "rows").iter().sum::<f64>() as usize,
            input.lines().count() - 1
        );
    }

    // Figures of the independent numpy run, to the digits that it gave.
    assert_close(&numbers(&table("piecewise"), ALL_YEARS, "break"), &[29.0, 30.0], 0.0);
    assert_close(&numbers(&table("piecewise"), ALL_YEARS, "slope_below"), &[0.000_284, 0.000_387], 5e-7);
    assert_close(&numbers(&table("piecewise"), ALL_YEARS, "slope_above"), &[-0.005_91, -0.005_58], 5e-6);
    let losses = [-5.0, -12.6, -22.3, -33.0, -44.0, -2.5, -7.6, -15.1, -24.4, -34.9];
    assert_close(&numbers(&table("warming"), "estimator=fpls", "percent"), &losses, 0.05);
    assert_close(&numbers(&table("validation"), "estimator=fpls", "rms_cut_percent"), &[10.8, 8.5], 0.05);
    assert_close(&numbers(&table("validation"), "estimator=steps", "rms_cut_percent"), &[11.4, 9.6], 0.05);

    run(&scratch, "run", &stations(&[("[0, 36]", "[0, 40]")]), "DATA");
    assert_curves(&table("curves"), "stations_curves_0_to_40", 1e-6);
    run(&scratch, "run", &stations(&[("[0, 36]", "[0, 40]"), ("components = \"paper\"", "components = 6")]), "DATA");
    assert_close(&numbers(&table("validation"), "estimator=fpls", "rms_cut_percent"), &[11.4, 9.5], 0.05);
}

#[test]
#[ignore = "needs the real data"]
fn each_clustering_gives_the_reference_errors_and_tests() {
    let scratch = Scratch::new();
    let table = |name| scratch.table("study", name);
    for (cluster, terms_too_few) in [("state", Some(5)), ("year", None), ("none", Some(12))] {
        let settings = format!("cluster = \"{cluster}\"\nterms = {}", terms_too_few.unwrap_or(8));
        run(&scratch, "run", &stations(&[("cluster = \"state\"", &settings)]), "DATA");
        let tests = reference("stations_tests", &format!("cluster={cluster}"));
        assert_matches(
            &table("tests"),
            &format!("{ALL_YEARS} hypothesis=zero"),
            &tests,
            "crop",
            &[("statistic", "statistic", Relative(1e-4)), ("critical_value", "critical_95", Relative(0.01))],
        );
        assert_matches(
            &table("stopping_rules"),
            "rule=calibrated",
            &tests,
            "crop",
            &[("components", "calibrated_components", Absolute(0.0))],
        );
        if cluster != "none" {
            let errors = reference("stations_step_errors", &format!("cluster={cluster}"));
            let columns = ["estimate", "std_error"].map(|column| (column, column, Relative(1e-4)));
            assert_matches(
                &table("curves"),
                &format!("{ALL_YEARS} estimator=steps"),
                &errors,
                "crop temperature",
                &columns,
            );
        }
        let empty = table("confidence_set").iter().any(|row| row.is(&format!("crop=corn {ALL_YEARS} status=empty")));
        assert_eq!(empty, terms_too_few.is_some(), "{cluster}");
    }
}

#[test]
#[ignore = "needs the real data"]
fn the_written_panel_has_the_reference_rows_and_reads_back_to_the_same_estimates() {
    let scratch = Scratch::new();
    run(&scratch, "panel", &stations(&[]), "DATA");
    let text = scratch.read("output/study/panel/corn.csv");
    let expected = reference("stations_panel_rows", "");
    let starts: Vec<_> = expected
        .iter()
        .map(|row| format!("{},{},", row.text("fips"), row.text("year")))
        .chain(["fips,".to_owned()])
        .collect();
    scratch.write(
        "rows.csv",
        text.lines().filter(|line| starts.iter().any(|start| line.starts_with(start))).collect::<Vec<_>>().join("\n"),
    );
    let columns: Vec<_> = expected[0]
        .0
        .keys()
        .map(|name| (name.as_str(), name.as_str(), Absolute(if name == "prec" { 1e-2 } else { 1e-3 })))
        .collect();
    assert_matches(&read_csv(&scratch.path("rows.csv")), "", &expected, "fips year", &columns);

    run(&scratch, "run", &stations(&[]), "DATA");
    let crops =
        ["corn", "soybeans"].map(|crop| format!("crops.{crop}.panel = '../output/study/panel/{crop}.csv'\n")).concat();
    std::fs::create_dir(scratch.path("data")).unwrap();
    scratch
        .study("back", &format!("years = [1950, 2018]\nperiods = [[1950, 1973], [1974, 1997], [1998, 2018]]\n{crops}"))
        .ok();
    assert!(scratch.table("back", "curves") == scratch.table("study", "curves"));
}

#[test]
#[ignore = "needs the sample files"]
fn the_stand_in_archive_gives_the_reference_curves() {
    let scratch = Scratch::new();
    let config = shipped("paper").replace("2020", "2018").replace("SchlenkerRoberts2009.zip", "archive_stand_in.zip")
        + "[fpls]\ncomponents = 4\n";
    run(&scratch, "run", &config, "SAMPLES");
    assert_curves(&scratch.table("study", "curves"), "archive_stand_in_curves", 1e-8);
}

#[test]
#[ignore = "needs the real data"]
fn the_wheat_study_runs_across_the_new_year() {
    let scratch = Scratch::new();
    let words =
        ["September to May", "cannot tell where heat starts", "No verdict on +2 °C", "No verdict on adaptation"];
    assert_has(&run(&scratch, "run", &shipped("wheat"), "DATA").stdout, &words);
    // September to May has 273 days, of which a good few are below freezing.
    let days: f64 = numbers(&scratch.table("study", "exposure"), "", "mean_days").iter().sum();
    assert!((200.0..260.0).contains(&days), "{days}");
}
