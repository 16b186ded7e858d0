//! The local searches: from one start to a point of the surface whose normal meets the origin.

pub(super) mod corner;
pub(super) mod directional_cosines;
pub(super) mod hypersphere;
pub(super) mod successive_approach;
pub(super) mod surface;

use std::fmt;
use std::str::FromStr;

use crate::error::{Error, Result, choose};

/// How the nearest point of the limit state is found.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Search {
    /// All three, checked against each other.
    #[default]
    All,
    /// Newton's method on the equations of a sphere that touches the surface.
    Hypersphere,
    /// Turning a ray until it meets the surface along the normal.
    DirectionalCosines,
    /// Repeated linearisation (HL-RF) with step control.
    SuccessiveApproach,
}

impl Search {
    const NAMES: [(&str, Self); 4] = [
        ("all", Self::All),
        ("hypersphere", Self::Hypersphere),
        ("directional_cosines", Self::DirectionalCosines),
        ("successive_approach", Self::SuccessiveApproach),
    ];

    pub(crate) fn name(self) -> &'static str {
        Self::NAMES[self as usize].0
    }
}

impl fmt::Display for Search {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.name())
    }
}

impl FromStr for Search {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        choose("method", name, &Self::NAMES)
    }
}
