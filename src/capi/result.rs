//! One result type for all analyses, read by name.

use std::ffi::{CString, c_char, c_int};

use super::{Out, Text, c_string, required, status};
use crate::error::{choose, refuse};
use crate::{Analysis, DesignPoint, Estimate, Index, ModeShare, Round};

#[derive(Default)]
pub(super) struct Answer {
    numbers: Vec<(&'static str, f64)>,
    design_points: Vec<DesignPoint>,
    importance: Option<Vec<f64>>,
    /// The runs, pf and interval after each round of active learning.
    rounds: Vec<Vec<f64>>,
    /// Each mode's fraction and involvement.
    shares: Option<[Vec<f64>; 2]>,
    seed: Option<u64>,
    warnings: Vec<CString>,
}

impl Answer {
    fn new(numbers: Vec<(&'static str, f64)>, warnings: &[String]) -> Self {
        Self {
            numbers,
            warnings: warnings.iter().map(|text| c_string(text)).collect(),
            ..Self::default()
        }
    }
}

impl From<Index> for Answer {
    fn from(index: Index) -> Self {
        let mut numbers = vec![
            ("pf", index.pf),
            ("beta", index.beta),
            ("evaluations", index.evaluations as f64),
            ("converged", 1.0),
        ];
        numbers.extend(index.skew.map(|skew| ("skew", skew)));
        numbers.extend(index.pf_third_moment.map(|pf| ("pf_third_moment", pf)));
        Self {
            design_points: index.design_points,
            importance: Some(index.importance),
            ..Self::new(numbers, &index.warnings)
        }
    }
}

impl From<Estimate> for Answer {
    fn from(estimate: Estimate) -> Self {
        let numbers = vec![
            ("pf", estimate.pf),
            ("beta", estimate.beta),
            ("evaluations", estimate.evaluations as f64),
            ("converged", f64::from(estimate.converged)),
            ("lower", estimate.interval.0),
            ("upper", estimate.interval.1),
            ("cov", estimate.cov),
            ("samples", estimate.samples as f64),
        ];
        Self {
            seed: Some(estimate.seed),
            ..Self::new(numbers, &estimate.warnings)
        }
    }
}

impl From<Analysis> for Answer {
    fn from(analysis: Analysis) -> Self {
        let design_points = analysis
            .form
            .map(|form| form.design_points)
            .unwrap_or_default();
        let round = |round: &Round| {
            vec![
                round.runs as f64,
                round.pf,
                round.interval.0,
                round.interval.1,
            ]
        };
        let by_mode = |part: fn(&ModeShare) -> f64| analysis.modes.iter().map(part).collect();
        Self {
            design_points,
            rounds: analysis.history.iter().map(round).collect(),
            shares: (!analysis.modes.is_empty()).then(|| {
                [
                    by_mode(|mode| mode.fraction),
                    by_mode(|mode| mode.involvement),
                ]
            }),
            importance: Some(analysis.importance),
            ..analysis.estimate.into()
        }
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn fractile_result_number(
    result: Option<&Answer>,
    name: Text,
    out: Out<f64>,
) -> c_int {
    status(|| {
        // A caller that ignores the status must not be left with a plausible number.
        let out = required(out, "value")?.write(f64::NAN);
        let result = required(result, "result")?;
        let numbers = [
            &result.numbers[..],
            &[
                ("design_points", result.design_points.len() as f64),
                ("rounds", result.rounds.len() as f64),
            ],
        ];
        *out = choose("name", name.read("name")?, &numbers.concat())?;
        Ok(())
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn fractile_result_vector(
    result: Option<&Answer>,
    name: Text,
    number: usize,
    out: *mut f64,
    count: usize,
) -> c_int {
    status(|| {
        let (result, name) = (required(result, "result")?, name.read("name")?);
        let point = result.design_points.get(number);
        let shares = result.shares.as_ref().filter(|_| number == 0);
        let (by_variable, by_mode) = ("one for each variable", "one for each mode");
        let vectors = [
            (
                "design_point",
                (point.map(|point| &point.point), by_variable),
            ),
            ("alpha", (point.map(|point| &point.alpha), by_variable)),
            (
                "importance",
                (
                    result.importance.as_ref().filter(|_| number == 0),
                    by_variable,
                ),
            ),
            (
                "round",
                (
                    result.rounds.get(number),
                    "for the runs, pf and its interval",
                ),
            ),
            ("fraction", (shares.map(|shares| &shares[0]), by_mode)),
            ("involvement", (shares.map(|shares| &shares[1]), by_mode)),
        ];
        let (Some(values), meaning) = choose("name", name, &vectors)? else {
            refuse!("this result has no '{name}' with the number {number}");
        };
        if out.is_null() || count != values.len() {
            refuse!(
                "values must be an array of {} numbers, {meaning}",
                values.len()
            );
        }
        // SAFETY: the header asks for room for `count` numbers.
        unsafe { out.copy_from_nonoverlapping(values.as_ptr(), count) };
        Ok(())
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn fractile_result_seed(result: Option<&Answer>, out: Out<u64>) -> c_int {
    status(|| {
        let Some(seed) = required(result, "result")?.seed else {
            refuse!("this result was not sampled, so it has no seed");
        };
        required(out, "seed")?.write(seed);
        Ok(())
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn fractile_result_warning(
    result: Option<&Answer>,
    number: usize,
) -> *const c_char {
    result
        .and_then(|result| result.warnings.get(number))
        .map_or(std::ptr::null(), |text| text.as_ptr())
}

#[unsafe(no_mangle)]
unsafe extern "C" fn fractile_result_free(_: Option<Box<Answer>>) {}
