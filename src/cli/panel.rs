//! `cropcurve panel`.

use cropcurve_base::Result;

use super::shared::{OutArgs, StudyArgs};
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
        let job = self.study.prepare(&out)?;
        job.deliver_panels(self.format)?;
        let summary = panel::summary(&job.config, &job.prepared.panels, self.format);
        Ok(format!("{summary}Written under {}\n", out.display()))
    }
}
