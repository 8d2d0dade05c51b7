//! Files that share a name and belong together, as a shapefile's do: in one zip, or side by side.

use std::fs::File;
use std::io::BufReader;
use std::path::{Path, PathBuf};

use cropcurve_base::message::{excerpt, shortlist};
use cropcurve_base::{Error, Result, limits};
use zip::ZipArchive;

use crate::text;
use crate::unpack::{self, Capped, damaged, unreadable};

pub const ZIP_MAGIC: &[u8] = b"PK\x03\x04";
/// The endings of the files that are read beside one with each ending.
const COMPANIONS: [(&str, &[&str]); 2] = [("shp", &["dbf", "prj", "cpg"]), ("bil", &["hdr", "prj"])];

pub struct Bundle<'a> {
    path: &'a Path,
    zip: Option<(ZipArchive<BufReader<File>>, Vec<String>)>,
    /// The main file's name, without its ending.
    pub stem: String,
}

fn beside(path: &Path, ending: &str) -> Option<PathBuf> {
    [ending.to_owned(), ending.to_uppercase()]
        .map(|ending| path.with_extension(ending))
        .into_iter()
        .find(|path| path.is_file())
}

/// The file, and those that are read with it.
pub fn with_companions(path: &Path) -> Vec<PathBuf> {
    let known =
        COMPANIONS.iter().filter(|(ending, _)| path.extension().is_some_and(|own| own.eq_ignore_ascii_case(ending)));
    let companions = known.flat_map(|(_, endings)| endings.iter().filter_map(|ending| beside(path, ending)));
    std::iter::once(path.to_owned()).chain(companions).collect()
}

impl<'a> Bundle<'a> {
    /// `path` is the file with this `ending`, or a zip that holds it. `layer` picks one of several in a zip.
    pub fn open(path: &'a Path, ending: &str, layer: Option<&str>) -> Result<Self> {
        if !unpack::head(path)?.starts_with(ZIP_MAGIC) {
            return Ok(Self { path, zip: None, stem: path.file_stem().unwrap_or_default().display().to_string() });
        }
        let file = BufReader::new(File::open(path).map_err(|error| unreadable(path, &error))?);
        let zip = ZipArchive::new(file).map_err(|error| damaged(path, error))?;
        let names: Vec<String> = zip.file_names_raw().map(|name| text::decode(name).replace('\\', "/")).collect();
        let base = |stem: &str| stem.rsplit('/').next().unwrap_or_default().to_owned();
        let stems =
            names.iter().filter_map(|name| name.rsplit_once('.')).filter(|(_, own)| own.eq_ignore_ascii_case(ending));
        let stems: Vec<&str> = stems.map(|(stem, _)| stem).filter(|stem| !base(stem).starts_with('.')).collect();
        let chosen: Vec<_> = stems.iter().filter(|stem| layer.is_none_or(|layer| base(stem) == layer)).collect();
        let stem = match (&chosen[..], stems.len()) {
            ([stem], _) => (**stem).to_owned(),
            (_, 0) => {
                return Err(Error::in_file(
                    path,
                    format!("is a zip file with no .{ending} file in it; name another, or unpack it"),
                ));
            }
            _ => {
                let known = shortlist(stems.iter().map(|stem| excerpt(&base(stem))));
                return Err(Error::in_file(
                    path,
                    format!("holds the .{ending} files {known}; unpack it, or name one as `layer`"),
                ));
            }
        };
        Ok(Self { path, zip: Some((zip, names)), stem })
    }

    pub fn optional(&mut self, ending: &str) -> Result<Option<Vec<u8>>> {
        let Some((zip, names)) = &mut self.zip else {
            return beside(self.path, ending)
                .map(|path| unpack::hold(&path, unpack::open(&path)?, limits::SHAPE_BYTES))
                .transpose();
        };
        let wanted = format!("{}.{ending}", self.stem);
        let Some(index) = names.iter().position(|name| name.eq_ignore_ascii_case(&wanted)) else { return Ok(None) };
        let entry = zip.by_index(index).map_err(|error| damaged(self.path, error))?;
        let packed_bytes = entry.compressed_size();
        unpack::hold(self.path, Capped::unpacking(entry, packed_bytes), limits::SHAPE_BYTES).map(Some)
    }

    pub fn member(&mut self, ending: &str) -> Result<Vec<u8>> {
        let problem = format!("has no .{ending} file of the same name with it; copy that too");
        self.optional(ending)?.ok_or_else(|| Error::in_file(self.path, problem))
    }

    /// Refuses a bundle whose `.prj` file gives a projection.
    pub fn check_degrees(&mut self, cure: &str) -> Result<()> {
        let system = text::decode(&self.optional("prj")?.unwrap_or_default()).to_uppercase();
        if system.contains("PROJCS[") || system.contains("PROJCRS[") { Err(projected(self.path, cure)) } else { Ok(()) }
    }
}

/// `cure` is a command that would convert the file.
pub fn projected(path: &Path, cure: &str) -> Error {
    Error::in_file(
        path,
        format!("has projected coordinates; convert it to longitude and latitude in degrees, as with `{cure}`"),
    )
}
