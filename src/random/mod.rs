//! Seeded streams of random numbers, and samples of points drawn from them.

mod purpose;
pub(crate) mod sample;
mod seeding;
#[cfg(test)]
mod statistical_tests;
mod stream;
mod xoshiro;
mod ziggurat;

pub(crate) use purpose::Purpose;
pub(crate) use sample::Sample;
pub(crate) use seeding::{fresh_seed, scalar};
pub(crate) use stream::Stream;
