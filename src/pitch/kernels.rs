//! The loops that the tracker spends its time in.

use super::simd::{Eight, Simd};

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

/// [`add_rows`] for eight sets of scales at once, one in each lane, so that each weight is loaded only once.
///
/// The sums begin from `bias`. They are a multiple of eight, and may be fewer than a row's columns.
#[inline(always)]
pub fn weigh_by_eight<const OUT: usize>(
    simd: impl Simd,
    sums: &mut [Eight],
    bias: &[f32; OUT],
    scales: &[Eight],
    rows: &[f32],
) {
    for (block, (stored, bias)) in sums.as_chunks_mut::<8>().0.iter_mut().zip(bias.as_chunks::<8>().0).enumerate() {
        let mut sums = [[0.0; 8]; 8];
        sums.iter_mut().zip(bias).for_each(|(sum, &bias)| *sum = [bias; 8]);
        for (&scale, row) in scales.iter().zip(rows.as_chunks::<OUT>().0) {
            for (sum, &weight) in sums.iter_mut().zip(&row.as_chunks::<8>().0[block]) {
                *sum = simd.add_product(*sum, [weight; 8], scale);
            }
        }
        *stored = sums;
    }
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

#[inline(always)]
pub fn dot(simd: impl Simd, a: &[f32], b: &[f32]) -> f32 {
    let mut sums = [[0.0; 8]; 2];
    for (a, b) in a.as_chunks::<8>().0.as_chunks::<2>().0.iter().zip(b.as_chunks::<8>().0.as_chunks::<2>().0) {
        sums = [simd.add_product(sums[0], a[0], b[0]), simd.add_product(sums[1], a[1], b[1])];
    }
    let sum = simd.add(sums[0], sums[1]);
    ((sum[0] + sum[4]) + (sum[2] + sum[6])) + ((sum[1] + sum[5]) + (sum[3] + sum[7]))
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
    use super::super::simd::{Baseline, vectorised};
    use super::*;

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
    fn weighing_by_eight_agrees_with_the_plain_loop() {
        let (scales, rows) = (wobble(8 * 5, 0.7), wobble(5 * 16, 0.013));
        let plain = |index: usize| {
            1.0 + (0..5).map(|row| scales[8 * row + index % 8] * rows[16 * row + index / 8]).sum::<f32>()
        };
        assert_plain!(plain, [0.0; 128], |simd, sums| {
            weigh_by_eight(simd, sums.as_chunks_mut().0, &[1.0; 16], scales.as_chunks().0, &rows)
        });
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
        let (a, b) = (wobble(240, 0.7), wobble(240, 0.013));
        let plain = |_| a.iter().zip(&b).map(|(a, b)| a * b).sum::<f32>();
        assert_plain!(plain, [0.0], |simd, sum| sum.fill(dot(simd, &a, &b)));
    }

    #[test]
    fn the_sum_and_the_least_take_in_every_value() {
        assert_eq!(sum_and_least(&[3.0, 1.0, 4.0, 1.0, 5.0, 9.0, -2.0]), (21.0, -2.0));
    }
}
