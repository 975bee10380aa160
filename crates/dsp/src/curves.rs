//! Quick approximations that have no branch, so that a loop over them is vectorised.

/// Lambert's continued fraction, right to 0.0001.
#[inline(always)]
pub fn tanh(x: f32) -> f32 {
    let x = x.clamp(-4.97, 4.97);
    let square = x * x;
    x * (135_135.0 + square * (17_325.0 + square * (378.0 + square)))
        / (135_135.0 + square * (62_370.0 + square * (3_150.0 + square * 28.0)))
}

#[inline(always)]
pub fn sigmoid(x: f32) -> f32 {
    0.5 + 0.5 * tanh(0.5 * x)
}

/// For a positive, normal `x`; right to 0.0002.
#[inline(always)]
pub fn log2(x: f32) -> f32 {
    let exponent = (x.to_bits() >> 23) as f32 - 127.0;
    let mantissa = f32::from_bits(x.to_bits() & 0x007f_ffff | 0x3f80_0000);
    // The series of 2 atanh(y) / ln 2, around the middle of the octave.
    let y = (mantissa - std::f32::consts::SQRT_2) / (mantissa + std::f32::consts::SQRT_2);
    exponent + 0.5 + 2.0 * std::f32::consts::LOG2_E * y * (1.0 + y * y / 3.0)
}

/// For an `x` from -20 to 0; right to one part in 10,000. A lower one counts as -20.
#[inline(always)]
pub fn exp(x: f32) -> f32 {
    let small = x.max(-20.0) / 32.0;
    let mut power = 1.0;
    for term in [7.0, 6.0, 5.0, 4.0, 3.0, 2.0, 1.0] {
        power = 1.0 + power * (small * (1.0 / term));
    }
    (0..5).fold(power, |power, _| power * power)
}

/// Nearly unchanged near 0, and logarithmic far from it.
#[inline(always)]
pub fn squash(x: f32) -> f32 {
    (std::f32::consts::LN_2 * log2(1.0 + x.abs())).copysign(x)
}

/// A curve at several values at once. Unlike `map`, it is always inlined, and so vectorised.
#[inline(always)]
pub fn each<const N: usize>(mut values: [f32; N], curve: impl Fn(f32) -> f32) -> [f32; N] {
    for value in &mut values {
        *value = curve(*value);
    }
    values
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_approximations_agree_with_the_standard_library() {
        for x in (-2000..2000).map(|n| n as f32 / 100.0) {
            assert!((tanh(x) - x.tanh()).abs() < 1e-4);
            assert!((sigmoid(x) - 1.0 / (1.0 + (-x).exp())).abs() < 1e-4);
            assert!((exp(-x.abs()) / (-x.abs()).exp() - 1.0).abs() < 1e-4);
            assert!((log2(x.exp2()) - x).abs() < 2e-4);
        }
    }
}
