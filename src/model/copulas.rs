//! The copulas of a problem as they were stated, and the checks of how they fit together.

use std::collections::HashMap;

use super::problem::number;
use crate::dependence::Group;
use crate::error::{Result, refuse};

/// The family, the members' names, the arguments that are numbers, and one that is a matrix.
pub(crate) type Stated = (
    String,
    Vec<String>,
    Vec<(String, f64)>,
    Option<(String, Vec<f64>)>,
);

pub(super) fn groups(
    stated: &[Stated],
    names: &[String],
    pearson: &[(usize, usize, f64)],
) -> Result<Vec<Group>> {
    let (mut groups, mut owners) = (Vec::new(), HashMap::new());
    for (family, members, arguments, matrix) in stated {
        let mut numbers = Vec::new();
        for name in members {
            let member = number(name, names, "random variable");
            let member = member.map_err(|error| error.within("dependence"))?;
            match owners.insert(member, groups.len()) {
                Some(owner) if owner == groups.len() => refuse!("a copula names '{name}' twice"),
                Some(_) => refuse!(
                    "'{name}' is in two copulas, which says too little about the rest of them; \
                     join the variables in one copula (normal and student take a matrix)"
                ),
                None => numbers.push(member),
            }
        }
        let matrix = matrix.as_ref().map(|(key, x)| (&key[..], &x[..]));
        groups.push(Group::new(family, numbers, arguments, matrix)?);
    }
    for &(i, j, _) in pearson {
        for (member, other) in [(i, j), (j, i)] {
            let Some(owner) = owners.get(&member) else {
                continue;
            };
            let (name, partner, family) = (&names[member], &names[other], &groups[*owner].family);
            if owners.get(&other) == Some(owner) {
                refuse!("'{name}' and '{partner}' have both a copula and a correlation; keep one");
            }
            if !groups[*owner].is_normal() {
                refuse!(
                    "'{name}' is in a {family} copula, so it can't also be correlated with \
                     '{partner}'; put '{partner}' in that copula, or use a normal one"
                );
            }
        }
    }
    Ok(groups)
}
