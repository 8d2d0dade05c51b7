//! `cropcurve run`.

use cropcurve_base::Result;

use super::shared::{OutArgs, StudyArgs};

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
        let job = self.study.prepare(&out)?;
        Ok(job.deliver(job.estimate()?)?.summary)
    }
}
