//! Which of a file's variables are the weather, and in what units.

use super::VariableNames;
use super::netcdf::{Dataset, Stored, Variable};
use crate::error::{Error, Result};
use crate::sources::table::{excerpt, shortlist};

pub const NAMING: &str = "name the variables with `variables` under [weather], or with --tmin, --tmax and --prec";

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Quantity {
    Minimum,
    Maximum,
    Precipitation,
    /// It gives a day's extremes only in steps shorter than a day.
    Temperature,
}

/// The names that each goes by, in lower case.
const NAMES: [(Quantity, &[&str]); 4] = [
    (
        Quantity::Minimum,
        &[
            "tmin",
            "tasmin",
            "tmmn",
            "tn",
            "mn2t",
            "t2mmin",
            "t2m_min",
            "tminadjust",
            "tasminadjust",
            "minimum_temperature",
            "min_temp",
        ],
    ),
    (
        Quantity::Maximum,
        &[
            "tmax",
            "tasmax",
            "tmmx",
            "tx",
            "mx2t",
            "t2mmax",
            "t2m_max",
            "tmaxadjust",
            "tasmaxadjust",
            "maximum_temperature",
            "max_temp",
        ],
    ),
    (
        Quantity::Precipitation,
        &[
            "prec",
            "prcp",
            "pr",
            "tp",
            "ppt",
            "precip",
            "precipitation",
            "rr",
            "rain",
            "pradjust",
            "prectotcorr",
            "mtpr",
            "precipitation_amount",
            "precipitation_flux",
            "lwe_thickness_of_precipitation_amount",
        ],
    ),
    (
        Quantity::Temperature,
        &["t2m", "2t", "tas", "air", "temp", "temperature", "tair", "tavg", "tmean", "tg", "air_temperature"],
    ),
];

impl Quantity {
    pub fn named(name: &str) -> Option<Self> {
        NAMES.iter().find(|(_, names)| names.contains(&name.to_lowercase().as_str())).map(|(quantity, _)| *quantity)
    }

    pub fn noun(self) -> &'static str {
        ["the minimum temperature", "the maximum temperature", "precipitation", "temperature"][self as usize]
    }
}

/// What a variable holds, and whether its own name says so.
fn recognise(variable: &Variable) -> Option<(Quantity, bool)> {
    let by_name = Quantity::named(&variable.name);
    let words = format!("{} {}", variable.name, variable.text("long_name")).to_lowercase();
    let is_air =
        words.contains("temperature") && !["dew", "soil", "skin", "sea", "wet"].iter().any(|word| words.contains(word));
    let said =
        |extreme: &str| variable.text("cell_methods").contains(&format!("time: {extreme}")) || words.contains(extreme);
    let quantity = by_name.or_else(|| Quantity::named(variable.text("standard_name")));
    let quantity = match (quantity, said("minimum"), said("maximum")) {
        (Some(Quantity::Temperature), true, false) => Quantity::Minimum,
        (Some(Quantity::Temperature), false, true) => Quantity::Maximum,
        (None, true, false) if is_air => Quantity::Minimum,
        (None, false, true) if is_air => Quantity::Maximum,
        (quantity, ..) => quantity?,
    };
    Some((quantity, by_name.is_some()))
}

pub fn gridded(dataset: &Dataset) -> impl Iterator<Item = &Variable> + Clone {
    let is_bounds = |variable: &Variable| dataset.variables.iter().any(|axis| axis.text("bounds") == variable.name);
    dataset.variables.iter().filter(move |variable| {
        variable.dimensions.len() >= 2 && variable.stored != Stored::Text && !is_bounds(variable)
    })
}

/// The variables to read, with those that the user has named in the place of those that would be recognised.
pub fn choose<'a>(dataset: &'a Dataset, names: &VariableNames) -> Result<Vec<(Quantity, &'a Variable)>> {
    let given = [names.tmin.as_deref(), names.tmax.as_deref(), names.prec.as_deref(), None];
    let mut chosen = Vec::new();
    for ((quantity, _), name) in NAMES.into_iter().zip(given) {
        if let Some(name) = name {
            chosen.extend(gridded(dataset).find(|variable| variable.name == name).map(|variable| (quantity, variable)));
            continue;
        }
        let free = gridded(dataset).filter(|variable| !given.contains(&Some(&variable.name)));
        let found = |by_name| {
            free.clone().filter(|variable| recognise(variable) == Some((quantity, by_name))).collect::<Vec<_>>()
        };
        match Some(found(true)).filter(|found| !found.is_empty()).unwrap_or_else(|| found(false))[..] {
            [] => {}
            [variable] => chosen.push((quantity, variable)),
            // Beside the extremes, any other temperature is not needed.
            _ if quantity == Quantity::Temperature && chosen.iter().any(|(other, _)| *other <= Quantity::Maximum) => {}
            [a, b, ..] => {
                let problem =
                    format!("both {} and {} may be {}; {NAMING}", excerpt(&a.name), excerpt(&b.name), quantity.noun());
                return Err(Error::in_file(&dataset.path, problem));
            }
        }
    }
    if chosen.is_empty() {
        let known = shortlist(gridded(dataset).map(|variable| excerpt(&variable.name)).collect::<Vec<_>>().into_iter());
        return Err(Error::in_file(
            &dataset.path,
            format!("has no variable that is known as temperature or precipitation (it has {known}); {NAMING}"),
        ));
    }
    Ok(chosen)
}

/// What takes a variable's values to °C or mm.
#[derive(Clone, Copy)]
pub struct Conversion {
    pub scale: f64,
    pub offset: f64,
    /// For a rate, the seconds in its unit of time.
    pub per_seconds: Option<f64>,
}

pub fn conversion(dataset: &Dataset, variable: &Variable, quantity: Quantity) -> Result<Conversion> {
    let units = variable.text("units").to_lowercase().replace([' ', '_', '*', '^', '.', '°', '{', '}'], "");
    let linear = |scale, offset| Some(Conversion { scale, offset, per_seconds: None });
    let (conversion, known) = if quantity == Quantity::Precipitation {
        const RATES: [(&[&str], f64); 3] = [
            (&["s-1", "/s", "/sec", "/second"], 1.0),
            (&["hr-1", "h-1", "hour-1", "/h", "/hr", "/hour"], 3600.0),
            (&["day-1", "d-1", "/d", "/day", "perday"], 86_400.0),
        ];
        let rate = RATES.iter().find_map(|(endings, seconds)| {
            Some((endings.iter().find_map(|ending| units.strip_suffix(ending))?, *seconds))
        });
        let depth = match rate.map_or(units.as_str(), |rate| rate.0).trim_end_matches('s') {
            "mm" | "millimeter" | "millimetre" | "kgm-2" | "kg/m2" => linear(1.0, 0.0),
            "cm" => linear(10.0, 0.0),
            "m" | "meter" | "metre" | "mofwaterequivalent" => linear(1000.0, 0.0),
            "in" | "inch" | "inche" => linear(25.4, 0.0),
            _ => None,
        };
        (depth.map(|depth| Conversion { per_seconds: rate.map(|rate| rate.1), ..depth }), "mm, m or kg m-2 s-1")
    } else {
        let scale = ["degrees", "degree", "deg"].iter().find_map(|word| units.strip_prefix(word)).unwrap_or(&units);
        let conversion = match scale {
            "k" | "kelvin" | "kelvins" => linear(1.0, -273.15),
            "c" | "celsius" | "celcius" | "centigrade" => linear(1.0, 0.0),
            "f" | "fahrenheit" => linear(5.0 / 9.0, -160.0 / 9.0),
            _ => None,
        };
        (conversion, "K, degC or degF")
    };
    conversion.ok_or_else(|| {
        let stated = Some(variable.text("units")).filter(|units| !units.is_empty());
        let stated = stated.map_or("no units".to_owned(), |units| format!("the unknown units {}", excerpt(units)));
        dataset.error(variable, format!("has {stated}; set its attribute `units` to {known}, as with `ncatted`"))
    })
}
