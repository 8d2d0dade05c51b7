//! The distinct panels that a study and its variants ask for, and the work that they have in common.

use cropcurve_exposure::season::Monthly;

use crate::config::{Crop, StudyConfig};
use crate::error::Result;
use crate::parallel::each;
use crate::sources::entries::Extras;
use crate::sources::ready_panel::WeatherNeeds;

/// One panel to be built.
pub struct Demand<'a> {
    /// Its position among the demands.
    pub number: usize,
    /// The specifications that use it. They agree on all that shapes it, so the first speaks for them.
    pub users: Vec<&'a StudyConfig>,
    /// The crop's position in each.
    pub crop_index: usize,
}

impl<'a> Demand<'a> {
    pub fn config(&self) -> &'a StudyConfig {
        self.users[0]
    }

    pub fn crop(&self) -> &'a Crop {
        &self.config().crops[self.crop_index]
    }

    /// How its files are read.
    pub fn reading_key(&self) -> String {
        format!("{:?}", (&self.config().columns, &self.config().files))
    }
}

/// All the settings that decide the rows of a crop's panel.
pub fn shaping(config: &StudyConfig, crop_index: usize) -> String {
    let crop = &config.crops[crop_index];
    let weather = config.weather.as_ref().filter(|_| crop.season().is_some());
    let weather =
        weather.map(|weather| (weather, weather.source.sharing_key(config, crop), config.true_curve(crop_index)));
    format!("{:?}", (crop_index, &crop.source, weather, config.years, &config.places, &config.columns, &config.files))
}

/// The demands, and for each specification the number of each crop's.
pub fn demands(study: &StudyConfig) -> (Vec<Demand<'_>>, Vec<Vec<usize>>) {
    let (mut demands, mut keys): (Vec<Demand>, Vec<String>) = Default::default();
    let mut number = |config, crop_index| {
        let key = shaping(config, crop_index);
        let number = keys.iter().position(|known| *known == key).unwrap_or_else(|| {
            demands.push(Demand { number: keys.len(), users: Vec::new(), crop_index });
            keys.push(key);
            keys.len() - 1
        });
        demands[number].users.push(config);
        number
    };
    let numbers =
        study.specifications().map(|config| (0..config.crops.len()).map(|crop| number(config, crop)).collect());
    let numbers = numbers.collect();
    (demands, numbers)
}

pub fn users<'a>(demands: &[&Demand<'a>]) -> impl Iterator<Item = &'a StudyConfig> {
    demands.iter().flat_map(|demand| demand.users.iter().copied())
}

/// The columns that any of `demands` asks of its yields.
pub fn extras(demands: &[&Demand]) -> Extras {
    let mut covariates: Vec<String> = users(demands).flat_map(|config| config.controls.covariates.clone()).collect();
    covariates.sort();
    covariates.dedup();
    Extras {
        covariates,
        locations: users(demands).any(|config| config.needs_centroids() && config.places.file.is_none()),
    }
}

/// What any of `demands` needs of its weather.
pub fn weather_needs(demands: &[&Demand]) -> WeatherNeeds {
    WeatherNeeds {
        precipitation: users(demands).any(|config| config.controls.precipitation > 0),
        monthly: users(demands).map(StudyConfig::monthly).max().unwrap_or(Monthly::Nothing),
    }
}

/// The demands that have the same `key`, in the order of their first. Those with none are left out.
pub fn grouped<'d, 'a>(
    demands: impl IntoIterator<Item = &'d Demand<'a>>,
    key: impl Fn(&Demand) -> Option<String>,
) -> Vec<Vec<&'d Demand<'a>>> {
    let mut groups: Vec<(String, Vec<&Demand>)> = Vec::new();
    for (key, demand) in demands.into_iter().filter_map(|demand| Some((key(demand)?, demand))) {
        match groups.iter_mut().find(|(known, _)| *known == key) {
            Some((_, group)) => group.push(demand),
            None => groups.push((key, vec![demand])),
        }
    }
    groups.into_iter().map(|(_, group)| group).collect()
}

/// Values that are each made once, for all the demands that have the same key.
pub struct Shared<T>(Vec<(Vec<usize>, T)>);

impl<T: Send> Shared<T> {
    pub fn new(
        demands: &[Demand],
        key: impl Fn(&Demand) -> Option<String>,
        make: impl Fn(&[&Demand]) -> Result<T> + Sync + Send,
    ) -> Result<Self> {
        let with_users = |group: Vec<&Demand>| Ok((group.iter().map(|demand| demand.number).collect(), make(&group)?));
        each(grouped(demands, key), with_users).map(Self)
    }

    pub fn of(&self, demand: &Demand) -> Option<&T> {
        self.0.iter().find(|(numbers, _)| numbers.contains(&demand.number)).map(|(_, value)| value)
    }

    pub fn into_values(self) -> impl Iterator<Item = T> {
        self.0.into_iter().map(|(_, value)| value)
    }
}
