//! What the fuzz targets share.

use std::path::PathBuf;
use std::sync::LazyLock;

use cropcurve_exposure::space::axis::CellAxis;
use cropcurve_exposure::space::cells::CellGrid;
use cropcurve_exposure::space::coverage;
use cropcurve_exposure::space::outline::Outline;

static FOLDER: LazyLock<tempfile::TempDir> = LazyLock::new(|| tempfile::tempdir().expect("a temporary folder"));

/// Writes `bytes` as a file with this `name`, since the readers take paths.
pub fn file(name: &str, bytes: &[u8]) -> PathBuf {
    let path = FOLDER.path().join(name);
    std::fs::write(&path, bytes).expect("a temporary file");
    path
}

/// Asserts that an `outline` has a finite, positive share in each cell of a world grid that it touches.
pub fn assert_can_be_covered(outline: &Outline) {
    let grid = CellGrid::in_degrees(CellAxis::even(-180.0, 10.0, 36), CellAxis::even(-90.0, 10.0, 18));
    let coverage = coverage::of_outlines(&grid)(outline);
    assert!(coverage.shares.iter().all(|(_, share)| share.is_finite() && *share > 0.0));
    assert!((0.0..=1.0).contains(&coverage.on_grid), "{}", coverage.on_grid);
}
