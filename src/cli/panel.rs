//! `cropcurve panel`.

use cropcurve_base::Result;
use cropcurve_base::progress::stage;
use cropcurve_formats::write::folder::{self, Kind};

use super::shared::{OutArgs, StudyArgs, cache_files, warn};
use crate::results::panel::{self, Format};

#[derive(Debug, clap::Args)]
pub struct PanelCommand {
    #[command(flatten)]
    study: StudyArgs,
    #[command(flatten)]
    out: OutArgs,
    /// The format of the panels
    #[arg(long, value_enum, default_value_t = Format::Csv)]
    format: Format,
}

impl PanelCommand {
    pub fn execute(self) -> Result<String> {
        let out = self.out.folder(&self.study.study);
        let (config, prepared) = self.study.prepare(&out)?;
        warn(&prepared.warnings);
        let panels = panel::files(&config, &prepared.panels, self.format, out.join("report.html").exists())?;
        let files = cache_files(&prepared).into_iter().chain(panels).collect();
        warn(&stage("write", "putting the files in place", || {
            folder::publish(&out, Kind::Panel, files, &prepared.files)
        })?);
        Ok(format!("{}Written under {}\n", panel::summary(&config, &prepared.panels, self.format), out.display()))
    }
}
