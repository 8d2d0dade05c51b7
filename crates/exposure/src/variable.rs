//! The variables of the weather: their names, units, bounds and bins, for tables and grids alike.

use std::ops::{Index, IndexMut, RangeInclusive};

use crate::TemperatureGrid;
use crate::units::Unit;

/// A variable that a source gives for each day.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Variable {
    Tmin,
    Tmax,
    Precipitation,
    /// The temperature at an instant. It is not kept, but readings of it through a day give the day's extremes.
    Temperature,
}

/// What a variable measures, which settles its units and the values that it can have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dimension {
    /// It is kept in °C.
    Temperature,
    /// It is kept in mm.
    Depth,
}

/// How the steps of one day come to the day's value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OverDay {
    Least,
    Most,
    Sum,
}

/// All that the readers know of a variable.
pub struct Definition {
    /// Its name in configs and in the program's own tables.
    pub key: &'static str,
    /// Its name in a sentence.
    pub noun: &'static str,
    /// What tables call its column, the most usual name first.
    pub column_names: &'static [&'static str],
    /// What grids call it, in lower case and separated by spaces.
    grid_names: &'static str,
    pub dimension: Dimension,
    pub over_day: OverDay,
}

impl Variable {
    /// The variables that are kept for each day, in the order of the variants.
    pub const DAILY: [Self; 3] = [Self::Tmin, Self::Tmax, Self::Precipitation];
    pub const EXTREMES: [Self; 2] = [Self::Tmin, Self::Tmax];

    pub const fn definition(self) -> &'static Definition {
        match self {
            Self::Tmin => &Definition {
                key: "tmin",
                noun: "the minimum temperature",
                column_names: &["tmin", "t2m_min", "temperature_2m_min"],
                grid_names: "tmin tasmin tmmn tn mn2t t2mmin t2m_min tminadjust tasminadjust minimum_temperature \
                             min_temp temperature_2m_min",
                dimension: Dimension::Temperature,
                over_day: OverDay::Least,
            },
            Self::Tmax => &Definition {
                key: "tmax",
                noun: "the maximum temperature",
                column_names: &["tmax", "t2m_max", "temperature_2m_max"],
                grid_names: "tmax tasmax tmmx tx mx2t t2mmax t2m_max tmaxadjust tasmaxadjust maximum_temperature \
                             max_temp temperature_2m_max",
                dimension: Dimension::Temperature,
                over_day: OverDay::Most,
            },
            Self::Precipitation => &Definition {
                key: "prec",
                noun: "precipitation",
                column_names: &[
                    "prec",
                    "prcp",
                    "precip",
                    "precipitation",
                    "ppt",
                    "prectotcorr",
                    "prectot",
                    "precipitation_sum",
                ],
                grid_names: "prec prcp pr tp ppt precip precipitation rr rain pradjust prectotcorr mtpr \
                             precipitation_amount precipitation_flux lwe_thickness_of_precipitation_amount \
                             rainfall avg_tprate total_precipitation total_precipitation_sum total_precipitation_hourly",
                dimension: Dimension::Depth,
                over_day: OverDay::Sum,
            },
            Self::Temperature => &Definition {
                key: "tmean",
                noun: "temperature",
                column_names: &[],
                grid_names: "t2m 2t tas air temp temperature tair tavg tmean tg air_temperature temperature_2m",
                dimension: Dimension::Temperature,
                over_day: OverDay::Most,
            },
        }
    }

    pub fn all() -> impl Iterator<Item = Self> {
        Self::DAILY.into_iter().chain([Self::Temperature])
    }

    /// The variable that a grid calls `name`, in any letter case.
    pub fn of_grid_name(name: &str) -> Option<Self> {
        Self::all().find(|variable| {
            let mut known = variable.definition().grid_names.split(' ');
            known.any(|known| known.eq_ignore_ascii_case(name))
        })
    }

    pub fn noun(self) -> &'static str {
        self.definition().noun
    }

    pub fn dimension(self) -> Dimension {
        self.definition().dimension
    }
}

/// These lie a little beyond the world's records, in °C.
pub const AIR_TEMPERATURES: RangeInclusive<f64> = -90.0..=60.0;
/// This ends a little beyond the world's record for one day, in mm.
pub const DAILY_PRECIPITATION: RangeInclusive<f64> = 0.0..=2000.0;

impl Dimension {
    /// The unit that a column's header or a grid's attribute spells as `text`.
    pub fn unit(self, text: &str) -> Option<Unit> {
        match self {
            Self::Temperature => Unit::of_temperature(text),
            Self::Depth => Unit::of_depth(text),
        }
    }

    /// The symbol of the unit that it is kept in.
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Temperature => "°C",
            Self::Depth => "mm",
        }
    }

    /// Some of its units, as the CF conventions spell them.
    pub fn usual_units(self) -> &'static str {
        match self {
            Self::Temperature => "K, degC or degF",
            Self::Depth => "mm, m or kg m-2 s-1",
        }
    }

    /// Within these, a value that is all nines is weather. Outside them it is a code for a gap: no crop grows where it is
    /// below −70 °C, and 999 mm is no day's rain.
    pub fn free_of_codes(self) -> RangeInclusive<f64> {
        match self {
            Self::Temperature => -70.0..=*AIR_TEMPERATURES.end(),
            Self::Depth => -0.5..=998.9,
        }
    }

    /// The values that a grid may give a day. Climate models stray further than the records do, and rounding can
    /// leave their rain a little below zero.
    pub fn modelled_bounds(self) -> RangeInclusive<f64> {
        match self {
            Self::Temperature => -100.0..=70.0,
            Self::Depth => -1.0..=*DAILY_PRECIPITATION.end(),
        }
    }
}

/// One value for each of [`Variable::DAILY`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct ByVariable<T>([T; Variable::DAILY.len()]);

impl<T: Copy> ByVariable<T> {
    pub const fn all(value: T) -> Self {
        Self([value; _])
    }
}

impl<T> ByVariable<T> {
    pub fn from_fn(value: impl FnMut(Variable) -> T) -> Self {
        Self(Variable::DAILY.map(value))
    }

    pub fn iter(&self) -> impl Iterator<Item = (Variable, &T)> {
        Variable::DAILY.into_iter().zip(&self.0)
    }

    pub fn values(&self) -> std::slice::Iter<'_, T> {
        self.0.iter()
    }

    /// The values of the minimum and the maximum temperature, to be changed together.
    pub fn extremes_mut(&mut self) -> [&mut T; 2] {
        let positions = Variable::EXTREMES.map(|variable| variable as usize);
        self.0.get_disjoint_mut(positions).expect("the extremes are two of the daily variables")
    }
}

impl<T> Index<Variable> for ByVariable<T> {
    type Output = T;

    #[inline]
    fn index(&self, variable: Variable) -> &T {
        &self.0[variable as usize]
    }
}

impl<T> IndexMut<Variable> for ByVariable<T> {
    #[inline]
    fn index_mut(&mut self, variable: Variable) -> &mut T {
        &mut self.0[variable as usize]
    }
}

/// A variable whose days are counted by bin, so that a curve can be fitted over it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binned {
    /// It is counted by the degree, from 0 °C up.
    Temperature,
    /// The same from −5 °C up, after one bin for all that is colder.
    TemperatureWithFrost,
    /// The share of the soil's bucket that is full.
    Moisture,
}

impl Binned {
    /// No variable has more bins than this.
    pub const MOST_BINS: usize = 64;

    pub const fn bins(self) -> usize {
        match self {
            Self::Temperature => TemperatureGrid::BINS,
            Self::TemperatureWithFrost => 1 + TemperatureGrid::THRESHOLDS,
            Self::Moisture => 20,
        }
    }

    /// Its name in the tables of results.
    pub fn name(self) -> &'static str {
        match self {
            Self::Temperature | Self::TemperatureWithFrost => "temperature",
            Self::Moisture => "moisture",
        }
    }

    pub fn bin_width(self) -> f64 {
        if self == Self::Moisture { 1.0 / self.bins() as f64 } else { 1.0 }
    }

    /// The value in the middle of a `bin`. An open bin at either end counts as one of the usual width.
    pub fn middle(self, bin: usize) -> f64 {
        match self {
            Self::Temperature => bin as f64 + 0.5,
            Self::TemperatureWithFrost => bin as f64 + f64::from(TemperatureGrid::COLDEST) - 0.5,
            Self::Moisture => (bin as f64 + 0.5) / self.bins() as f64,
        }
    }
}
