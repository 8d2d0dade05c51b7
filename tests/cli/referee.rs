//! Variants, samples, timing, long differences and Conley errors.

use cropcurve::Study;
use cropcurve::ndarray::{Array1, Array2, Axis};

use crate::fixtures::known::{Known, PANEL, YEARS, piecewise, solve};
use crate::fixtures::world::{self, World};
use crate::support::{Scratch, assert_close, assert_has, numbers};

const DAILY: &str = "years = [2001, 2020]\nweather = { source = 'daily', daily = 'daily.csv' }\n";

fn with_world() -> Scratch {
    let scratch = Scratch::new();
    let world = World(2001..=2020);
    let price = |(index, line): (usize, &str)| {
        format!(
            "{line},{}\n",
            if index == 0 {
                "price".to_owned()
            } else if index == 7 {
                "NA".to_owned()
            } else {
                (index * index % 11).to_string()
            }
        )
    };
    scratch.write("data/yields.csv", world.plain_yields().lines().enumerate().map(price).collect::<String>());
    scratch.write("data/bulk.txt", world.bulk_file());
    scratch.write("data/daily.csv", world.daily_table());
    scratch.write("data/counties.txt", world::gazetteer());
    scratch.write("data/stations.txt", world::station_list());
    scratch.write("data/ghcn.tar.gz", world.station_archive());
    scratch
}

#[test]
fn each_variant_gives_the_numbers_of_the_same_settings_as_a_study_of_their_own() {
    let scratch = with_world();
    let study = |changes: &str| {
        let keys = [
            "years = [2001, 2020]",
            "periods = [[2001, 2010], [2011, 2020]]",
            "places.file = 'counties.txt'",
            "weather.source = 'ghcn'",
            "weather.stations = 'stations.txt'",
            "weather.daily = 'ghcn.tar.gz'",
            "crops.corn.yields = 'yields.csv'",
            "crops.corn.months = [3, 8]",
            "inference.cluster = 'year'",
        ];
        let kept = keys
            .into_iter()
            .filter(|key| changes.lines().all(|change| change.split('=').next() != key.split('=').next()));
        kept.chain([changes, ""]).collect::<Vec<_>>().join("\n")
    };
    let variants = [
        "controls.year_effects = 'year'",
        "controls.precipitation_by = 'month'\ncontrols.weights = 'area'",
        "controls.covariates = ['price']",
        "sample.without_years = [2003, 2012]",
        "years = [2004, 2019]\ncrops.corn.months = [6, 8]",
        "weather.radius_km = 400",
        "weather.source = 'daily'\nweather.daily = 'daily.csv'\nplaces.states = ['IA', 'KS']",
        "crops.corn.yields = 'bulk.txt'\ncrops.corn.item = 'soybeans'",
        "fpls.components = 3\nfpls.open_top = true\ninference.level = 0.8",
    ];
    let all: String =
        (0..).zip(variants).map(|(number, changes)| format!("[variants.v{number}]\n{changes}\n")).collect();
    scratch.study("all", &(study("") + &all)).ok();
    let found = scratch.table("all", "variants");
    assert_eq!(found[0].text("variant"), "baseline");
    for (name, changes) in (0..).map(|number| format!("v{number}")).zip(variants).chain([("baseline".to_owned(), "")]) {
        scratch.study("own", &study(changes)).ok();
        let rows: Vec<_> = found.iter().filter(|row| row.text("variant") == name).collect();
        assert_eq!(rows[0].number("observations"), numbers(&scratch.table("own", "sample"), "reason=used", "rows")[0]);
        let own = scratch.table("own", "warming");
        assert_eq!(rows.len(), own.len());
        for (row, own) in rows.iter().zip(&own) {
            for column in
                ["percent", "lower", "upper"].into_iter().filter(|column| row.text(column) != own.text(column))
            {
                assert_close(&[row.number(column)], &[own.number(column)], 1e-9 * own.number(column).abs());
            }
        }
    }
    assert!(
        scratch
            .table("all", "variant_samples")
            .iter()
            .any(|row| row.is("variant=v2 rows=1") && row.text("reason") == "covariate missing")
    );
}

#[test]
fn a_bad_variant_is_named_with_its_line_and_a_thin_one_does_not_stop_the_others() {
    let scratch = Scratch::new();
    scratch.write(
        "data/panel.csv",
        Known::usual().with_columns("fips,soil", |row| format!("{},{}", row.fips(), row.unit % 3)),
    );
    let study = |variants: &str| scratch.study("study", &format!("{YEARS}{PANEL}[variants]\n{variants}"));
    let words = [
        "4 problems",
        "line 5: in the variant \"a b\", unknown key `trends`",
        "line 6: in the variant \"c\"",
        "`title`",
        "no crop \"cron\"",
    ];
    study("'a b'.controls.trends = 1\nc.sample.third = 'warm'\nd.title = 'x'\ne.crops.cron.panel = 'panel.csv'")
        .refused(&words);
    study("a.crops.corn.panel = 'absent.csv'").refused(&["absent.csv", "not found"]);
    study("a.controls.covariates = ['rock']").refused(&["no column `rock`"]);
    assert!(!scratch.path("output").exists());

    let said = study(
        "none.places.states = ['WY']\nmonths.controls.precipitation_by = 'month'\n'<b>'.controls.covariates = ['soil']",
    )
    .ok()
    .stderr;
    assert_has(&said, &["variant \"none\": not estimated", "no months", "absorb the covariate \"soil\""]);
    let percent = |name: &str| {
        let rows = scratch.table("study", "variants");
        rows.iter()
            .find(|row| row.is(&format!("variant={name} estimator=flexible degrees=2")))
            .unwrap()
            .text("percent")
            .parse::<f64>()
            .ok()
    };
    assert!(percent("none").is_none() && (percent("<b>").unwrap() - percent("baseline").unwrap()).abs() < 1e-9);
    assert!(!scratch.read("output/study/report.html").contains("<b>"));
}

#[test]
fn thirds_rank_places_by_their_days_from_29_degrees() {
    let scratch = Scratch::new();
    let known = Known::usual();
    let heat = |unit: usize| {
        known.0.iter().filter(|row| row.unit == unit).map(|row| row.effect(&|bin| f64::from(bin >= 29), 0)).sum::<f64>()
    };
    let mut ranked: Vec<usize> = (0..32).collect();
    ranked.sort_by(|&a, &b| heat(a).total_cmp(&heat(b)));
    scratch.write("panel.csv", known.csv());
    for (third, ranks) in [("cool", 0..11), ("middle", 11..22), ("hot", 22..32)] {
        let estimates = Study::from_toml(&format!("{YEARS}{PANEL}sample.third = '{third}'"))
            .unwrap()
            .estimate(scratch.path(""))
            .unwrap();
        let expected =
            known.0.iter().filter(|row| ranked[ranks.clone()].contains(&row.unit)).map(|row| row.fips() as u32);
        assert_eq!(estimates.residuals("corn").unwrap().fips, expected.collect::<Vec<_>>());
    }
}

#[test]
fn timing_finds_the_months_whose_heat_hurts_and_a_ready_panel_says_that_it_has_none() {
    let scratch = with_world();
    let config = format!(
        "{DAILY}crops.corn = {{ yields = 'yields.csv', months = [6, 8] }}\ntiming.by = 'month'\ncontrols.precipitation_by = 'month'"
    );
    scratch.study("study", &config).ok();
    // In this world a day above 30 °C costs 3% in July and August, and nothing in June.
    let [june, july, august] = numbers(&scratch.table("study", "timing"), "", "slope_above")[..] else { panic!() };
    assert!(july < -0.002 && august < -0.002 && june.abs() < july.abs() / 3.0, "{june} {july} {august}");
    let surface = |wanted| numbers(&scratch.table("study", "surface"), wanted, "estimate");
    assert_eq!(surface("").len(), 3 * 41);
    assert_close(&[surface("month=7 temperature=32")[0] - surface("month=7 temperature=25")[0]], &[-0.03], 0.015);

    scratch.run("panel study.toml --format parquet").ok();
    let ready =
        config.replace("yields = 'yields.csv', months = [6, 8]", "panel = '../output/study/panel/corn.parquet'");
    assert_has(&scratch.study("ready", &ready).ok().stderr, &["has no monthly data"]);
    assert!(
        scratch.table("ready", "timing").is_empty()
            && scratch.table("ready", "curves") == scratch.table("study", "curves")
    );
}

#[test]
fn long_differences_recover_the_slopes_whatever_each_state_s_own_change() {
    let scratch = Scratch::new();
    let mut known = Known::new(-5, 0.0, |_, bin| piecewise(29.0, -0.005)(bin));
    known.0.retain(|row| (row.unit, row.year) != (5, 2002));
    known.0.iter_mut().for_each(|row| {
        row.crop_yield *= (0.001 * f64::from(row.year - 2000) * (row.unit / 4) as f64 + 1e-7 * row.rain.powi(2)).exp()
    });
    scratch.write("data/panel.csv", known.csv());
    let study = |last: &str| {
        scratch.study("study", &format!("{YEARS}{PANEL}long_differences = {{ first = [2001, 2003], last = {last} }}"))
    };
    study("[2017, 2020]").ok();
    let row = &scratch.table("study", "long_differences")[0];
    let found = ["break", "counties", "slope_below", "slope_above", "std_error_above", "panel_slope_above"]
        .map(|column| row.number(column));
    assert_close(&found, &[29.0, 31.0, 0.0003, -0.005, 0.0, -0.005], 1e-9);
    // The pair spans all twenty years, so it has one placing. One that spans twelve has nine.
    assert_eq!(row.number("windows"), 1.0);
    study("[2009, 2012]").ok();
    let row = &scratch.table("study", "long_differences")[0];
    let range = ["windows", "slope_above_least", "slope_above_most"].map(|column| row.number(column));
    assert_close(&range, &[9.0, -0.005, -0.005], 1e-9);
    study("[2003, 2005]").refused(&["must end before"]);
    study("[2019, 2021]").refused(&["within `years`"]);
}

#[test]
fn conley_errors_equal_the_sum_over_all_pairs_of_rows() {
    assert_conley_errors("same");
    assert_conley_errors("all");
}

fn assert_conley_errors(conley_years: &str) {
    let scratch = Scratch::new();
    let mut known = Known::usual();
    known.0.retain(|row| !(row.unit * 7 + row.year as usize).is_multiple_of(9));
    // One degree of latitude apart, which is 111 km.
    scratch.write(
        "data/panel.csv",
        known.with_columns("fips,lat,lon", |row| format!("{},{},5", row.fips(), 20 + row.unit)),
    );
    let config = format!("{YEARS}{PANEL}inference = {{ conley_km = 350, conley_years = '{conley_years}' }}");
    scratch.study("study", &config).ok();
    let found = &scratch.table("study", "piecewise")[0];
    let estimates = Study::from_toml(&config).unwrap().estimate(scratch.path("data")).unwrap();
    let rows = estimates.residuals("corn").unwrap();
    let break_at = found.number("break");
    let basis = Array2::from_shape_fn((41, 2), |(bin, side)| {
        [(bin as f64 - 9.5).clamp(0.0, break_at - 10.0), (bin as f64 + 0.5 - break_at).max(0.0)][side]
    });
    let x = rows.exposure.dot(&basis);
    let scores =
        &x * &(&rows.log_yield - x.dot(&solve(&x.t().dot(&x), &x.t().dot(&rows.log_yield)))).insert_axis(Axis(1));
    let related = Array2::from_shape_fn((x.nrows(), x.nrows()), |(i, j)| {
        let a = &known.0[i];
        let b = &known.0[j];
        let are_years_paired = conley_years == "all" || a.year == b.year;
        f64::from(a.unit == b.unit || (are_years_paired && a.unit.abs_diff(b.unit) <= 3))
    });
    let error = |combination: Array1<f64>| {
        let influence = scores.dot(&solve(&x.t().dot(&x), &combination));
        influence.dot(&related.dot(&influence)).sqrt()
    };
    let at_35 = numbers(
        &scratch.table("study", "curves"),
        "period=2001-2020 estimator=piecewise temperature=35",
        "conley_error",
    )[0];
    let expected =
        [vec![1.0, 0.0], vec![0.0, 1.0], basis.row(35).to_vec()].map(|combination| error(combination.into()));
    assert_close(&[found.number("conley_error_below"), found.number("conley_error_above"), at_35], &expected, 1e-12);

    scratch.write("data/panel.csv", known.csv());
    scratch.study("study", &config).refused(&["need centroids", "[places]"]);
}
