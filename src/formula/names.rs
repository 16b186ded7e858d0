//! The names a formula may use, and what counts as a name.

use std::borrow::Cow;
use std::collections::HashMap;

use unicode_normalization::UnicodeNormalization;

use super::diagnostic::quoted;
use super::graph::Node;
use super::lexer::keyword;
use crate::error::{Result, refuse};

/// The variables, parameters and constants of a problem.
#[derive(Clone, Debug, Default)]
pub(crate) struct Names {
    numbers: HashMap<String, Node>,
    arrays: HashMap<String, Vec<Node>>,
}

impl Names {
    pub(crate) fn new() -> Self {
        Self::default()
    }

    pub(crate) fn insert(&mut self, name: &str, node: Node) -> Result<()> {
        self.numbers.insert(self.free(name)?, node);
        Ok(())
    }

    pub(crate) fn insert_array(&mut self, name: &str, nodes: Vec<Node>) -> Result<()> {
        self.arrays.insert(self.free(name)?, nodes);
        Ok(())
    }

    /// Refuses a name that a formula could not spell, or could not tell from an earlier one.
    fn free(&self, name: &str) -> Result<String> {
        if !name.starts_with(starts_name) || !name.chars().all(continues_name) {
            refuse!(
                "{} is not a valid name; use letters, digits and '_', and start with a letter",
                quoted(name)
            );
        }
        let normal = normalize(name);
        if keyword(&normal).is_some() {
            refuse!(
                "{} is a word of the formula language; choose another name",
                quoted(name)
            );
        }
        if self.numbers.contains_key(&*normal) || self.arrays.contains_key(&*normal) {
            let note = if name.is_ascii() {
                ""
            } else {
                " (variant forms of a letter count as one)"
            };
            refuse!(
                "the name {} is used twice{note}; rename one of the two",
                quoted(name)
            );
        }
        Ok(normal.into_owned())
    }

    /// The node of a name that is already normalized.
    pub(super) fn get(&self, name: &str) -> Option<Node> {
        self.numbers.get(name).copied()
    }

    pub(super) fn array(&self, name: &str) -> Option<&[Node]> {
        self.arrays.get(name).map(Vec::as_slice)
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &str> {
        self.numbers
            .keys()
            .chain(self.arrays.keys())
            .map(String::as_str)
    }
}

pub(super) fn starts_name(letter: char) -> bool {
    letter == '_' || unicode_ident::is_xid_start(letter)
}

/// Python's rule, but with subscript digits, and without the dot that people use to multiply.
pub(super) fn continues_name(letter: char) -> bool {
    (unicode_ident::is_xid_continue(letter) && letter != '·') || ('₀'..='₉').contains(&letter)
}

/// The NFKC form, in which the micro sign and the Greek mu are one letter.
pub(super) fn normalize(name: &str) -> Cow<'_, str> {
    if name.is_ascii() {
        Cow::Borrowed(name)
    } else {
        Cow::Owned(name.nfkc().collect())
    }
}
