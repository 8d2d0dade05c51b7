//! Any bytes as a GeoPackage's geometry give a fault, or no more vertices than they have room for. Those that are on the
//! globe can be mended and covered.

#![no_main]

use cropcurve_exposure::space::mend::mend;
use cropcurve_exposure::space::outline::Outline;
use cropcurve_formats::shapes::wkb::geopackage_polygons;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(polygons) = geopackage_polygons(bytes) else { return };
    let vertices = || polygons.iter().flatten().flatten();
    assert!(16 * vertices().count() <= bytes.len());
    if vertices().all(|[longitude, latitude]| longitude.abs() <= 540.0 && latitude.abs() <= 90.0) {
        let mut outline = Outline::default();
        polygons.into_iter().for_each(|polygon| outline.add_polygon(polygon));
        cropcurve_fuzz::assert_can_be_covered(&mend(vec![outline]).outline);
    }
});
