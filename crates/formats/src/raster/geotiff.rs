//! Cropland from a GeoTIFF, brought to the weather's cells by area.

use std::fs::File;
use std::io::BufReader;
use std::path::Path;

use cropcurve_base::{Error, Result, limits};
use cropcurve_exposure::space::cells::{Cell, CellAxis, CellGrid, TURNS};
use tiff::decoder::{Decoder, DecodingResult, Limits};
use tiff::tags::Tag;
use tiff::{ColorType, TiffError};

use super::bil::REPROJECT;
use crate::bundle::projected;
use crate::unpack::{damaged, guarded, unreadable};

/// GeoTIFF's keys for the kind of coordinates and for what a pixel stands for, each with a value.
const GEOGRAPHIC: [u16; 2] = [1024, 2];
const PIXEL_IS_POINT: [u16; 2] = [1025, 2];

type Tiff = Decoder<BufReader<File>>;

fn failure(path: &Path, error: TiffError) -> Error {
    match error {
        TiffError::UnsupportedError(cause) => Error::in_file(
            path,
            format!(
                "is stored in a way that is not read ({cause}); convert it, as with `gdal_translate -co COMPRESS=DEFLATE`"
            ),
        ),
        TiffError::LimitsExceeded => Error::in_file(
            path,
            format!(
                "claims a piece past the limit of {} MiB; save it in tiles, with `-co TILED=YES`",
                limits::CHUNK_BYTES >> 20
            ),
        ),
        other => damaged(path, other),
    }
}

/// For longitude and latitude, the outer edge of the first pixel and the step to the next.
fn placement(path: &Path, tiff: &mut Tiff) -> Result<[[f64; 2]; 2]> {
    let keys = tiff.get_tag_u16_vec(Tag::GeoKeyDirectoryTag).unwrap_or_default();
    let value_of =
        |key: u16| keys.as_chunks::<4>().0.iter().skip(1).find(|entry| entry[0] == key).map(|entry| entry[3]);
    let mut numbers = |tag| tiff.get_tag_f64_vec(tag).unwrap_or_default();
    let scale = numbers(Tag::ModelPixelScaleTag);
    let tie = numbers(Tag::ModelTiepointTag);
    let matrix = numbers(Tag::ModelTransformationTag);
    let axes = match (&scale[..], &tie[..], &matrix[..]) {
        (&[across, down, ..], &[column, row, _, x, y, _], _) => {
            [[x - column * across, across], [y + row * down, -down]]
        }
        (_, _, &[across, 0.0, _, x, 0.0, down, _, y, ..]) => [[x, across], [y, down]],
        _ => {
            return Err(Error::in_file(
                path,
                format!("does not say where it lies, or is rotated; convert it, as with `{REPROJECT}`"),
            ));
        }
    };
    let is_degrees = axes
        .iter()
        .zip([361.0, 91.0])
        .all(|([edge, step], most)| edge.abs() <= most && (1e-9..90.0).contains(&step.abs()));
    if !is_degrees || value_of(GEOGRAPHIC[0]).is_some_and(|kind| kind != GEOGRAPHIC[1]) {
        return Err(projected(path, REPROJECT));
    }
    let shift = if value_of(PIXEL_IS_POINT[0]) == Some(PIXEL_IS_POINT[1]) { 0.5 } else { 0.0 };
    Ok(axes.map(|[edge, step]| [edge - shift * step, step]))
}

/// For each of so many pixels along an axis, the wanted cells that it overlaps, and the share of each that it is
/// of all the raster's part in that cell.
fn overlaps(
    [edge, step]: [f64; 2],
    pixels: u32,
    axis: &CellAxis,
    turns: &[f64],
    wanted: &[bool],
) -> Vec<Vec<(usize, f64)>> {
    let of_pixel = |pixel: u32| -> Vec<(usize, f64)> {
        let [a, b] = [pixel, pixel + 1].map(|side| edge + step * f64::from(side));
        let parts = turns.iter().flat_map(|turn| axis.overlaps([a.min(b) + turn, a.max(b) + turn]));
        // Edges that are meant to meet miss each other by a rounding.
        parts.filter(|&(cell, length)| wanted[cell] && length > 1e-4 * step.abs().min(axis.width(cell))).collect()
    };
    let mut all: Vec<_> = (0..pixels).map(of_pixel).collect();
    let mut totals = vec![0.0; axis.count()];
    all.iter().flatten().for_each(|&(cell, length)| totals[cell] += length);
    all.iter_mut().flatten().for_each(|(cell, length)| *length /= totals[*cell]);
    all
}

fn widened(pixels: DecodingResult) -> Vec<f64> {
    macro_rules! cast {
        ($($kind:ident)*) => {
            match pixels {
                $(DecodingResult::$kind(values) => values.into_iter().map(|value| value as f64).collect(),)*
                DecodingResult::F16(values) => values.into_iter().map(f64::from).collect(),
                DecodingResult::F64(values) => values,
            }
        };
    }
    cast!(U8 U16 U32 U64 I8 I16 I32 I64 F32)
}

fn read_unguarded(path: &Path, grid: &CellGrid, cells: &[Cell]) -> Result<Vec<f64>> {
    let file = File::open(path).map_err(|error| unreadable(path, &error))?;
    let mut bounds = Limits::default();
    (bounds.decoding_buffer_size, bounds.intermediate_buffer_size) = (limits::CHUNK_BYTES, limits::CHUNK_BYTES);
    let mut tiff = Decoder::new(BufReader::new(file)).map_err(|error| failure(path, error))?.with_limits(bounds);
    let (width, height) = tiff.dimensions().map_err(|error| failure(path, error))?;
    if width.max(height) as usize > limits::AXIS_LENGTH || u64::from(width) * u64::from(height) > limits::RASTER_PIXELS
    {
        return Err(Error::in_file(
            path,
            format!("claims {width} × {height} pixels, past the limit; cut it to the region, or coarsen it"),
        ));
    }
    if !matches!(tiff.colortype().map_err(|error| failure(path, error))?, ColorType::Gray(8 | 16 | 32 | 64)) {
        return Err(Error::in_file(
            path,
            "is not one band of whole bytes; keep the band of cropland, as with `gdal_translate -b 1 -ot Float32`",
        ));
    }
    let [across, down] = placement(path, &mut tiff)?;
    let fill: f64 =
        tiff.get_tag_ascii_string(Tag::GdalNodata).ok().and_then(|text| text.trim().parse().ok()).unwrap_or(f64::NAN);
    let mut wanted = [vec![false; grid.latitudes.count()], vec![false; grid.longitudes.count()]];
    cells.iter().for_each(|cell| (0..2).for_each(|axis| wanted[axis][cell[axis] as usize] = true));
    let rows = overlaps(down, height, &grid.latitudes, &[0.0], &wanted[0]);
    let columns = overlaps(across, width, &grid.longitudes, &TURNS, &wanted[1]);

    let (chunk_width, chunk_height) = tiff.chunk_dimensions();
    let mut sums = vec![0.0; grid.latitudes.count() * grid.longitudes.count()];
    let mut is_met = false;
    let chunks = rows
        .chunks(chunk_height.max(1) as usize)
        .flat_map(|rows| columns.chunks(chunk_width.max(1) as usize).map(move |columns| [rows, columns]));
    for (index, [rows, columns]) in
        (0..).zip(chunks).filter(|(_, sides)| sides.iter().all(|side| side.iter().any(|cells| !cells.is_empty())))
    {
        let pixels = widened(tiff.read_chunk(index).map_err(|error| failure(path, error))?);
        is_met = true;
        for (row_cells, line) in rows.iter().zip(pixels.chunks(columns.len())) {
            let is_cropland = |value: f64| value > 0.0 && value.is_finite() && value as f32 != fill as f32;
            for (column_cells, &value) in columns.iter().zip(line).filter(|(_, value)| is_cropland(**value)) {
                for ((row, height), (column, width)) in
                    row_cells.iter().flat_map(|row| column_cells.iter().map(move |column| (row, column)))
                {
                    sums[row * grid.longitudes.count() + column] += value.min(f32::MAX.into()) * height * width;
                }
            }
        }
    }
    if !is_met {
        return Err(Error::in_file(path, "covers none of the places; use a raster of their region"));
    }
    Ok(cells.iter().map(|&[row, column]| sums[row as usize * grid.longitudes.count() + column as usize]).collect())
}

/// The raster's mean over each of the `cells`. A pixel that is negative or has no value counts as zero.
pub fn read(path: &Path, grid: &CellGrid, cells: &[Cell]) -> Result<Vec<f64>> {
    guarded(path, || read_unguarded(path, grid, cells))
}
