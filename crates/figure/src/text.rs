//! The figures' font, and the room that text takes in it. plotters cannot measure text without the
//! system's font libraries.

use crate::labels::printable;

#[derive(Clone, Copy)]
pub enum Face {
    Regular,
    Bold,
}

impl Face {
    pub fn bytes(self) -> &'static [u8] {
        match self {
            Self::Regular => dejavu::sans::regular(),
            Self::Bold => dejavu::sans::bold(),
        }
    }

    /// The width of each character, at a font size of `size`.
    fn advances(self, text: &str, size: f64) -> impl Iterator<Item = f64> {
        let face = ttf_parser::Face::parse(self.bytes(), 0).ok();
        let ems = move |character| {
            let face = face.as_ref()?;
            Some(f64::from(face.glyph_hor_advance(face.glyph_index(character)?)?) / f64::from(face.units_per_em()))
        };
        text.chars().map(move |character| size * ems(character).unwrap_or(1.0))
    }

    pub fn width(self, text: &str, size: f64) -> f64 {
        self.advances(text, size).sum()
    }

    /// `text`, cut with an ellipsis if it is wider than `room`.
    pub fn shortened(self, text: &str, size: f64, room: f64) -> String {
        let text = printable(text);
        if self.width(&text, size) <= room {
            return text;
        }
        let mut left = room - self.width("…", size);
        let fits = |advance: &f64| {
            left -= advance;
            left >= 0.0
        };
        text.chars().take(self.advances(&text, size).take_while(fits).count()).chain(['…']).collect()
    }
}

/// The letters that `svg` draws and some face of the font lacks.
pub fn missing_letters(svg: &str) -> Vec<char> {
    let faces = [Face::Regular, Face::Bold].map(|face| ttf_parser::Face::parse(face.bytes(), 0).ok());
    let texts = svg.split("<text").skip(1).filter_map(|element| element.split("</text>").next());
    let is_missing = |letter: &char| faces.iter().flatten().any(|face| face.glyph_index(*letter).is_none());
    texts.flat_map(str::chars).filter(|letter| !letter.is_ascii()).filter(is_missing).collect()
}
