//! Distributions made from another. A new one is a file here, with its `mod` line and its row below.

mod intermittent;
mod repeated;
mod truncated;

use super::catalogue::{Entry, wrapper};
use super::{Distribution, Law, Moments, arguments, law};

pub(super) const WRAPPERS: &[Entry] = &[
    wrapper("truncated", truncated::FORMS, truncated::build),
    wrapper("maximum", repeated::FORMS, repeated::maximum).with_keys(repeated::KEYS),
    wrapper("minimum", repeated::FORMS, repeated::minimum).with_keys(repeated::KEYS),
    wrapper("intermittent", intermittent::FORMS, intermittent::build).with_keys(intermittent::KEYS),
];
