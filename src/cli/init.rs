//! `cropcurve init`.

use std::fs::{self, File};
use std::io::{ErrorKind, Write};
use std::path::PathBuf;

use cropcurve_base::Result;
use cropcurve_formats::write::folder::unwritable;

use crate::config::shipped::CONFIGS;

#[derive(Debug, clap::Args)]
pub struct Init {
    /// The folder to write to; a file that is already there is kept
    #[arg(value_name = "DIR")]
    folder: PathBuf,
}

impl Init {
    pub fn execute(self) -> Result<String> {
        fs::create_dir_all(&self.folder).map_err(|error| unwritable(&self.folder, &error))?;
        let mut summary = String::new();
        for (name, text) in CONFIGS {
            let path = self.folder.join(name);
            let outcome = match File::create_new(&path).and_then(|mut file| file.write_all(text.as_bytes())) {
                Ok(()) => "wrote",
                Err(error) if error.kind() == ErrorKind::AlreadyExists => "kept ",
                Err(error) => return Err(unwritable(&path, &error)),
            };
            summary += &format!("{outcome} {}\n", path.display());
        }
        let [(demo, _), ..] = CONFIGS;
        Ok(format!("{summary}Next: cropcurve run {}\n", self.folder.join(demo).display()))
    }
}
