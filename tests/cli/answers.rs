//! Curves, warming, adaptation and validation, on panels whose answers are known.

use std::collections::BTreeSet;

use cropcurve::ndarray::{Array1, Array2, Axis, s};
use cropcurve::{Estimates, Estimator, Study};

use crate::SMALL;
use crate::fixtures::known::{Known, PANEL, YEARS, piecewise, solve};
use crate::support::{Scratch, assert_close, assert_has, numbers};

const ALL: [i32; 2] = [2001, 2020];
const BARE: &str = "controls = { trend = 0, precipitation = 0 }\n";

fn estimate(known: &Known, settings: &str) -> Estimates {
    let scratch = Scratch::new();
    scratch.write("panel.csv", known.csv());
    Study::from_toml(&format!("{YEARS}{PANEL}{settings}")).unwrap().estimate(scratch.path("")).unwrap()
}

fn run(known: &Known, settings: &str) -> (Scratch, String) {
    let scratch = Scratch::new();
    scratch.write("data/panel.csv", known.csv());
    let outcome = scratch.study("study", &format!("{YEARS}{PANEL}{settings}")).ok();
    (scratch, outcome.stdout + &outcome.stderr)
}

fn values(estimates: &Estimates, period: [i32; 2], estimator: Estimator) -> Vec<f64> {
    estimates.curve("corn", period, estimator).unwrap().iter().map(|point| point.estimate).collect()
}

#[test]
fn the_piecewise_search_finds_its_break_and_warming_is_that_of_the_definition() {
    for break_at in [23.0, 31.0] {
        let curve = piecewise(break_at, -0.005);
        let known = Known::new(-5, 0.0, |_, bin| curve(bin));
        let estimates = estimate(&known, "");
        assert_close(&values(&estimates, ALL, Estimator::Piecewise), &(0..=40).map(&curve).collect::<Vec<_>>(), 1e-11);
        for warming in estimates.warming("corn", Estimator::Piecewise).unwrap() {
            assert_close(&[warming.percent.value], &[known.warming(&curve, warming.degrees as i32)], 1e-7);
        }
        assert_close(&[estimates.validation("corn", Estimator::Piecewise).unwrap().unwrap().cut.value], &[100.0], 1e-4);
    }
}

#[test]
fn chebyshev_recovers_a_polynomial_of_degree_eight_and_not_one_of_nine() {
    for (degree, is_exact) in [(8, true), (9, false)] {
        let curve = |bin: i32| 0.01 - 0.03 * (f64::from(bin) / 20.0 - 1.0).powi(degree);
        let found = values(&estimate(&Known::new(-5, 0.0, |_, bin| curve(bin)), ""), ALL, Estimator::Chebyshev);
        assert_eq!((0..).zip(found).all(|(bin, value)| (value - curve(bin)).abs() < 1e-9), is_exact);
    }
}

#[test]
fn adaptation_is_the_difference_of_each_period_s_true_loss_and_gets_its_verdict() {
    let curve = |year: i32| piecewise(29.0, if year <= 2010 { -0.006 } else { -0.002 });
    let known = Known::new(-5, 0.0, |year, bin| curve(year)(bin));
    let estimates = estimate(&known, BARE);
    let adaptation = estimates.adaptation("corn", Estimator::Piecewise).unwrap().unwrap();
    let [early, late] = [2001, 2020].map(|year| known.warming(&curve(year), 2));
    let found = [adaptation.by_period[0].1.value, adaptation.by_period[1].1.value, adaptation.difference.value];
    assert_close(&found, &[early, late, late - early], 1e-7);
    assert_eq!(adaptation.by_period[1].0, [2011, 2020]);

    // Within a period, the other period's curve shifts every yield alike; this takes that shift away.
    let level = |year| known.0.iter().map(|row| row.effect(&curve(year), 0)).sum::<f64>() / 640.0;
    let mut levelled = known.clone();
    levelled.0.iter_mut().for_each(|row| row.crop_yield /= level(row.year).exp());
    assert_has(&run(&levelled, BARE).1, &["The data show adaptation"]);
    levelled.0.iter_mut().for_each(|row| row.year = 4021 - row.year);
    assert_has(&run(&levelled, BARE).1, &["warming does more harm than it did"]);
    assert_has(
        &run(&Known::usual(), "").1,
        &["cannot tell whether there has been adaptation", "worse than a day below freezing", "cuts production"],
    );
}

/// The flexible curve, its errors and what follows from them, each refitted from the rows themselves.
#[test]
fn the_flexible_curve_equals_a_refit_without_each_state_year_and_fold() {
    let known = Known::usual();
    let estimates = estimate(&known, "");
    let (scratch, _) = run(&known, "");
    let rows = estimates.residuals("corn").unwrap();
    let eye = Array2::<f64>::eye(41);
    let differences = &eye.slice(s![2.., ..]) - &eye.slice(s![1..40, ..]) * 2.0 + eye.slice(s![..39, ..]);
    let penalty = differences.t().dot(&differences)
        * numbers(&scratch.table("study", "fits"), "estimator=flexible", "penalty")[0];
    let without = |out: &dyn Fn(usize) -> bool| {
        let kept: Vec<_> = (0..640).filter(|&row| !out(row)).collect();
        let x = rows.exposure.select(Axis(0), &kept);
        solve(&(x.t().dot(&x) + &penalty), &x.t().dot(&rows.log_yield.select(Axis(0), &kept)))
    };
    let curve = without(&|_| false);
    assert_close(&values(&estimates, ALL, Estimator::Flexible), &curve.to_vec(), 1e-11);
    let gram = rows.exposure.t().dot(&rows.exposure);
    let trace: f64 = (0..41).map(|bin| solve(&(&gram + &penalty), &gram.column(bin).to_owned())[bin]).sum();
    assert_close(&[trace], &[34.0], 1e-7);

    let log_change = |curve: &Array1<f64>| (known.warming(&|bin| curve[bin as usize], 2) / 100.0).ln_1p();
    let variances = |key: &dyn Fn(usize) -> (u32, i32)| {
        let groups: BTreeSet<_> = (0..640).map(key).collect();
        let moved = |group: &(u32, i32)| {
            let moved = without(&|row| key(row) == *group) - &curve;
            let linear = (log_change(&(&curve + &moved * 1e-3)) - log_change(&(&curve - &moved * 1e-3))) / 2e-3;
            moved.into_iter().chain([linear]).collect::<Array1<f64>>().pow2()
        };
        groups.iter().map(moved).reduce(|a, b| a + b).unwrap() * (1.0 - 1.0 / groups.len() as f64)
    };
    let [state, year] = [variances(&|row| (rows.fips[row] / 1000, 0)), variances(&|row| (0, rows.years[row]))];
    let both = variances(&|row| (rows.fips[row] / 1000, rows.years[row]));
    // Twenty years with quadratic trends leave the years 17 degrees of freedom, and eight states have 7.
    let yearly = |i: usize| (20.0f64 / 17.0).powi(2) * year[i].max(both[i].min(state[i]));
    let half_width = |i: usize, [of_years, of_states]: [f64; 2]| {
        (of_years.powi(2) * yearly(i) + of_states.powi(2) * (state[i] - both[i]).max(0.0)).sqrt()
    };
    // These are Student's quantiles with those degrees of freedom: at 97.5%, and at 1 − 0.025/41.
    let pointwise = [2.109_816, 2.364_624];
    let simultaneous = [3.873_629, 5.224_696];
    for (bin, point) in estimates.curve("corn", ALL, Estimator::Flexible).unwrap().iter().enumerate() {
        let [own, joint] = [point.pointwise, point.simultaneous].map(|band| band.unwrap()[1] - point.estimate);
        let std_error = point.std_error.unwrap() / half_width(bin, [1.0; 2]);
        assert_close(
            &[std_error, own / half_width(bin, pointwise), joint / half_width(bin, simultaneous)],
            &[1.0; 3],
            1e-4,
        );
    }
    let ends = [-1.0, 1.0].map(|side| 100.0 * (log_change(&curve) + side * half_width(41, pointwise)).exp_m1());
    assert_close(&estimates.warming("corn", Estimator::Flexible).unwrap()[1].percent.interval.unwrap(), &ends, 1e-4);

    let folds: Vec<_> = (0..10).map(|fold| without(&|row| rows.years[row] % 10 == fold)).collect();
    let error =
        |row: usize| (rows.log_yield[row] - rows.exposure.row(row).dot(&folds[rows.years[row] as usize % 10])).powi(2);
    let cut = 100.0 * (1.0 - ((0..640).map(error).sum::<f64>() / rows.log_yield.dot(&rows.log_yield)).sqrt());
    assert_close(&[estimates.validation("corn", Estimator::Flexible).unwrap().unwrap().cut.value], &[cut], 1e-8);
}

#[test]
fn without_frost_the_curves_are_centred_and_warming_has_no_arbitrary_level() {
    let stairs = |bin: i32| piecewise(29.0, -0.005)(bin / 3 * 3);
    let known = Known::new(8, 0.0, |_, bin| stairs(bin));
    let (scratch, said) = run(&known, "steps.range = [0, 42]\nfpls = { bins = [0, 40], components = 6 }");
    assert_close(
        &numbers(&scratch.table("study", "warming"), "estimator=steps degrees=2", "percent"),
        &[known.warming(&stairs, 2)],
        1e-6,
    );
    let days = numbers(&scratch.table("study", "exposure"), "", "mean_days");
    for estimator in ["fpls", "steps", "piecewise", "chebyshev", "flexible"] {
        let curve = scratch.table("study", "curves");
        let points = curve.iter().filter(|row| {
            row.is(&format!("period=2001-2020 estimator={estimator}")) && !row.text("estimate").is_empty()
        });
        assert_close(
            &[points.map(|row| row.number("estimate") * days[row.number("temperature") as usize]).sum()],
            &[0.0],
            1e-9,
        );
    }
    assert!(scratch.table("study", "fits").iter().all(|row| row.text("reference") == "average day"));
    assert_has(&said, &["worse than the season's average day"]);
    assert!(!scratch.read("output/study/report.html").contains("freezing"));
}

#[test]
fn a_panel_that_does_not_record_its_frost_is_not_taken_for_one_without() {
    for (coldest, reference) in [(-5, "frost"), (8, "average day")] {
        let scratch = Scratch::new();
        scratch.write("data/panel.csv", Known::new(coldest, 0.1, |_, _| 0.0).csv().replace("bin-", "unused"));
        scratch.study("study", &format!("{YEARS}{PANEL}")).ok();
        assert_eq!(scratch.table("study", "fits")[0].text("reference"), reference);
    }
}

#[test]
fn time_above_a_closed_top_is_warned_of_and_an_open_top_takes_it_in() {
    let stairs = |bin: i32| piecewise(29.0, -0.005)(bin.min(36) / 3 * 3);
    let known = Known::new(-5, 0.0, |_, bin| stairs(bin));
    assert_has(&run(&known, "").1, &["days a season from 37 °C up", "`open_top = true` under [fpls]", "under [steps]"]);
    let estimates = estimate(&known, "fpls = { components = 37, open_top = true }\nsteps.open_top = true");
    assert_close(&values(&estimates, ALL, Estimator::Fpls), &(0..37).map(stairs).collect::<Vec<_>>(), 1e-9);
    assert_close(&values(&estimates, ALL, Estimator::Steps), &(0..39).map(stairs).collect::<Vec<_>>(), 1e-9);
    assert!(estimates.warnings().iter().all(|warning| !warning.contains("open_top")));
}

#[test]
fn plain_harm_in_five_groups_or_three_gets_its_verdict_with_a_range_that_holds_the_truth() {
    for groups in [5, 3] {
        let mut known = Known::usual();
        known.0.retain(|row| row.unit < 4 * groups);
        let (scratch, said) = run(&known, "");
        assert_has(&said, &["Heat starts to hurt between", "cuts production by"]);
        let first = |table, wanted, column| numbers(&scratch.table("study", table), wanted, column)[0];
        let holds = |table, wanted, name: &str, truth: f64| {
            let [lower, upper] = ["lower", "upper"].map(|end| first(table, wanted, format!("{name}_{end}").leak()));
            assert!(lower <= truth && truth <= upper, "{name}: {truth} is not within {lower} and {upper}");
        };
        holds("fits", "estimator=flexible", "peak", 28.0);
        holds("fits", "estimator=flexible", "crossing", 30.0);
        holds("piecewise", "", "slope_above", -0.005);
    }
}

#[test]
fn a_dip_with_good_days_above_it_is_no_threshold_of_heat() {
    let (_, said) =
        run(&Known::new(-5, 0.02, |_, bin| [0.0, -0.03, 0.01][usize::from(bin > 23) + usize::from(bin > 35)]), "");
    assert_has(&said, &["cannot tell where heat starts to hurt", "it cuts the prediction error"]);
}

#[test]
fn a_loss_is_called_extrapolated_only_where_warming_moves_a_day_into_thin_bins() {
    let mut known = Known::usual();
    assert!(!run(&known, "").1.contains("extrapolated"));
    // No season now has time from 36 °C up, and the mean one has 0.8 days in each of the two degrees below that.
    for row in &mut known.0 {
        row.days[41..].fill(0.0);
    }
    for index in [39, 40] {
        let mean = known.0.iter().map(|row| row.days[index]).sum::<f64>() / 640.0;
        known.0.iter_mut().for_each(|row| row.days[index] *= 0.8 / mean);
    }
    assert_has(&run(&known, "").1, &["partly extrapolated"]);
    let estimates = estimate(&known, "");
    let flags = estimates.warming("corn", Estimator::Flexible).unwrap().iter().map(|warming| warming.extrapolated);
    assert_eq!(flags.collect::<Vec<_>>(), [false, true, true, true, true]);
}

#[test]
fn noise_alone_gets_no_verdict() {
    let (scratch, said) = run(&Known::new(-5, 0.1, |_, _| 0.0), "");
    assert_has(&said, &["cannot tell where heat starts to hurt", "No verdict on +2 °C", "No verdict on adaptation"]);
    assert_has(
        &scratch.read("output/study/report.html"),
        &["cannot reject the hypothesis that temperature has no effect"],
    );
}

#[test]
fn intervals_that_cannot_be_had_are_left_empty_with_the_reason() {
    let scratch = Scratch::new();
    let one_year = SMALL.replace("[1991, 2000]", "[1991, 1991]").replace("state = 3", "state = 6");
    assert_has(
        &scratch.study("study", &one_year).ok().stderr,
        &["no intervals in 1991-1991: with this `trend` they need 4 years"],
    );
    let rows = scratch.table("study", "adaptation");
    let difference = rows.iter().find(|row| row.is("estimator=flexible period=difference")).unwrap();
    assert!(difference.number("percent").is_finite() && difference.text("lower").is_empty());

    let one_state =
        SMALL.replace("states = 24", "states = 1").replace("state = 3", "state = 30") + "inference.cluster = 'year'";
    let short = "1991-2000, 2001-2010 has one state and fewer than 15 years";
    assert_has(&scratch.study("study", &one_state).ok().stderr, &["cluster by year only", &format!("corn: {short}")]);
    assert!(
        numbers(&scratch.table("study", "curves"), "estimator=flexible", "std_error").iter().all(|&error| error > 0.0)
    );
    assert!(
        scratch
            .table("study", "tests")
            .iter()
            .all(|row| row.is("hypothesis=zero-by-state") == row.text("p_value").is_empty())
    );
}

#[test]
fn bootstrap_draws_that_miss_a_period_are_counted() {
    let mut known = Known::usual();
    known.0.retain(|row| row.year <= 2010 || row.unit < 8);
    let (scratch, said) = run(&known, "");
    let used = numbers(&scratch.table("study", "fits"), "estimator=fpls", "draws")[0];
    // Both of the late period's states are missed in (6/8)^8 = 10% of draws.
    assert!((870.0..930.0).contains(&used), "{used}");
    assert_has(&said, &[&format!("{} of 999 bootstrap draws left some period without rows", 999.0 - used)]);
}

#[test]
fn places_that_are_each_their_own_group_get_the_errors_of_a_refit_without_each() {
    let known = Known::usual();
    let scratch = Scratch::new();
    scratch.write("data/panel.csv", known.with_columns("unit", |row| format!("p{:02}", row.unit)));
    let config = format!("years = [2001, 2020]\n{PANEL}");
    scratch.study("study", &config).ok();
    let estimates = Study::from_toml(&config).unwrap().estimate(scratch.path("data")).unwrap();
    let rows = estimates.residuals("corn").unwrap();

    // The heat slope's regression has the two piecewise columns, and the days above the break.
    let piecewise = &scratch.table("study", "piecewise")[0];
    let break_at = piecewise.number("break");
    let basis = Array2::from_shape_fn((41, 3), |(bin, column)| {
        let middle = bin as f64 + 0.5;
        [(middle - 10.0).clamp(0.0, break_at - 10.0), (middle - break_at).max(0.0), f64::from(middle > break_at)]
            [column]
    });
    let columns = rows.exposure.dot(&basis);
    let slope_without = |out: &dyn Fn(usize) -> bool| {
        let kept: Vec<_> = (0..640).filter(|&row| !out(row)).collect();
        let x = columns.select(Axis(0), &kept);
        solve(&x.t().dot(&x), &x.t().dot(&rows.log_yield.select(Axis(0), &kept)))[1]
    };
    let slope = slope_without(&|_| false);
    let variance = |groups: usize, group_of: fn(usize) -> usize| {
        let squares = (0..groups).map(|group| (slope_without(&|row| group_of(row) == group) - slope).powi(2));
        squares.sum::<f64>() * (1.0 - 1.0 / groups as f64)
    };
    let [place, year, both] = [variance(32, |row| row % 32), variance(20, |row| row / 32), variance(640, |row| row)];
    // Student's quantiles at 97.5% are 2.109816 with 17 degrees of freedom, and 2.039513 with 31.
    let yearly = (20.0f64 / 17.0).powi(2) * year.max(both.min(place));
    let reach = (2.109_816f64.powi(2) * yearly + 2.039_513f64.powi(2) * (place - both).max(0.0)).sqrt();
    let found = ["slope_above_lower", "slope_above_upper"].map(|column| piecewise.number(column));
    assert_close(&found, &[slope - reach, slope + reach], 1e-9);
}
