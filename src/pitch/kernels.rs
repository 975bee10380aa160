//! The loops that the tracker spends its time in.
//!
//! Each is written over fixed-size arrays, which the compiler turns into vector code, and is compiled once for each
//! instruction set: AVX2 or SSE2, chosen at run time, or NEON. None fuses or reorders its arithmetic, so every
//! processor gives the same bits.

/// Runs `work` compiled for the widest vectors that this processor has. Only what is inlined into it benefits.
#[inline(always)]
pub fn vectorised<T>(work: impl FnOnce() -> T) -> T {
    pulp::Arch::new().dispatch(work)
}

/// The lengths of the slices that [`add_rows`] and [`dot`] run along are multiples of this.
pub const LANES: usize = 16;

/// Adds to `sums` each row times its scale. Row `i` starts at `rows[i * stride]`.
///
/// With a stride of the row's length this is a matrix times a vector; with a stride of 1 it is a correlation.
pub fn add_rows(sums: &mut [f32], scales: &[f32], rows: &[f32], stride: usize) {
    vectorised(
        #[inline(always)]
        || {
            let done = add_columns::<64>(sums, scales, rows, stride);
            let done = done + add_columns::<48>(&mut sums[done..], scales, &rows[done..], stride);
            let done = done + add_columns::<32>(&mut sums[done..], scales, &rows[done..], stride);
            add_columns::<LANES>(&mut sums[done..], scales, &rows[done..], stride);
        },
    );
}

/// Takes `WIDTH` columns at a time, whose sums stay in registers, and returns how many columns it did.
#[inline(always)]
fn add_columns<const WIDTH: usize>(sums: &mut [f32], scales: &[f32], rows: &[f32], stride: usize) -> usize {
    let (blocks, _) = sums.as_chunks_mut::<WIDTH>();
    for (block, stored) in blocks.iter_mut().enumerate() {
        let mut sums = *stored;
        for (index, &scale) in scales.iter().enumerate() {
            let row = &rows[index.wrapping_mul(stride).wrapping_add(block * WIDTH)..][..WIDTH];
            for column in 0..WIDTH {
                sums[column] += scale * row[column];
            }
        }
        *stored = sums;
    }
    blocks.len() * WIDTH
}

#[inline(always)]
pub fn dot(a: &[f32], b: &[f32]) -> f32 {
    let mut sums = [0.0; LANES];
    for (a, b) in a.as_chunks::<LANES>().0.iter().zip(b.as_chunks::<LANES>().0) {
        for lane in 0..LANES {
            sums[lane] += a[lane] * b[lane];
        }
    }
    let half: [f32; 8] = std::array::from_fn(|lane| sums[lane] + sums[lane + 8]);
    let quarter: [f32; 4] = std::array::from_fn(|lane| half[lane] + half[lane + 4]);
    (quarter[0] + quarter[2]) + (quarter[1] + quarter[3])
}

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

#[cfg(test)]
mod tests {
    use super::*;

    fn wobble(length: usize, step: f32) -> Vec<f32> {
        (0..length).map(|n| (n as f32 * n as f32 * step).sin()).collect()
    }

    #[test]
    fn adding_rows_gives_the_bits_of_the_plain_loop() {
        for (width, stride) in [(16, 16), (48, 48), (96, 96), (256, 256), (352, 1)] {
            let (scales, rows) = (wobble(19, 0.7), wobble(18 * stride + width, 0.013));
            let mut sums = wobble(width, 0.3);
            let plain: Vec<f32> = (0..width)
                .map(|column| (0..19).fold(sums[column], |sum, row| sum + scales[row] * rows[row * stride + column]))
                .collect();
            add_rows(&mut sums, &scales, &rows, stride);
            assert_eq!(sums, plain);
        }
    }

    #[test]
    fn the_dot_product_agrees_with_the_plain_loop() {
        let (a, b) = (wobble(240, 0.7), wobble(240, 0.013));
        let plain: f32 = a.iter().zip(&b).map(|(a, b)| a * b).sum();
        assert!((vectorised(|| dot(&a, &b)) - plain).abs() < 1e-4);
    }

    #[test]
    fn the_approximations_agree_with_the_standard_library() {
        for x in (-2000..2000).map(|n| n as f32 / 100.0) {
            assert!((tanh(x) - x.tanh()).abs() < 1e-4);
            assert!((sigmoid(x) - 1.0 / (1.0 + (-x).exp())).abs() < 1e-4);
            assert!((log2(x.exp2()) - x).abs() < 2e-4);
        }
    }
}
