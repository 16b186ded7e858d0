//! The standard normal distribution, accurate in both tails.

use std::f64::consts::FRAC_1_SQRT_2;

/// ln √(2π).
pub(crate) const LOG_SQRT_TAU: f64 = 0.918_938_533_204_672_8;
/// 1/√(2π).
const PEAK: f64 = 0.398_942_280_401_432_7;
/// What rounding took from `FRAC_1_SQRT_2`.
const FRAC_1_SQRT_2_ERROR: f64 = -4.833_646_656_726_457e-17;
/// Beyond this the asymptotic series of Mills' ratio is exact to rounding.
const FAR: f64 = 30.0;

pub(crate) fn pdf(u: f64) -> f64 {
    PEAK * (-0.5 * u * u).exp()
}

pub(crate) fn log_pdf(u: f64) -> f64 {
    -0.5 * u * u - LOG_SQRT_TAU
}

pub(crate) fn cdf(u: f64) -> f64 {
    sf(-u)
}

pub(crate) fn sf(u: f64) -> f64 {
    let z = u * FRAC_1_SQRT_2;
    let tail = 0.5 * libm::erfc(z);
    if !(4.0..40.0).contains(&u) {
        return tail;
    }
    // The tail magnifies the rounding of z by u², so put it back to first order.
    let error = u.mul_add(FRAC_1_SQRT_2, -z) + u * FRAC_1_SQRT_2_ERROR;
    tail * (1.0 - 2.0 * z * error)
}

pub(crate) fn log_cdf(u: f64) -> f64 {
    log_sf(-u)
}

pub(crate) fn log_sf(u: f64) -> f64 {
    if u > FAR {
        log_pdf(u) - hazard(u).ln()
    } else if u > 0.0 {
        sf(u).ln()
    } else {
        (-cdf(u)).ln_1p()
    }
}

/// φ(u)/(1 − Φ(u)), the reciprocal of Mills' ratio.
pub(crate) fn hazard(u: f64) -> f64 {
    if u <= FAR {
        return pdf(u) / sf(u);
    }
    let step = (u * u).recip();
    let series = (1..=8)
        .rev()
        .fold(1.0, |sum, k| 1.0 - f64::from(2 * k - 1) * step * sum);
    u / series
}

/// The inverse of [`cdf`], by algorithm AS 241 (Wichura, 1988). NaN outside [0, 1].
pub(crate) fn ppf(p: f64) -> f64 {
    let centred = p - 0.5;
    if centred.abs() <= 0.425 {
        centred * rational(&CENTRE, 0.180_625 - centred * centred)
    } else if centred < 0.0 {
        -far_isf(p.ln())
    } else {
        far_isf((1.0 - p).ln())
    }
}

pub(crate) fn isf(p: f64) -> f64 {
    0.0 - ppf(p)
}

/// The inverse of [`log_sf`], for tails below 0.075.
pub(crate) fn far_isf(log_tail: f64) -> f64 {
    let root = (-log_tail).sqrt();
    if root <= 5.0 {
        rational(&SHOULDER, root - 1.6)
    } else if root <= 27.0 {
        rational(&TAIL, root - 5.0)
    } else if root < 1e10 {
        // u²/2 = −ln(tail) − ln √(2π) − ln hazard(u) contracts by 1/u² a step.
        (0..6).fold(root / FRAC_1_SQRT_2, |u, _| {
            (-2.0 * (log_tail + LOG_SQRT_TAU + hazard(u).ln())).sqrt()
        })
    } else {
        root / FRAC_1_SQRT_2
    }
}

/// Numerator and denominator, highest power first.
pub(super) type Rational = [[f64; 8]; 2];

fn rational(coefficients: &Rational, x: f64) -> f64 {
    let [above, below] = coefficients.map(|row| row.iter().fold(0.0, |sum, c| sum * x + c));
    above / below
}

pub(super) const CENTRE: Rational = [
    [
        2509.0809287301227,
        33430.57558358813,
        67265.7709270087,
        45921.95393154987,
        13731.69376550946,
        1971.5909503065513,
        133.14166789178438,
        3.3871328727963665,
    ],
    [
        5226.495278852854,
        28729.085735721943,
        39307.89580009271,
        21213.794301586597,
        5394.196021424751,
        687.1870074920579,
        42.31333070160091,
        1.0,
    ],
];
pub(super) const SHOULDER: Rational = [
    [
        0.0007745450142783414,
        0.022723844989269184,
        0.2417807251774506,
        1.2704582524523684,
        3.6478483247632045,
        5.769497221460691,
        4.630337846156546,
        1.4234371107496835,
    ],
    [
        1.0507500716444169e-09,
        0.0005475938084995345,
        0.015198666563616457,
        0.14810397642748008,
        0.6897673349851,
        1.6763848301838038,
        2.053191626637759,
        1.0,
    ],
];
const TAIL: Rational = [
    [
        2.0103343992922881e-07,
        2.7115555687434876e-05,
        0.0012426609473880784,
        0.026532189526576124,
        0.29656057182850487,
        1.7848265399172913,
        5.463784911164114,
        6.657904643501103,
    ],
    [
        2.0442631033899397e-15,
        1.421511758316446e-07,
        1.8463183175100548e-05,
        0.0007868691311456133,
        0.014875361290850615,
        0.1369298809227358,
        0.599832206555888,
        1.0,
    ],
];
