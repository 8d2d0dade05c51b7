//! `cropcurve run`.

use super::shared::{OutArgs, StudyArgs, cache_files, deliver};
use crate::error::Result;
use crate::{report, study};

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
        deliver(report::study::report(&config, &prepared, &crops)?, &out, cache_files(&prepared), &prepared.files)
    }
}
