//! Whether a download is the whole of what was asked for.

use std::io;
use std::path::Path;

use cropcurve_base::Result;
use cropcurve_formats::table::ReadOptions;
use cropcurve_formats::unpack::{self, Capped, damaged, unreadable};

use crate::inputs::Role;
use crate::places::gazetteer;
use crate::places::shapes::ShapesFile;
use crate::weather::grid::{Catalogue, GridSettings};
use crate::weather::{archive, ghcn, nclimgrid};

/// Reads the file to its end as what `role` says it is: every row of a table, every checksum of a container.
pub fn whole(path: &Path, role: &Role) -> Result<()> {
    let read_options = ReadOptions::default();
    match role {
        Role::Gazetteer => gazetteer::Gazetteer::read(path, true, &read_options).map(drop),
        Role::Stations => ghcn::read_stations(path).map(drop),
        Role::Nclimgrid { variable, month } => nclimgrid::read_file(path, variable, *month, &read_options).map(drop),
        Role::StationWeather => {
            let mut tar = tar::Archive::new(unpack::open(path)?);
            let members =
                tar.entries().and_then(|mut entries| entries.try_fold(0, |count, entry| entry.map(|_| count + 1)));
            if members.map_err(|error| unreadable(path, &error))? == 0 {
                return Err(damaged(path, "it holds no file"));
            }
            drain(path, tar.into_inner())
        }
        Role::Archive { .. } => {
            let mut zip = archive::open_zip(path)?;
            let is_stata =
                |(index, name): (usize, &[u8])| name.to_ascii_lowercase().ends_with(b".dta").then_some(index);
            for index in zip.file_names_raw().enumerate().filter_map(is_stata).collect::<Vec<_>>() {
                let member = zip.by_index(index).map_err(|error| damaged(path, error))?;
                let packed_bytes = member.compressed_size();
                drain(path, Capped::unpacking(member, packed_bytes))?;
            }
            archive::file_of(path, archive::YIELDS).map(drop)
        }
        Role::NclimgridGrid { .. } => {
            Catalogue::open(&[path.to_owned()], &GridSettings::default(), &read_options).map(drop)
        }
        Role::CountyShapes => {
            ShapesFile { shapes: path.to_owned(), id: None, layer: None }.read(Path::new(""), &read_options).map(drop)
        }
        Role::Yields { .. } | Role::Pattern { .. } | Role::Own => drain(path, unpack::open(path)?),
    }
}

fn drain(path: &Path, mut reader: impl io::Read) -> Result<()> {
    io::copy(&mut reader, &mut io::sink()).map(drop).map_err(|error| unreadable(path, &error))
}
