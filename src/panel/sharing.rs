//! The work that several panels have in common, so that each file is read once.

use cropcurve_base::Result;
use cropcurve_base::parallel::each;

use super::identity::{Needs, PanelIdentity};

/// One panel to be built.
#[derive(Clone, Copy)]
pub struct Demand<'a> {
    /// Its position among the identities.
    pub number: usize,
    pub identity: &'a PanelIdentity,
}

/// What any of `demands` needs.
pub fn joint_needs(demands: &[Demand]) -> Needs {
    demands.iter().fold(Needs::default(), |needs, demand| needs.and(&demand.identity.needs))
}

/// The demands in groups of those that are `alike`, in the order of each group's first.
pub fn grouped<'a>(
    demands: impl IntoIterator<Item = Demand<'a>>,
    alike: impl Fn(&PanelIdentity, &PanelIdentity) -> bool,
) -> Vec<Vec<Demand<'a>>> {
    let mut groups: Vec<Vec<Demand>> = Vec::new();
    for demand in demands {
        match groups.iter_mut().find(|group| alike(group[0].identity, demand.identity)) {
            Some(group) => group.push(demand),
            None => groups.push(vec![demand]),
        }
    }
    groups
}

/// Values that are each made once, for a group of demands.
pub struct Shared<T> {
    values: Vec<T>,
    /// The numbers of the demands that each serves.
    users: Vec<Vec<usize>>,
}

impl<T: Send> Shared<T> {
    pub fn new(groups: Vec<Vec<Demand>>, make: impl Fn(&[Demand]) -> Result<T> + Sync) -> Result<Self> {
        let users = groups.iter().map(|group| group.iter().map(|demand| demand.number).collect()).collect();
        Ok(Self { values: each(&groups, |group| make(group))?, users })
    }

    pub fn of(&self, demand: Demand) -> Option<&T> {
        self.users.iter().position(|users| users.contains(&demand.number)).map(|index| &self.values[index])
    }

    pub fn into_values(self) -> Vec<T> {
        self.values
    }
}
