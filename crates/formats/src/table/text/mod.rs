//! Tables in text, whose separator, header and decimal mark must all be found.

pub mod delimited;
pub mod layout;
mod marks;
mod tabbed;
