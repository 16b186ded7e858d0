//! The analyses, with their options from C.

use std::ffi::c_int;

use super::result::Answer;
use super::{Data, Out, Text, create, required};
use crate::error::{Result, refuse};
use crate::monitor::stop_if;
use crate::{
    AnalyzeOptions, IndexOptions, Problem, Progress, Sampler, SamplingOptions, SormOptions,
};

pub(super) type Report = unsafe extern "C" fn(Data, u64, u64) -> c_int;

pub(super) fn progress(report: Option<Report>, data: Data) -> Option<Progress> {
    report.map(|report| {
        // SAFETY: the caller's function, with the caller's data, during the caller's call.
        Progress::new(move |done, total| stop_if(unsafe { report(data, done, total) } != 0))
    })
}

#[repr(C)]
struct Options<'a> {
    size: usize,
    search: Text,
    samples: u64,
    cov: f64,
    seed: Option<&'a u64>,
    threads: usize,
    progress: Option<Report>,
    progress_data: Data,
}

impl Options<'_> {
    fn convert(&self) -> Result<(IndexOptions, SamplingOptions)> {
        if self.size != size_of::<Self>() {
            refuse!("options.size is not that of this version; start from FRACTILE_OPTIONS_INIT");
        }
        let progress = progress(self.progress, self.progress_data);
        let search = if self.search.0.is_null() {
            "all"
        } else {
            self.search.read("search")?
        };
        let index = IndexOptions {
            search: search.parse()?,
            start: Vec::new(),
            max_evaluations: None,
            progress: progress.clone(),
        };
        let sampling = SamplingOptions {
            samples: Some(self.samples).filter(|&samples| samples != 0),
            cov: Some(self.cov).filter(|&cov| cov != 0.0),
            seed: self.seed.copied(),
            threads: Some(self.threads).filter(|&threads| threads != 0),
            progress,
        };
        Ok((index, sampling))
    }
}

/// Defines a C function from a closure of the problem, the index options and the sampling options.
macro_rules! analysis {
    ($name:ident, $run:expr) => {
        #[unsafe(no_mangle)]
        unsafe extern "C" fn $name(
            problem: Option<&Problem>,
            options: Option<&Options>,
            out: Out<Option<Box<Answer>>>,
        ) -> c_int {
            let run: fn(&Problem, IndexOptions, SamplingOptions) -> Result<Answer> = $run;
            create(out, || {
                let (index, sampling) = options
                    .map(Options::convert)
                    .transpose()?
                    .unwrap_or_default();
                run(required(problem, "problem")?, index, sampling)
            })
        }
    };
}

analysis!(fractile_form, |problem, index, _| {
    crate::form(problem, &index).map(Answer::from)
});
analysis!(fractile_hasofer_lind, |problem, index, _| {
    crate::hasofer_lind(problem, &index).map(Answer::from)
});
analysis!(fractile_sorm, |problem, index, _| {
    let formula = None;
    let mut found = crate::sorm(problem, &SormOptions { index, formula })?;
    (found.first_order.pf, found.first_order.beta) = (found.pf, found.beta);
    Ok(found.first_order.into())
});
analysis!(fractile_monte_carlo, |problem, _, sampling| {
    Sampler::MonteCarlo
        .run(problem, &sampling)
        .map(Answer::from)
});
analysis!(fractile_analyze, |problem, _, sampling| {
    crate::analyze(problem, &AnalyzeOptions::from_sampling(sampling)).map(Answer::from)
});
