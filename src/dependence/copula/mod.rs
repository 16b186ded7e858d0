//! Copulas: the joint distribution of a group of variables, apart from their marginals.
