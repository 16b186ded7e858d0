//! Slow models and active learning from C.

use std::ffi::c_int;

use super::analyses::{Report, progress};
use super::builder::{Builder, change};
use super::result::Answer;
use super::{Data, Out, Text, create, required};
use crate::error::{Result, refuse};
use crate::{LearningOptions, Model, Problem};

/// No problem has more inputs or outputs; a larger count must not be used to read memory.
const MOST_NAMES: usize = 100_000;

type Run = unsafe extern "C" fn(Data, usize, *const f64, *mut f64) -> c_int;

#[repr(C)]
struct Options<'a> {
    size: usize,
    tolerance: f64,
    max_evaluations: u64,
    batch: usize,
    seed: Option<&'a u64>,
    threads: usize,
    progress: Option<Report>,
    progress_data: Data,
}

impl Options<'_> {
    fn convert(&self) -> Result<LearningOptions> {
        if self.size != size_of::<Self>() {
            refuse!(
                "options.size is not that of this version; start from FRACTILE_LEARNING_OPTIONS_INIT"
            );
        }
        let default = LearningOptions::default();
        Ok(LearningOptions {
            tolerance: if self.tolerance == 0.0 {
                default.tolerance
            } else {
                self.tolerance
            },
            max_evaluations: Some(self.max_evaluations).filter(|&runs| runs != 0),
            batch: if self.batch == 0 {
                default.batch
            } else {
                self.batch
            },
            seed: self.seed.copied(),
            threads: Some(self.threads).filter(|&threads| threads != 0),
            progress: progress(self.progress, self.progress_data),
            ..default
        })
    }
}

/// # Safety
/// `names` is null, or points to `count` items that outlive the result.
unsafe fn names<'a>(names: *const Text, count: usize, what: &str) -> Result<Vec<&'a str>> {
    if names.is_null() || !(1..=MOST_NAMES).contains(&count) {
        refuse!("{what} must be an array of 1 to {MOST_NAMES} names");
    }
    // SAFETY: by this function's contract.
    let names = unsafe { std::slice::from_raw_parts(names, count) };
    names.iter().map(|name| name.read("a name")).collect()
}

/// C has its numbers point by point, where a [`Model`] has a row for each input and output.
fn model(inputs: &[&str], run: Run, data: Data) -> Model {
    Model::batched(inputs, move |points, outputs| {
        let count = points.count();
        let x: Vec<f64> = (0..count)
            .flat_map(|i| points.variables().map(move |row| row[i]))
            .collect();
        // A callback that writes nothing must not pass for safe.
        let mut written = vec![f64::NAN; outputs.len()];
        // SAFETY: the arrays are as long as the header says, and live through the call.
        let code = unsafe { run(data, count, x.as_ptr(), written.as_mut_ptr()) };
        if code != 0 {
            return Err(format!("the model returned {code} for a batch of {count} points").into());
        }
        let width = outputs.len() / count.max(1);
        for (place, output) in outputs.iter_mut().enumerate() {
            *output = written[place % count * width + place / count];
        }
        Ok(())
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn fractile_add_model(
    builder: Builder,
    inputs: *const Text,
    input_count: usize,
    outputs: *const Text,
    lengths: *const usize,
    output_count: usize,
    run: Option<Run>,
    data: Data,
) -> c_int {
    change(builder, || {
        // SAFETY: the header asks for `input_count` names.
        let inputs = unsafe { names(inputs, input_count, "inputs") }?;
        // SAFETY: the header asks for `output_count` names.
        let outputs = unsafe { names(outputs, output_count, "outputs") }?;
        let mut model = model(&inputs, required(run, "run")?, data);
        for (i, name) in outputs.into_iter().enumerate() {
            let length = match lengths.is_null() {
                true => 1,
                // SAFETY: the header asks for `output_count` lengths.
                false => unsafe { *lengths.add(i) },
            };
            model = match length {
                1 => model.output(name),
                _ => model.array(name, length),
            };
        }
        Ok(|builder: crate::ProblemBuilder| builder.model(model))
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn fractile_active_learning(
    problem: Option<&Problem>,
    options: Option<&Options>,
    out: Out<Option<Box<Answer>>>,
) -> c_int {
    create(out, || {
        let options = options
            .map(Options::convert)
            .transpose()?
            .unwrap_or_default();
        crate::active_learning(required(problem, "problem")?, &options).map(Answer::from)
    })
}
