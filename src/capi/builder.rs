//! Describing a problem from C.

use std::error::Error;
use std::ffi::{c_int, c_uint};

use super::{Data, Out, Text, create, required, status};
use crate::error::{Result, refuse};
use crate::model::Recipe;
use crate::{Cost, Distribution, LimitState, Points, Problem, ProblemBuilder, System};

const THREAD_SAFE: c_uint = 1;
const SLOW: c_uint = 2;
/// No distribution has more; a larger count is a mistake, and must not be used to read memory.
const MOST_ARGUMENTS: usize = 16;

pub(super) type Builder<'a> = Option<&'a mut ProblemBuilder>;
type Margin = unsafe extern "C" fn(Data, *const f64, *const f64, *mut f64) -> c_int;

struct Callback {
    margin: Margin,
    data: Data,
    flags: c_uint,
}

impl LimitState for Callback {
    fn evaluate(
        &self,
        points: Points<'_>,
        margins: &mut [f64],
    ) -> Result<(), Box<dyn Error + Send + Sync>> {
        let mut x = Vec::new();
        for (i, margin) in margins.iter_mut().enumerate() {
            x.clear();
            x.extend(points.variables().map(|values| values[i]));
            // A callback that writes nothing must not pass for safe.
            *margin = f64::NAN;
            // SAFETY: the arrays are as long as the header says, and live through the call.
            let code = unsafe {
                (self.margin)(self.data, x.as_ptr(), points.parameters().as_ptr(), margin)
            };
            if code != 0 {
                return Err(format!("it returned {code} at {x:?}").into());
            }
        }
        Ok(())
    }

    fn cost(&self) -> Cost {
        if self.flags & SLOW == 0 {
            Cost::Cheap
        } else {
            Cost::Costly
        }
    }

    fn is_concurrent(&self) -> bool {
        self.flags & THREAD_SAFE != 0
    }
}

/// Runs `prepare`, and applies the change that it returns. An error leaves the builder as it was.
pub(super) fn change<Change>(builder: Builder, prepare: impl FnOnce() -> Result<Change>) -> c_int
where
    Change: FnOnce(ProblemBuilder) -> ProblemBuilder,
{
    status(|| {
        let (builder, change) = (required(builder, "builder")?, prepare()?);
        *builder = change(std::mem::take(builder));
        Ok(())
    })
}

/// The keys with their values.
///
/// # Safety
/// Each pointer is null, or points to `count` items that outlive the result.
unsafe fn arguments<'a, T>(
    keys: *const Text,
    values: *const T,
    count: usize,
) -> Result<Vec<(&'a str, &'a T)>> {
    if count > MOST_ARGUMENTS || (count > 0 && (keys.is_null() || values.is_null())) {
        refuse!("keys and values must be arrays of count items, at most {MOST_ARGUMENTS}");
    }
    // SAFETY: by this function's contract.
    let pairs = (0..count).map(|i| unsafe { (&*keys.add(i), &*values.add(i)) });
    pairs
        .map(|(key, value)| Ok((key.read("a key")?, value)))
        .collect()
}

fn numbers<'a>(arguments: Vec<(&'a str, &f64)>) -> Vec<(&'a str, f64)> {
    arguments
        .into_iter()
        .map(|(key, &value)| (key, value))
        .collect()
}

#[unsafe(no_mangle)]
extern "C" fn fractile_builder_new() -> Box<ProblemBuilder> {
    Box::default()
}

#[unsafe(no_mangle)]
unsafe extern "C" fn fractile_builder_free(_: Option<Box<ProblemBuilder>>) {}

#[unsafe(no_mangle)]
unsafe extern "C" fn fractile_add_variable(
    builder: Builder,
    name: Text,
    family: Text,
    keys: *const Text,
    values: *const f64,
    count: usize,
) -> c_int {
    change(builder, || {
        let name = name.read("name")?;
        // SAFETY: the header asks for `count` keys and values.
        let given = numbers(unsafe { arguments(keys, values, count) }?);
        let made = Distribution::named(family.read("family")?, &given);
        let distribution = made.map_err(|error| error.within(format_args!("variable '{name}'")))?;
        Ok(|builder: ProblemBuilder| builder.variable(name, distribution))
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn fractile_add_parametric_variable(
    builder: Builder,
    name: Text,
    family: Text,
    keys: *const Text,
    formulas: *const Text,
    count: usize,
) -> c_int {
    change(builder, || {
        let (name, family) = (name.read("name")?, family.read("family")?);
        // SAFETY: the header asks for `count` keys and formulas.
        let given = unsafe { arguments(keys, formulas, count) }?.into_iter();
        let given = given
            .map(|(key, formula)| Ok((key, formula.read("a formula")?)))
            .collect::<Result<Vec<_>>>()?;
        Ok(move |builder: ProblemBuilder| builder.parametric_variable(name, family, &given))
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn fractile_wrap_variable(
    builder: Builder,
    wrapper: Text,
    keys: *const Text,
    values: *const f64,
    count: usize,
) -> c_int {
    status(|| {
        let Some((_, Recipe::Fixed(last))) = required(builder, "builder")?.variables.last_mut()
        else {
            refuse!("the variable to wrap must be the last one added, and not parametric");
        };
        // SAFETY: the header asks for `count` keys and values.
        let given = numbers(unsafe { arguments(keys, values, count) }?);
        *last = last.wrapped(wrapper.read("wrapper")?, &given)?;
        Ok(())
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn fractile_add_parameter(builder: Builder, name: Text, value: f64) -> c_int {
    change(builder, || {
        let name = name.read("name")?;
        Ok(move |builder: ProblemBuilder| builder.parameter(name, value))
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn fractile_add_correlation(
    builder: Builder,
    first: Text,
    second: Text,
    value: f64,
) -> c_int {
    change(builder, || {
        let (first, second) = (first.read("first")?, second.read("second")?);
        Ok(move |builder: ProblemBuilder| builder.correlation(first, second, value))
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn fractile_add_formula(builder: Builder, name: Text, formula: Text) -> c_int {
    change(builder, || {
        let (name, formula) = (name.read("name")?, formula.read("formula")?);
        Ok(move |builder: ProblemBuilder| builder.mode(name, formula))
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn fractile_add_callback(
    builder: Builder,
    name: Text,
    margin: Option<Margin>,
    data: Data,
    flags: c_uint,
) -> c_int {
    change(builder, || {
        if flags & !(THREAD_SAFE | SLOW) != 0 {
            refuse!("the flags {flags} hold one that this version does not know");
        }
        let (name, margin) = (name.read("name")?, required(margin, "margin")?);
        Ok(move |builder: ProblemBuilder| {
            builder.function(
                name,
                Callback {
                    margin,
                    data,
                    flags,
                },
            )
        })
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn fractile_set_system(builder: Builder, failing_modes: usize) -> c_int {
    change(builder, || {
        Ok(|builder: ProblemBuilder| builder.system(System::AtLeast(failing_modes)))
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn fractile_set_valid(builder: Builder, condition: Text) -> c_int {
    change(builder, || {
        let condition = condition.read("condition")?;
        Ok(move |builder: ProblemBuilder| builder.valid(condition))
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn fractile_set_undefined(builder: Builder, policy: Text) -> c_int {
    change(builder, || {
        let policy = policy.read("policy")?.parse()?;
        Ok(move |builder: ProblemBuilder| builder.undefined(policy))
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn fractile_build(
    builder: Option<&ProblemBuilder>,
    out: Out<Option<Box<Problem>>>,
) -> c_int {
    create(out, || required(builder, "builder")?.clone().build())
}

#[unsafe(no_mangle)]
unsafe extern "C" fn fractile_with_parameter(
    problem: Option<&Problem>,
    name: Text,
    value: f64,
    out: Out<Option<Box<Problem>>>,
) -> c_int {
    create(out, || {
        required(problem, "problem")?.with_parameters(&[(name.read("name")?, value)])
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn fractile_problem_free(_: Option<Box<Problem>>) {}
