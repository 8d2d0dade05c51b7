//! Where the publishers keep their files.

use crate::inputs::COUNTY_SHAPES;

pub const NASS: &str = "https://www.nass.usda.gov/datasets";

/// Where `fetch` downloads from, and how patiently.
#[derive(Clone, Debug)]
pub struct Addresses {
    /// The address of Schlenker's zip.
    pub archive: String,
    /// The address of the gazetteer's zip.
    pub gazetteer: String,
    /// The folder that holds `ghcnd_hcn.tar.gz` and `ghcnd-stations.txt`.
    pub ghcn: String,
    /// The folder that holds a folder for each year.
    pub nclimgrid: String,
    /// The folder that holds `qs.crops_YYYYMMDD.txt.gz`.
    pub nass: String,
    /// The folder that holds a folder of grids for each year.
    pub nclimgrid_grids: String,
    /// The address of the counties' zipped shapefile.
    pub shapes: String,
    pub retries: u32,
    pub timeout_seconds: f64,
}

impl Default for Addresses {
    fn default() -> Self {
        Self {
            archive: "https://www.wolfram-schlenker.info/replicationFiles/SchlenkerRoberts2009.zip".to_owned(),
            gazetteer: "https://www2.census.gov/geo/docs/maps-data/data/gazetteer/Gaz_counties_national.zip".to_owned(),
            ghcn: "https://www.ncei.noaa.gov/pub/data/ghcn/daily".to_owned(),
            nclimgrid: "https://www.ncei.noaa.gov/data/nclimgrid-daily/access/averages".to_owned(),
            nass: NASS.to_owned(),
            nclimgrid_grids: "https://www.ncei.noaa.gov/data/nclimgrid-daily/access/grids".to_owned(),
            shapes: format!("https://www2.census.gov/geo/tiger/GENZ2018/shp/{COUNTY_SHAPES}"),
            retries: 8,
            timeout_seconds: 60.0,
        }
    }
}

impl Addresses {
    pub fn is_address(text: &str) -> bool {
        text.starts_with("http://") || text.starts_with("https://")
    }

    /// The addresses on a mirror that has every file, under its usual name, in the folder `base`.
    pub fn mirrored(&self, base: &str) -> Self {
        let base = base.trim_end_matches('/');
        Self {
            archive: format!("{base}/SchlenkerRoberts2009.zip"),
            gazetteer: format!("{base}/Gaz_counties_national.zip"),
            ghcn: base.to_owned(),
            nclimgrid: base.to_owned(),
            nass: base.to_owned(),
            nclimgrid_grids: base.to_owned(),
            shapes: format!("{base}/{COUNTY_SHAPES}"),
            ..*self
        }
    }
}
