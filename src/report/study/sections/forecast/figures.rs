//! The forecast's figures: the backtest, the groups ranked, and a map.

use cropcurve_figure::{Axis, Figure, Ink, Plot, Shape};
use cropcurve_page::words::plural;
use cropcurve_sources::places::shapes::Shapes;

use crate::report::study::context::{Context, reach, spans};
use crate::report::study::crop::Crop;
use crate::report::study::maps::{self, NOTE};
use crate::results::study::forecast::{BacktestRow, ForecastRow, GROUP, UNIT};

/// Of more groups than this, only the worst and the best are drawn.
const MOST_GROUPS: usize = 40;

fn backtest(context: &Context, crop: &Crop) -> Option<Plot> {
    let forecast = crop.forecast.first()?;
    let line =
        |value: fn(&BacktestRow) -> f64| crop.backtest.iter().map(|row| (f64::from(row.year), value(row))).collect();
    let point = ((f64::from(forecast.year), forecast.crop_yield.value), forecast.crop_yield.interval);
    let label = match forecast.crop_yield.interval {
        Some(_) => format!("Forecast, with its {} interval", context.level),
        None => "Forecast".to_owned(),
    };
    let marks = vec![
        Shape::Solid(Ink::BLACK, line(|row| row.actual)).labelled("Actual"),
        Shape::Solid(Ink::BLUE, line(|row| row.predicted)).labelled("Predicted"),
        Shape::Line(Ink::GREEN, line(|row| row.normal)).labelled("Normal"),
        Shape::Points(Ink::RED, vec![point]).labelled(label),
    ];
    let years = Axis::between("Year", f64::from(crop.backtest.first()?.year - 1), f64::from(forecast.year + 1));
    let yields = crop.backtest.iter().flat_map(|row| [row.actual, row.predicted, row.normal]);
    let yields = Axis::around("Yield", yields.chain(reach(&forecast.crop_yield)));
    Some(Plot::new(crop.name.clone(), years, yields, marks))
}

/// A crop's groups that are drawn, from the worst against normal.
fn ranked(crop: &Crop) -> Vec<&ForecastRow> {
    let mut groups: Vec<_> = crop.forecast.iter().filter(|row| row.level == GROUP).collect();
    groups.sort_by(|a, b| a.percent.total_cmp(&b.percent));
    if groups.len() > MOST_GROUPS {
        groups.drain(MOST_GROUPS / 2..groups.len() - MOST_GROUPS / 2);
    }
    groups
}

fn groups(crop: &Crop) -> Option<Plot> {
    let groups = Some(ranked(crop)).filter(|groups| groups.len() > 1)?;
    let over_normal = |row: &&ForecastRow| row.crop_yield.map(|value| 100.0 * (value / row.normal - 1.0));
    let changes: Vec<_> = groups.iter().map(over_normal).collect();
    let x = Axis::around("Yield against normal (%)", changes.iter().flat_map(reach).chain([0.0]));
    let y = Axis::named("", groups.iter().map(|row| &row.name));
    let marks = vec![Shape::Upright(0.0).plain(), spans(Ink::BLUE, (0..).map(f64::from).zip(changes)).plain()];
    Some(Plot::new(crop.name.clone(), x, y, marks))
}

fn map(context: &Context, crop: &Crop, year: i32, shapes: &Shapes) -> Option<Figure> {
    let places = crop.forecast.iter().filter(|row| row.level == UNIT);
    let (codes, percents): (Vec<_>, Vec<_>) = places.map(|row| (row.name.clone(), row.percent)).unzip();
    let title = format!("{}: the {year} yield against normal", crop.name);
    Some(Figure::map(
        format!("map_forecast_{}", crop.stem),
        format!(
            "Each {}'s forecast against its normal yield. The forecast for one place is much less certain than the \
             total. {NOTE}",
            crop.overview.unit
        ),
        maps::of_places(context, crop, &codes, shapes)?.coloured(title, &codes, &percents, "%"),
    ))
}

pub fn figures(context: &Context, year: i32, shapes: Option<&Shapes>) -> Vec<Figure> {
    let crops = &context.crops;
    let caption = "The backtest. It shows each year's actual yield, its normal yield, and the yield that is predicted \
        from its weather by a fit on earlier years.";
    let backtest = context.figure("backtest", caption, |crop| backtest(context, crop));
    let most_groups = crops.iter().map(|crop| ranked(crop).len()).max().unwrap_or(0);
    let caption = format!(
        "The {} in {year}, ranked, with {} intervals. Each interval comes from that group's own backtest, if the \
         backtest has enough years.{}",
        plural(&context.nouns.group),
        context.level,
        if most_groups == MOST_GROUPS {
            format!(" At most {MOST_GROUPS} are drawn: the worst and the best.")
        } else {
            String::new()
        }
    );
    let groups = context.figure("forecast_groups", caption, groups);
    let groups = groups.map(|figure| figure.with_height(20.0 + 11.0 * most_groups as f64));
    let maps = crops.iter().filter_map(|crop| map(context, crop, year, shapes?));
    backtest.into_iter().chain(groups).chain(maps).collect()
}
