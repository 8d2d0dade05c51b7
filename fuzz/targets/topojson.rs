//! Any bytes as JSON shapes give an error, or outlines that a grid can cover.

#![no_main]

use cropcurve_formats::shapes::{self, CodeFields};
use cropcurve_formats::table::ReadOptions;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if !bytes.starts_with(b"{") {
        return;
    }
    let path = cropcurve_fuzz::file("places.json", bytes);
    let fields = CodeFields { own: &[], usual: &[shapes::OWN_ID] };
    if let Ok((outlines, _)) = shapes::outlines(&path, None, fields, &ReadOptions::default()) {
        outlines.values().for_each(cropcurve_fuzz::assert_can_be_covered);
    }
});
