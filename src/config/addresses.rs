//! The `[fetch]` section.

use cropcurve_sources::fetch::addresses::Addresses;

use super::document::Section;

pub(super) fn read_addresses(section: &mut Section) -> Addresses {
    let usual = Addresses::default();
    let mut address = |key, default: String| {
        let given = section.checked(key, "an address that starts with http:// or https://", |address: String| {
            Addresses::is_address(&address).then(|| address.trim_end_matches('/').to_owned())
        });
        given.unwrap_or(default)
    };
    Addresses {
        archive: address("archive", usual.archive),
        gazetteer: address("gazetteer", usual.gazetteer),
        ghcn: address("ghcn", usual.ghcn),
        nclimgrid: address("nclimgrid", usual.nclimgrid),
        nass: address("nass", usual.nass),
        nclimgrid_grids: address("nclimgrid_grids", usual.nclimgrid_grids),
        shapes: address("shapes", usual.shapes),
        retries: section.whole("retries", 0..=20).unwrap_or(usual.retries),
        timeout_seconds: section.number("timeout_seconds", 0.1..=3600.0).unwrap_or(usual.timeout_seconds),
    }
}
