//! From SVG to PNG and PDF, with a font that is inside the program.

use std::sync::{Arc, LazyLock};

use krilla::geom::Size;
use krilla::page::PageSettings;
use krilla_svg::{SurfaceExt, SvgSettings};
use resvg::tiny_skia::{Pixmap, Transform};
use resvg::usvg::fontdb::{Database, Source};
use resvg::usvg::{Options, Tree};

use crate::text::Face;
use crate::{Error, Result};

const POINTS_PER_INCH: f32 = 72.0;
const DOTS_PER_INCH: f32 = 300.0;
const INCHES_PER_METRE: f32 = 39.370_08;

static FONTS: LazyLock<Arc<Database>> = LazyLock::new(|| {
    let mut fonts = Database::new();
    for face in [Face::Regular, Face::Bold] {
        fonts.load_font_source(Source::Binary(Arc::new(face.bytes())));
    }
    Arc::new(fonts)
});

pub fn png_and_pdf(svg: &str) -> Result<(Vec<u8>, Vec<u8>)> {
    let options = Options { dpi: POINTS_PER_INCH, fontdb: FONTS.clone(), ..Options::default() };
    let tree = Tree::from_str(svg, &options).map_err(Error::new)?;
    Ok((png(&tree)?, pdf(&tree)?))
}

fn no_size() -> Error {
    Error::new("a figure has no size")
}

fn png(tree: &Tree) -> Result<Vec<u8>> {
    let scale = DOTS_PER_INCH / POINTS_PER_INCH;
    let [width, height] = [tree.size().width(), tree.size().height()].map(|points| (points * scale + 0.01) as u32);
    let mut pixmap = Pixmap::new(width, height).ok_or_else(no_size)?;
    // On an opaque white ground the alpha channel says nothing, and is left out.
    pixmap.data_mut().fill(u8::MAX);
    resvg::render(tree, Transform::from_scale(scale, scale), &mut pixmap.as_mut());
    let mut pixels = pixmap.take();
    let count = pixels.len() / 4;
    for pixel in 0..count {
        let rgba = *pixels[4 * pixel..].first_chunk::<4>().expect("four bytes a pixel");
        pixels[3 * pixel..][..4].copy_from_slice(&rgba);
    }

    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, width, height);
    let per_metre = (DOTS_PER_INCH * INCHES_PER_METRE).round() as u32;
    encoder.set_color(png::ColorType::Rgb);
    encoder.set_compression(png::Compression::Fast);
    encoder.set_filter(png::Filter::Up);
    encoder.set_pixel_dims(Some(png::PixelDimensions { xppu: per_metre, yppu: per_metre, unit: png::Unit::Meter }));
    let mut writer = encoder.write_header().map_err(Error::new)?;
    writer.write_image_data(&pixels[..3 * count]).and_then(|()| writer.finish()).map_err(Error::new)?;
    Ok(bytes)
}

fn pdf(tree: &Tree) -> Result<Vec<u8>> {
    let size = Size::from_wh(tree.size().width(), tree.size().height()).ok_or_else(no_size)?;
    let mut document = krilla::Document::new();
    let mut page = document.start_page_with(PageSettings::new(size));
    let mut surface = page.surface();
    surface.draw_svg(tree, size, SvgSettings::default()).ok_or_else(no_size)?;
    surface.finish();
    page.finish();
    document.finish().map_err(|error| Error::new(format!("{error:?}")))
}
