//! `cropcurve panel`.

use super::shared::{OutArgs, StudyArgs, cache_file, warn};
use crate::error::Result;
use crate::output::{self, Kind};
use crate::progress::stage;
use crate::report::study::{panel_files, panel_summary};

#[derive(Debug, clap::Args)]
pub struct Panel {
    #[command(flatten)]
    study: StudyArgs,
    #[command(flatten)]
    out: OutArgs,
}

impl Panel {
    pub fn execute(self) -> Result<String> {
        let out = self.out.folder(&self.study.study);
        let (config, prepared) = self.study.prepare(&out)?;
        warn(&prepared.panels.warnings);
        let files = cache_file(&prepared).into_iter().chain(panel_files(&config, &prepared.panels)).collect();
        stage("write", "putting the files in place", || output::publish(&out, Kind::Panel, files, &prepared.files))?;
        Ok(format!("{}Written under {}\n", panel_summary(&config, &prepared.panels), out.display()))
    }
}
