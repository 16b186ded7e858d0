//! What an analysis found, in words.

use crate::index::Index;
use crate::sampling::{Estimate, RegionSearch};
use crate::text::Short;

pub(super) fn regions(search: &RegionSearch) -> String {
    if let Some(cover) = search.describe_cover() {
        return format!(
            "A search for the ways in which failure can happen found {cover} ({} evaluations).",
            search.evaluations()
        );
    }
    let found = match search.count_regions(1e-3) {
        0 => "found none".to_owned(),
        1 => "found one failure region that matters".to_owned(),
        count => format!("found failures in {count} places"),
    };
    format!(
        "A search for the ways in which failure can happen {found} ({} evaluations).",
        search.evaluations()
    )
}

pub(super) fn comparison(form: &Result<Index, String>, estimate: &Estimate) -> String {
    let index = match form {
        Ok(index) => index,
        Err(reason) => {
            return format!(
                "FORM has no answer here: {}.",
                reason.split(". ").next().unwrap_or(reason)
            );
        }
    };
    let ratio = index.pf / estimate.pf;
    let verdict = match ratio {
        _ if !ratio.is_normal() => String::new(),
        _ if (estimate.interval.0..=estimate.interval.1).contains(&index.pf) => {
            ", within the interval".into()
        }
        2.0.. => format!(", {} times too high", Short(ratio, 2)),
        1.0.. => format!(", {}% too high", Short(100.0 * (ratio - 1.0), 2)),
        0.5.. => format!(", {}% too low", Short(100.0 * (1.0 - ratio), 2)),
        _ => format!(", {} times too low", Short(1.0 / ratio, 2)),
    };
    format!("FORM gives pf = {}{verdict}.", Short(index.pf, 3))
}
