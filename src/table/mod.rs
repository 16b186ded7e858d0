//! The loops over the cells of a table. What a cell means is decided by the caller.

mod rows;
mod shapes;
mod spaced;

pub(crate) use rows::{Rows, Splitting, marked_lines};
pub(crate) use shapes::Shapes;
pub(crate) use spaced::{Column, Joining, Spacing, join_words};
