//! `cropcurve run`.

use cropcurve_base::Result;

use super::shared::{OutArgs, StudyArgs, cache_files, deliver};
use crate::{report, results, study};

#[derive(Debug, clap::Args)]
pub struct Run {
    #[command(flatten)]
    study: StudyArgs,
    #[command(flatten)]
    out: OutArgs,
}

impl Run {
    pub fn execute(self) -> Result<String> {
        let out = self.out.folder(&self.study.study);
        let (config, prepared) = self.study.prepare(&out)?;
        let crops = study::stages::estimate(&config, &prepared)?;
        let results = results::study::tabulate(&config, &prepared, &crops)?;
        let report = report::study::report(&config, results, prepared.geography.shapes.as_ref(), &prepared.inputs)?;
        deliver(report, &out, cache_files(&prepared), &prepared.files)
    }
}
