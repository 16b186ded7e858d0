//! Numerical building blocks that know nothing of reliability.

pub(crate) mod beta;
pub(crate) mod gamma;
pub(crate) mod linear;
pub(crate) mod normal;
pub(crate) mod polyhedron;
pub(crate) mod probability;
pub(crate) mod quadrature;
pub(crate) mod quasi_newton;
pub(crate) mod root;
pub(crate) mod scalar;
pub(crate) mod special;
pub(crate) mod table;
pub(crate) mod vector;
