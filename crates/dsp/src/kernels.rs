//! The loops that nearly all the time goes into.

use crate::simd::{Eight, Simd};

/// The lengths that the kernels run along are multiples of this.
pub const LANES: usize = 16;

/// A row, as its start among the rows, and what to multiply it by.
pub type Term = (u32, f32);

/// Adds each term to `sums`.
#[inline(always)]
pub fn add_rows(simd: impl Simd, sums: &mut [f32], terms: &[Term], rows: &[f32]) {
    let done = add_columns::<8>(simd, sums, terms, rows);
    let done = done + add_columns::<6>(simd, &mut sums[done..], terms, &rows[done..]);
    add_columns::<2>(simd, &mut sums[done..], terms, &rows[done..]);
}

/// Takes as many columns at a time as stay in registers, and returns how many it did.
#[inline(always)]
fn add_columns<const VECTORS: usize>(simd: impl Simd, sums: &mut [f32], terms: &[Term], rows: &[f32]) -> usize {
    let (blocks, _) = sums.as_chunks_mut::<8>().0.as_chunks_mut::<VECTORS>();
    for (block, stored) in blocks.iter_mut().enumerate() {
        let mut sums = *stored;
        for &(start, scale) in terms {
            let (row, _) = rows[start as usize + block * 8 * VECTORS..][..8 * VECTORS].as_chunks();
            for vector in 0..VECTORS {
                sums[vector] = simd.add_product(sums[vector], [scale; 8], row[vector]);
            }
        }
        *stored = sums;
    }
    blocks.len() * 8 * VECTORS
}

/// Adds to the sum at each lag the products of the first [`LANES`] samples with those that lag further on.
///
/// This is [`add_rows`] with rows one sample apart, but each load, slow for being unaligned, serves two samples. The number of
/// lags is a multiple of 32.
#[inline(always)]
pub fn correlate(simd: impl Simd, sums: &mut [f32], samples: &[f32]) {
    let done = correlate_lags::<8>(simd, sums, samples, 0);
    correlate_lags::<4>(simd, &mut sums[done..], samples, done);
}

#[inline(always)]
fn correlate_lags<const VECTORS: usize>(simd: impl Simd, sums: &mut [f32], samples: &[f32], first: usize) -> usize {
    let (blocks, _) = sums.as_chunks_mut::<8>().0.as_chunks_mut::<VECTORS>();
    for (block, stored) in blocks.iter_mut().enumerate() {
        let mut sums = *stored;
        for index in 0..8 {
            let (lagged, _) = samples[first + block * 8 * VECTORS + index..][..8 * (VECTORS + 1)].as_chunks();
            let (near, far) = ([samples[index]; 8], [samples[index + 8]; 8]);
            for vector in 0..VECTORS {
                let both = simd.add_product(simd.mul(near, lagged[vector]), far, lagged[vector + 1]);
                sums[vector] = simd.add(sums[vector], both);
            }
        }
        *stored = sums;
    }
    blocks.len() * 8 * VECTORS
}

/// `STEPS` times over, multiplies each sum by its `keep`, then adds `fresh` of the step and of the index
/// of the sum's group of eight.
#[inline(always)]
pub fn decay<const STEPS: usize>(
    simd: impl Simd,
    sums: &mut [f32],
    keep: &[f32],
    fresh: impl Fn(usize, usize) -> Eight,
) {
    for (group, (sum, &keep)) in sums.as_chunks_mut().0.iter_mut().zip(keep.as_chunks().0).enumerate() {
        let mut decayed = *sum;
        for step in 0..STEPS {
            decayed = simd.add_product(fresh(step, group), keep, decayed);
        }
        *sum = decayed;
    }
}

/// The length of `a` is a multiple of eight.
#[inline(always)]
pub fn dot(simd: impl Simd, a: &[f32], b: &[f32]) -> f32 {
    let ((pairs, odd), mut sums) = (a.as_chunks::<8>().0.as_chunks::<2>(), [[0.0; 8]; 2]);
    let (other_pairs, other_odd) = b[..a.len()].as_chunks::<8>().0.as_chunks::<2>();
    for (a, b) in pairs.iter().zip(other_pairs) {
        sums = [simd.add_product(sums[0], a[0], b[0]), simd.add_product(sums[1], a[1], b[1])];
    }
    if let ([a], [b]) = (odd, other_odd) {
        sums[0] = simd.add_product(sums[0], *a, *b);
    }
    total(simd.add(sums[0], sums[1]))
}

/// As [`dot`], with fused multiply-adds, for lengths that are multiples of 24.
#[inline(always)]
pub fn fused_dot(simd: impl Simd, a: &[f32], b: &[f32]) -> f32 {
    let mut sums = [[0.0; 8]; 3];
    for (a, b) in a.as_chunks::<8>().0.as_chunks::<3>().0.iter().zip(b.as_chunks::<8>().0.as_chunks::<3>().0) {
        for vector in 0..3 {
            sums[vector] = simd.fused_add_product(sums[vector], a[vector], b[vector]);
        }
    }
    total(simd.add(simd.add(sums[0], sums[1]), sums[2]))
}

#[inline(always)]
fn total(sum: Eight) -> f32 {
    ((sum[0] + sum[4]) + (sum[2] + sum[6])) + ((sum[1] + sum[5]) + (sum[3] + sum[7]))
}

/// The weighted sum of `rows`, laid end to end, with fused multiply-adds. Each is as long as `out`, a multiple of 48.
#[inline(always)]
pub fn mix_rows(simd: impl Simd, rows: &[f32], weights: &[f32], out: &mut [f32]) {
    let length = out.len() / 8;
    for (block, out) in out.as_chunks_mut::<8>().0.as_chunks_mut::<6>().0.iter_mut().enumerate() {
        let mut sums = [[0.0; 8]; 6];
        for (row, &weight) in rows.as_chunks::<8>().0.chunks_exact(length).zip(weights) {
            for (sum, &value) in sums.iter_mut().zip(&row[6 * block..][..6]) {
                *sum = simd.fused_add_product(*sum, [weight; 8], value);
            }
        }
        *out = sums;
    }
}

/// The sum and the least of some values.
#[inline(always)]
pub fn sum_and_least(values: &[f32]) -> (f32, f32) {
    let lesser = |a: f32, b: f32| if a < b { a } else { b };
    let (mut sums, mut least) = ([0.0; 4], [f32::MAX; 4]);
    let (whole, rest) = values.as_chunks::<4>();
    for four in whole {
        for lane in 0..4 {
            (sums[lane], least[lane]) = (sums[lane] + four[lane], lesser(least[lane], four[lane]));
        }
    }
    (sums.iter().chain(rest).sum(), least.iter().chain(rest).copied().fold(f32::MAX, lesser))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::Baseline;
    use crate::vectorised;

    fn wobble(length: usize, step: f32) -> Vec<f32> {
        (0..length).map(|n| (n as f32 * n as f32 * step).sin()).collect()
    }

    /// Checks that the baseline and the best instructions give the same bits, and that those are near the plain loop's.
    macro_rules! assert_plain {
        ($plain:expr, $start:expr, |$simd:ident, $out:ident| $kernel:expr) => {{
            let best = {
                let mut $out = $start;
                vectorised!(|$simd| $kernel);
                $out
            };
            let baseline = {
                let (mut $out, $simd) = ($start, Baseline);
                $kernel;
                $out
            };
            assert_eq!(best, baseline);
            assert!(best.iter().enumerate().all(|(index, value)| (value - $plain(index)).abs() < 1e-4));
        }};
    }

    #[test]
    fn adding_rows_agrees_with_the_plain_loop() {
        for (width, stride) in [(16, 16), (48, 48), (96, 96), (256, 256), (64, 1)] {
            let (scales, rows) = (wobble(19, 0.7), wobble(18 * stride + width, 0.013));
            let plain = |column: usize| 1.0 + (0..19).map(|row| scales[row] * rows[row * stride + column]).sum::<f32>();
            let terms: Vec<Term> = (0..).step_by(stride).zip(scales.iter().copied()).collect();
            assert_plain!(plain, vec![1.0; width], |simd, sums| add_rows(simd, &mut sums, &terms, &rows));
        }
    }

    #[test]
    fn the_products_with_a_matrix_agree_with_plain_loops() {
        let (rows, weights, vector) = (wobble(7 * 96, 0.013), wobble(7, 0.7), wobble(96, 0.3));
        let (mut mixed, mut dots) = ([[9.0; 96]; 2], [0.0; 2]);
        vectorised!(|simd| mix_rows(simd, &rows, &weights, &mut mixed[0]));
        mix_rows(Baseline, &rows, &weights, &mut mixed[1]);
        for (column, got) in mixed.iter().flat_map(|mixed| mixed.iter().enumerate()) {
            assert!((got - (0..7).map(|row| rows[96 * row + column] * weights[row]).sum::<f32>()).abs() < 1e-4);
        }
        dots[0] = vectorised!(|simd| fused_dot(simd, &rows, &vector));
        dots[1] = fused_dot(Baseline, &rows, &vector);
        assert!(dots.iter().all(|dot| (dot - rows.iter().zip(&vector).map(|(a, b)| a * b).sum::<f32>()).abs() < 1e-4));
    }

    #[test]
    fn the_correlation_agrees_with_the_plain_loop() {
        let samples = wobble(352 + LANES, 0.013);
        let plain = |lag: usize| 1.0 + (0..LANES).map(|n| samples[n] * samples[n + lag]).sum::<f32>();
        assert_plain!(plain, [1.0; 352], |simd, sums| correlate(simd, &mut sums, &samples));
    }

    #[test]
    fn decay_agrees_with_the_plain_loop() {
        let keep = wobble(32, 0.3);
        let plain = |index: usize| (2.0 * keep[index] + (index / 8) as f32) * keep[index] + (index / 8 + 1) as f32;
        let fresh = |step: usize, group: usize| [(step + group) as f32; 8];
        assert_plain!(plain, [2.0; 32], |simd, sums| decay::<2>(simd, &mut sums, &keep, fresh));
    }

    #[test]
    fn the_dot_product_agrees_with_the_plain_loop() {
        let (a, b) = (wobble(248, 0.7), wobble(248, 0.013));
        let plain = |_| a.iter().zip(&b).map(|(a, b)| a * b).sum::<f32>();
        assert_plain!(plain, [0.0], |simd, sum| sum.fill(dot(simd, &a, &b)));
    }

    #[test]
    fn the_sum_and_the_least_take_in_every_value() {
        assert_eq!(sum_and_least(&[3.0, 1.0, 4.0, 1.0, 5.0, 9.0, -2.0]), (21.0, -2.0));
    }
}
