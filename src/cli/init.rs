//! `cropcurve init`.

use std::fs::{self, File};
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use cropcurve_base::Result;
use cropcurve_formats::write::folder::unwritable;
use cropcurve_sources::example;

use crate::config::shipped::{CONFIGS, EXAMPLE};

#[derive(Debug, clap::Args)]
pub struct Init {
    /// The folder to write to; a file that is already there is kept
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// Also write example.toml and its synthetic files, under DIR/data
    #[arg(long)]
    example: bool,
}

/// Writes a file into `folder` unless one of that `name` is there, and returns the line that says which it was.
fn write_new(folder: &Path, name: &str, content: &[u8]) -> Result<String> {
    fs::create_dir_all(folder).map_err(|error| unwritable(folder, &error))?;
    let path = folder.join(name);
    let mut file = match File::create_new(&path) {
        Ok(file) => file,
        Err(error) if error.kind() == ErrorKind::AlreadyExists => return Ok(format!("kept  {}\n", path.display())),
        Err(error) => return Err(unwritable(&path, &error)),
    };
    if let Err(error) = file.write_all(content) {
        // The next call would keep a file that is cut short. If it cannot be removed, the error still names it.
        let _ = fs::remove_file(&path);
        return Err(unwritable(&path, &error));
    }
    Ok(format!("wrote {}\n", path.display()))
}

impl Init {
    pub fn execute(self) -> Result<String> {
        let mut summary = String::new();
        for (name, text) in CONFIGS {
            summary += &write_new(&self.folder, name, text.as_bytes())?;
        }
        if !self.example {
            let [(demo, _), ..] = CONFIGS;
            return Ok(format!("{summary}Next: cropcurve run {}\n", self.folder.join(demo).display()));
        }
        let (config, text) = EXAMPLE;
        summary += &write_new(&self.folder, config, text.as_bytes())?;
        for (name, content) in example::files()? {
            summary += &write_new(&self.folder.join("data"), name, &content)?;
        }
        let folder = self.folder.display();
        Ok(format!("{summary}The data are synthetic. Next, in the folder {folder}: cropcurve run {config}\n"))
    }
}
