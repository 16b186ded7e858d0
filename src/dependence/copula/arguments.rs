//! Makes a copula from its family's name and named arguments.

use super::ranks::{Pairs, odd_map};
use super::{Clayton, Copula, Frank, Gumbel, Kind, Normal, Student};
use crate::error::{Result, choose, refuse, suggestion};

/// Kendall's τ is above 0.999 there, and the maps have lost four digits.
pub(super) const MOST_THETA: f64 = 1e4;
/// A `θ` below this is independence, to rounding, at every probability that a float can hold.
const LEAST_THETA: f64 = 1e-30;
/// A computed matrix is symmetric, with ones on its diagonal, only up to rounding.
const ROUNDING: f64 = 1e-9;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Name {
    Normal,
    Student,
    Clayton,
    Gumbel,
    Frank,
}

const NAMES: [(&str, Name); 5] = [
    ("normal", Name::Normal),
    ("student", Name::Student),
    ("clayton", Name::Clayton),
    ("gumbel", Name::Gumbel),
    ("frank", Name::Frank),
];

impl Name {
    pub(super) fn has_matrix(self) -> bool {
        matches!(self, Self::Normal | Self::Student)
    }

    /// Whether only a rotation makes the dependence negative.
    fn is_one_sided(self) -> bool {
        matches!(self, Self::Clayton | Self::Gumbel)
    }

    /// A sample's time grows with the square of the size, and for Gumbel and Frank with its cube.
    fn most_members(self) -> usize {
        if matches!(self, Self::Gumbel | Self::Frank) {
            20
        } else {
            100
        }
    }

    /// The greatest parameter.
    pub(super) fn strongest(self) -> f64 {
        if self.has_matrix() { 1.0 } else { MOST_THETA }
    }

    /// The arguments, of which the first three say how strong the dependence is.
    fn keys(self) -> &'static [&'static str] {
        match self {
            Self::Normal => &["kendall", "spearman", "rho", "rotation"],
            Self::Student => &["kendall", "spearman", "rho", "rotation", "df"],
            _ => &["kendall", "spearman", "theta", "rotation"],
        }
    }
}

impl Copula {
    /// The copula of `size` variables: `normal`, `student`, `clayton`, `gumbel` or `frank`.
    ///
    /// It takes one of `kendall`, `spearman` and its own parameter, `rho` or `theta`. For `normal`
    /// and `student` that one may be the `matrix` instead, by rows. `student` needs `df`.
    /// A `rotation` of 90 mirrors the first of a pair, 270 the second, and 180 all members.
    /// `kendall` and `spearman` are those of the rotated copula.
    pub(crate) fn named(
        family: &str,
        size: usize,
        arguments: &[(&str, f64)],
        matrix: Option<(&str, &[f64])>,
    ) -> Result<Self> {
        let name = choose("a copula's family", family, &NAMES)?;
        read(name, size, arguments, matrix)
            .map_err(|error| error.within(format_args!("the {family} copula")))
    }

    pub(super) fn new(family: Pairs, parameter: Vec<f64>, mut signs: Vec<f64>) -> Result<Self> {
        let (size, theta) = (signs.len(), parameter[0]);
        let linear = || Normal::new(parameter.clone(), size);
        let kind = match family.name {
            Name::Normal => Kind::Normal(linear()?),
            Name::Student => Kind::Student(Student::new(linear()?, family.df, size)),
            Name::Gumbel if theta > 1.0 => Kind::Gumbel(Gumbel::new(theta, size)),
            Name::Clayton if theta > LEAST_THETA => Kind::Clayton(Clayton::new(theta)),
            Name::Frank if theta.abs() > LEAST_THETA => {
                signs[1] *= theta.signum();
                Kind::Frank(Frank::new(theta.abs(), size))
            }
            _ => Kind::Normal(Normal::independent(size)),
        };
        Ok(Self {
            kind,
            signs,
            parameter,
        })
    }
}

fn read(
    name: Name,
    size: usize,
    arguments: &[(&str, f64)],
    matrix: Option<(&str, &[f64])>,
) -> Result<Copula> {
    let most = name.most_members();
    if !(2..=most).contains(&size) {
        refuse!("it joins from 2 to {most} variables, not {size}");
    }
    let given = arguments.iter().map(|pair| pair.0);
    let key = strength_key(name, given.chain(matrix.map(|pair| pair.0)).collect())?;
    let get = |key: &str| Some(arguments.iter().find(|pair| pair.0 == key)?.1);
    if let Some((other, _)) = matrix.filter(|pair| pair.0 != key || !name.has_matrix()) {
        refuse!(
            "{other} must be one number; only normal and student take a matrix of correlations"
        );
    }
    let df = match get("df") {
        Some(df) if (1.0..=1e6).contains(&df) => df,
        Some(df) => refuse!("df must be from 1 to 1e6, not {df:?}"),
        None if name == Name::Student => refuse!("give df, its degrees of freedom, such as df=4"),
        None => 0.0,
    };
    let signs = signs(name, size, get("rotation").unwrap_or(0.0))?;
    let mut values = match matrix {
        Some((_, entries)) => above_diagonal(key, entries, size)?,
        None => Vec::from_iter(get(key)),
    };
    for &value in &values {
        check_strength(name, key, value, &signs)?;
    }
    let family = Pairs { name, df };
    if name.is_one_sided() {
        values[0] = values[0].abs();
    }
    let own = odd_map(&values, |value| match key {
        "kendall" => family.with_kendall(value),
        "spearman" => family.with_spearman(value),
        _ => value,
    });
    if name.has_matrix() {
        return Copula::new(family, symmetric(&own, size), signs);
    }
    if own[0].abs() > MOST_THETA {
        refuse!(
            "theta may be at most {MOST_THETA} in size, and here it is {:.0}; for dependence so \
             near to perfect, write one variable as a formula of the other",
            own[0]
        );
    }
    Copula::new(family, own, signs)
}

/// Checks the arguments' names, and returns the one that says how strong the dependence is.
fn strength_key(name: Name, given: Vec<&str>) -> Result<&'static str> {
    let keys = name.keys();
    for (place, key) in given.iter().enumerate() {
        if !keys.contains(key) {
            let hint = match *key {
                "tau" => "; did you mean 'kendall'?".into(),
                _ => suggestion(key, keys.iter().copied()),
            };
            refuse!(
                "it takes {}, and has no argument '{key:.100}'{hint}",
                keys.join(", ")
            );
        }
        if given[..place].contains(key) {
            refuse!("it got '{key}' twice");
        }
    }
    let mut found = keys[..3].iter().filter(|key| given.contains(key));
    match (found.next(), found.next()) {
        (Some(key), None) => Ok(key),
        _ => refuse!("give exactly one of kendall, spearman and {}", keys[2]),
    }
}

fn signs(name: Name, size: usize, rotation: f64) -> Result<Vec<f64>> {
    Ok(match rotation {
        0.0 => vec![1.0; size],
        180.0 => vec![-1.0; size],
        90.0 | 270.0 if !name.is_one_sided() => {
            refuse!("it needs no rotation of {rotation}; give it a negative kendall instead")
        }
        90.0 | 270.0 if size > 2 => {
            refuse!("a rotation of {rotation} is for two variables, not {size}")
        }
        90.0 => vec![-1.0, 1.0],
        270.0 => vec![1.0, -1.0],
        _ => refuse!("rotation must be 0, 90, 180 or 270, not {rotation:?}"),
    })
}

fn check_strength(name: Name, key: &str, value: f64, signs: &[f64]) -> Result<()> {
    if !value.is_finite() {
        refuse!("{key} must be a finite number, not {value:?}");
    }
    if key != "theta" && value.abs() >= 1.0 {
        refuse!("{key} must be above -1 and below 1, not {value:?}");
    }
    if signs.len() > 2 && value < 0.0 && !name.has_matrix() {
        refuse!(
            "{key} can't be negative for more than two variables; the normal and student copulas \
             allow that"
        );
    }
    if !name.is_one_sided() {
        return Ok(());
    }
    let (least, is_opposed) = (f64::from(name == Name::Gumbel), signs[0] != signs[1]);
    if key == "theta" {
        if value < least {
            refuse!(
                "theta must be at least {least}, not {value:?}; for negative dependence give \
                 rotation=90 or 270"
            );
        }
    } else if is_opposed && value > 0.0 {
        refuse!(
            "a rotation of 90 or 270 makes the dependence negative, so give {key}={:?}, not {value:?}",
            -value
        );
    } else if !is_opposed && value < 0.0 {
        refuse!("a negative {key} needs rotation=90 or 270, which decides where the tail lies");
    }
    Ok(())
}

/// The entries above the diagonal of a matrix of correlations, by rows.
fn above_diagonal(key: &str, entries: &[f64], size: usize) -> Result<Vec<f64>> {
    if entries.len() != size * size {
        refuse!("the matrix {key} must have {size} rows of {size} numbers, one for each variable");
    }
    let mut values = Vec::new();
    for i in 0..size {
        let own = entries[i * size + i];
        if !(-ROUNDING..=ROUNDING).contains(&(own - 1.0)) {
            refuse!("the matrix {key} must have ones on its diagonal, not {own:?}");
        }
        for j in i + 1..size {
            let (above, below) = (entries[i * size + j], entries[j * size + i]);
            if !(-ROUNDING..=ROUNDING).contains(&(above - below)) {
                refuse!(
                    "the matrix {key} must be symmetric, but has {above:?} across from {below:?}"
                );
            }
            values.push(above);
        }
    }
    Ok(values)
}

/// The matrix with these entries above its diagonal. A single one stands for them all.
fn symmetric(values: &[f64], size: usize) -> Vec<f64> {
    let mut matrix = vec![1.0; size * size];
    let places = (0..size).flat_map(|i| (i + 1..size).map(move |j| (i, j)));
    for ((i, j), &value) in places.zip(values.iter().cycle()) {
        (matrix[i * size + j], matrix[j * size + i]) = (value, value);
    }
    matrix
}
