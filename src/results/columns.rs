//! How a typed row becomes the cells of a frame, and how it comes back.

use cropcurve_exposure::season::Years;
use cropcurve_formats::write::csv::Cell;

use crate::study::fit::spread::Estimate;

#[derive(Clone, Copy)]
pub enum Kind {
    Text,
    Whole,
    Real,
}

#[derive(Clone, Copy)]
pub struct Heading {
    pub name: &'static str,
    pub kind: Kind,
    /// Whether it is in the table's file. The others are there for the report's sake.
    pub is_published: bool,
}

pub type Cells<'a> = &'a mut dyn Iterator<Item = Cell>;

/// A value that fills a fixed number of a table's columns.
pub trait Columns: Sized {
    const WIDTH: usize;

    /// Only a struct's headings have names of their own.
    fn headings() -> Vec<Heading>;

    fn write(self, cells: &mut Vec<Cell>);

    fn read(cells: Cells) -> Option<Self>;
}

/// One row of the table with this name.
pub trait Row: Columns {
    const TABLE: &'static str;
}

/// Declares a struct whose fields are columns. With `in "name"`, it is a row of that table.
///
/// A field's column has the field's name, unless `= "names"` gives it another, or one for each of its columns. The
/// fields under `for_report` are in the frame and not in its file, and a table that has no others has no file.
macro_rules! columns {
    (
        $(#[$about:meta])*
        pub struct $name:ident $(in $table:literal)? {
            $($(#[$doc:meta])* $field:ident: $kind:ty $(= $names:literal)?,)*
        }
        $(for_report {
            $($(#[$extra_doc:meta])* $extra:ident: $extra_kind:ty $(= $extra_names:literal)?,)*
        })?
    ) => {
        $(#[$about])*
        #[derive(Clone, Debug)]
        pub struct $name {
            $($(#[$doc])* pub $field: $kind,)*
            $($($(#[$extra_doc])* pub $extra: $extra_kind,)*)?
        }

        const _: () = {
            use cropcurve_formats::write::csv::Cell;
            use $crate::results::columns::{Cells, Columns, Heading, named};

            impl Columns for $name {
                const WIDTH: usize = 0 $(+ <$kind>::WIDTH)* $($(+ <$extra_kind>::WIDTH)*)?;

                fn headings() -> Vec<Heading> {
                    [
                        $(named::<$kind>(stringify!($field), concat!($($names)?), true),)*
                        $($(named::<$extra_kind>(stringify!($extra), concat!($($extra_names)?), false),)*)?
                    ]
                    .concat()
                }

                fn write(self, cells: &mut Vec<Cell>) {
                    $(Columns::write(self.$field, cells);)*
                    $($(Columns::write(self.$extra, cells);)*)?
                }

                fn read(cells: Cells) -> Option<Self> {
                    Some(Self { $($field: Columns::read(cells)?,)* $($($extra: Columns::read(cells)?,)*)? })
                }
            }
        };

        $(impl $crate::results::columns::Row for $name {
            const TABLE: &'static str = $table;
        })?
    };
}
pub(super) use columns;

/// The headings of a `field`, under the `names` that its declaration gives, if it gives any.
pub fn named<T: Columns>(field: &'static str, names: &'static str, is_published: bool) -> Vec<Heading> {
    let mut names = names.split_whitespace();
    let heading = |own: Heading| Heading {
        name: names.next().unwrap_or(if own.name.is_empty() { field } else { own.name }),
        kind: own.kind,
        is_published: is_published && own.is_published,
    };
    T::headings().into_iter().map(heading).collect()
}

/// Makes a type fill one column of a `kind`, with one closure to write it and one to read it.
macro_rules! one_column {
    ($type:ty, $kind:ident, $write:expr, $read:expr) => {
        const _: () = {
            use cropcurve_formats::write::csv::Cell;
            use $crate::results::columns::{Cells, Columns, Heading, Kind};

            impl Columns for $type {
                const WIDTH: usize = 1;

                fn headings() -> Vec<Heading> {
                    vec![Heading { name: "", kind: Kind::$kind, is_published: true }]
                }

                fn write(self, cells: &mut Vec<Cell>) {
                    let write: fn(Self) -> Cell = $write;
                    cells.push(write(self));
                }

                fn read(cells: Cells) -> Option<Self> {
                    let read: fn(Cell) -> Option<Self> = $read;
                    read(cells.next()?)
                }
            }
        };
    };
}
pub(super) use one_column;

/// Makes a type fill one column with the text that it is displayed as. It is one of `all` its values.
macro_rules! choice_column {
    ($type:ty, $all:expr) => {
        $crate::results::columns::one_column!($type, Text, |choice| choice.to_string().into(), |cell| {
            let text = cell.into_text()?;
            $all.into_iter().find(|choice| choice.to_string() == text)
        });
    };
}
pub(super) use choice_column;

one_column!(String, Text, Cell::Text, Cell::into_text);
// A number that is not defined is NaN in a row, and null in a frame.
one_column!(f64, Real, Cell::from, |cell| Some(cell.real().unwrap_or(f64::NAN)));
one_column!(bool, Whole, |is_so| u8::from(is_so).into(), |cell| Some(cell.whole()? != 0));
one_column!(u8, Whole, Cell::from, |cell| cell.whole()?.try_into().ok());
one_column!(i32, Whole, Cell::from, |cell| cell.whole()?.try_into().ok());
one_column!(u64, Whole, Cell::from, |cell| cell.whole()?.try_into().ok());
one_column!(usize, Whole, Cell::from, |cell| cell.whole()?.try_into().ok());
one_column!(Years, Text, |years| years.to_string().into(), |cell| {
    let text = cell.into_text()?;
    let (first, last) = text.split_once('-')?;
    Some(Years::new(first.parse().ok()?, last.parse().ok()?))
});

/// `None` is a null in each of the columns.
impl<T: Columns> Columns for Option<T> {
    const WIDTH: usize = T::WIDTH;

    fn headings() -> Vec<Heading> {
        T::headings()
    }

    fn write(self, cells: &mut Vec<Cell>) {
        match self {
            Some(value) => value.write(cells),
            None => cells.resize(cells.len() + T::WIDTH, Cell::Empty),
        }
    }

    fn read(cells: Cells) -> Option<Self> {
        let own: Vec<Cell> = cells.take(T::WIDTH).collect();
        if own.iter().all(|cell| matches!(cell, Cell::Empty)) {
            return Some(None);
        }
        T::read(&mut own.into_iter()).map(Some)
    }
}

impl<T: Columns, const N: usize> Columns for [T; N] {
    const WIDTH: usize = N * T::WIDTH;

    fn headings() -> Vec<Heading> {
        T::headings().repeat(N)
    }

    fn write(self, cells: &mut Vec<Cell>) {
        for value in self {
            value.write(cells);
        }
    }

    fn read(cells: Cells) -> Option<Self> {
        let values: Vec<T> = (0..N).map(|_| T::read(cells)).collect::<Option<_>>()?;
        values.try_into().ok()
    }
}

/// An estimate is its value and the two ends of its interval. A table that has its p-value declares that apart.
impl Columns for Estimate {
    const WIDTH: usize = 3;

    fn headings() -> Vec<Heading> {
        <[f64; 3]>::headings()
    }

    fn write(self, cells: &mut Vec<Cell>) {
        self.value.write(cells);
        self.interval.write(cells);
    }

    fn read(cells: Cells) -> Option<Self> {
        Some(Self { value: Columns::read(cells)?, interval: Columns::read(cells)?, p_value: None })
    }
}
