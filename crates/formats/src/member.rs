//! A file of grids or shapes wherever it lies: on disk, in gzip or in a zip. The files of the same name that belong with
//! it, as a shapefile's do, are found in the same place.

use std::fs::File;
use std::io::{self, BufReader, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError, Weak};

use cropcurve_base::message::file_name;
use cropcurve_base::{Error, Result, limits};
use zip::ZipArchive;
use zip::result::ZipError;

use crate::text;
use crate::unpack::{self, BUFFER_BYTES, Capped, GZIP_MAGIC, damaged, unreadable};

/// How a zip begins, with members and without.
const ZIP_MAGICS: [&[u8]; 2] = [b"PK\x03\x04", b"PK\x05\x06"];
/// Eurostat sends zips in a zip. Nothing is published deeper than that.
const ZIPS_DEEP: usize = 2;
/// The endings of the files that are read beside one with each ending.
const COMPANIONS: [(&str, &[&str]); 4] = [
    ("shp", &["dbf", "prj", "cpg"]),
    ("bil", &["hdr", "prj"]),
    ("tif", &["tif.aux.xml", "tif.msk"]),
    ("tiff", &["tiff.aux.xml", "tiff.msk"]),
];

#[derive(Clone)]
pub struct Member {
    /// Its name in messages. A zip is named as if it were the member's folder.
    pub path: PathBuf,
    /// The zip that holds it, and its number there.
    within: Option<(Arc<Zip>, usize)>,
    /// Its copy on disk, for as long as some reader has that.
    copy: Arc<Mutex<Weak<OnDisk>>>,
}

struct Zip {
    path: PathBuf,
    file: Arc<OnDisk>,
    names: Vec<String>,
}

/// A member as a plain file, in which a reader can seek.
pub enum OnDisk {
    Itself(PathBuf),
    /// It is removed when it is dropped.
    Unpacked(tempfile::TempPath),
}

impl OnDisk {
    pub fn path(&self) -> &Path {
        match self {
            Self::Itself(path) => path,
            Self::Unpacked(path) => path,
        }
    }
}

fn beside(path: &Path, ending: &str) -> Option<PathBuf> {
    let in_capitals = ending.to_uppercase();
    // GDAL adds its own endings in lower case, to a name that may be in capitals.
    let mixed = ending.split_once('.').map(|(own, added)| format!("{}.{added}", own.to_uppercase()));
    let spellings = [ending.to_owned(), in_capitals].into_iter().chain(mixed);
    spellings.map(|ending| path.with_extension(ending)).find(|path| path.is_file())
}

fn ending_of(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// The file, and those that are read with it.
pub fn with_companions(path: &Path) -> Vec<PathBuf> {
    let known = COMPANIONS.iter().filter(|(ending, _)| *ending == ending_of(path));
    let companions = known.flat_map(|(_, endings)| endings.iter().filter_map(|ending| beside(path, ending)));
    std::iter::once(path.to_owned()).chain(companions).collect()
}

fn zip_failure(path: &Path, error: ZipError) -> Error {
    match error {
        ZipError::Io(_) | ZipError::InvalidArchive(_) | ZipError::FileNotFound => damaged(path, error),
        _ => Error::in_file(path, format!("is packed in a way that is not read ({error}); unpack the zip yourself")),
    }
}

fn open_zip(path: &Path, file: &OnDisk) -> Result<ZipArchive<BufReader<File>>> {
    let file = File::open(file.path()).map_err(|error| unreadable(path, &error))?;
    ZipArchive::new(BufReader::new(file)).map_err(|error| zip_failure(path, error))
}

impl Member {
    /// The file at `path`, without a look inside it.
    pub fn file(path: &Path) -> Self {
        Self { path: path.to_owned(), within: None, copy: Arc::default() }
    }

    fn of_zip(zip: &Arc<Zip>, index: usize) -> Self {
        let path = zip.path.join(zip.names[index].trim_start_matches('/'));
        Self { path, within: Some((zip.clone(), index)), copy: Arc::default() }
    }

    /// The file at `path` or, if that is a zip, the files in it.
    pub fn all_in(path: &Path) -> Result<Vec<Self>> {
        Self::file(path).opened(ZIPS_DEEP)
    }

    fn opened(self, depth: usize) -> Result<Vec<Self>> {
        let may_be_zip = depth > 0 && !self.is_bare_numbers() && (!self.is_zipped() || self.ending() == "zip");
        let head = if may_be_zip { self.head()? } else { Vec::new() };
        if !ZIP_MAGICS.iter().any(|magic| head.starts_with(magic)) {
            return Ok(vec![self]);
        }
        let file = self.on_disk()?;
        let archive = open_zip(&self.path, &file)?;
        let names = archive.file_names_raw().map(|name| text::decode(name).replace('\\', "/")).collect();
        let zip = Arc::new(Zip { path: self.path, file, names });
        let mut members = Vec::new();
        for (index, name) in zip.names.iter().enumerate() {
            // macOS adds a hidden twin of each file.
            if !name.ends_with('/') && !file_name(Path::new(name)).starts_with("._") {
                members.extend(Self::of_zip(&zip, index).opened(depth - 1)?);
            }
        }
        Ok(members)
    }

    pub fn is_zipped(&self) -> bool {
        self.within.is_some()
    }

    /// Whether it is a BIL file. That has no mark of its own, and its first number may by chance look like any other's.
    pub fn is_bare_numbers(&self) -> bool {
        self.ending() == "bil"
    }

    /// The ending of its name, in lower case.
    pub fn ending(&self) -> String {
        ending_of(&self.path)
    }

    /// Its name without the folders or the ending.
    pub fn stem(&self) -> String {
        self.path.file_stem().unwrap_or_default().display().to_string()
    }

    /// Hands its unpacked bytes to `read`.
    fn with_stream<T>(&self, read: impl FnOnce(&mut dyn Read) -> Result<T>) -> Result<T> {
        let Some((zip, index)) = &self.within else {
            if self.is_bare_numbers() {
                return read(&mut File::open(&self.path).map_err(|error| unreadable(&self.path, &error))?);
            }
            return read(&mut unpack::open(&self.path)?);
        };
        let mut archive = open_zip(&zip.path, &zip.file)?;
        let entry = archive.by_index(*index).map_err(|error| zip_failure(&self.path, error))?;
        let packed_bytes = entry.compressed_size();
        read(&mut Capped::unpacking(entry, packed_bytes))
    }

    /// Its first bytes, unpacked.
    pub fn head(&self) -> Result<Vec<u8>> {
        self.with_stream(|stream| unpack::start_of(&self.path, stream, 512))
    }

    pub fn bytes(&self) -> Result<Vec<u8>> {
        self.with_stream(|stream| unpack::hold(&self.path, stream, limits::SHAPE_BYTES))
    }

    fn unpacked(&self) -> Result<OnDisk> {
        let no_room = |error: io::Error| {
            let cure = "unpack it yourself, or set TMPDIR to a folder with room for it";
            Error::in_file(&self.path, format!("cannot be unpacked into the temporary folder ({error}); {cure}"))
        };
        let mut file = tempfile::Builder::new().prefix("cropcurve-").tempfile().map_err(no_room)?;
        let mut buffer = vec![0; BUFFER_BYTES];
        self.with_stream(|stream| {
            loop {
                match stream.read(&mut buffer).map_err(|error| unreadable(&self.path, &error))? {
                    0 => return Ok(()),
                    count => file.write_all(&buffer[..count]).map_err(no_room)?,
                }
            }
        })?;
        Ok(OnDisk::Unpacked(file.into_temp_path()))
    }

    /// A packed member is unpacked to disk and not into memory, since a year of grids may be larger than that.
    pub fn on_disk(&self) -> Result<Arc<OnDisk>> {
        let mut copy = self.copy.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(file) = copy.upgrade() {
            return Ok(file);
        }
        let is_packed = self.is_zipped() || unpack::head(&self.path)?.starts_with(&GZIP_MAGIC);
        let file = Arc::new(if is_packed { self.unpacked()? } else { OnDisk::Itself(self.path.clone()) });
        *copy = Arc::downgrade(&file);
        Ok(file)
    }

    /// The file that has its name, but this `ending`.
    pub fn companion(&self, ending: &str) -> Option<Self> {
        let Some((zip, index)) = &self.within else { return beside(&self.path, ending).map(|path| Self::file(&path)) };
        let own = &zip.names[*index];
        let wanted = format!("{}.{ending}", own.rsplit_once('.').map_or(own.as_str(), |(stem, _)| stem));
        zip.names.iter().position(|name| name.eq_ignore_ascii_case(&wanted)).map(|index| Self::of_zip(zip, index))
    }

    /// The same, where it cannot be read without that file.
    pub fn required(&self, ending: &str) -> Result<Self> {
        let problem = format!("has no .{ending} file of the same name with it; copy that too");
        self.companion(ending).ok_or_else(|| Error::in_file(&self.path, problem))
    }

    /// The text of a companion, which is empty if there is none.
    pub fn text_of(&self, ending: &str) -> Result<String> {
        let bytes = self.companion(ending).map(|companion| companion.bytes()).transpose()?.unwrap_or_default();
        Ok(text::decode(&bytes).trim_start_matches('\u{feff}').trim().to_owned())
    }
}
