//! The loops that nearly all the time goes into.

use crate::simd::{Baseline, Eight, Simd, Sixteen, halves};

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

/// The runs of [`LANES`] samples that [`correlate`] takes in.
pub const RUNS: usize = 4;
/// Keeps the sums of products clear of denormals.
const SPECK: f32 = 1e-28;

/// For each run from the last to the first, multiplies the sum at each lag by its `keep`, and adds the products of the
/// run's samples with those that lag further on. The number of lags is a multiple of 32.
///
/// Loads are slow for being unaligned, so each serves several samples.
#[inline(always)]
pub fn correlate<S: Simd>(simd: S, sums: &mut [f32], keep: &[f32], samples: &[f32]) {
    if S::IS_WIDE {
        let done = correlate_runs::<4>(simd, sums, keep, samples, 0);
        correlate_runs::<2>(simd, sums, keep, samples, done);
    } else {
        for run in (0..RUNS).rev() {
            let done = correlate_run::<8>(simd, sums, keep, &samples[run * LANES..], 0);
            correlate_run::<4>(simd, sums, keep, &samples[run * LANES..], done);
        }
    }
}

/// Goes from lag `first` on, and says where it stopped.
#[inline(always)]
fn correlate_runs<const VECTORS: usize>(
    simd: impl Simd,
    sums: &mut [f32],
    keep: &[f32],
    samples: &[f32],
    mut first: usize,
) -> usize {
    for sums in sums[first..].as_chunks_mut::<16>().0.as_chunks_mut::<VECTORS>().0 {
        let mut parts = [[[SPECK; 16]; VECTORS]; RUNS];
        for index in 0..8 {
            let lagged = &samples[first + index..][..16 * (VECTORS + RUNS - 1) + 8];
            let (nearer, further) = (lagged.as_chunks().0, lagged[8..].as_chunks().0);
            for run in 0..RUNS {
                let (near, far) = ([samples[run * LANES + index]; 16], [samples[run * LANES + index + 8]; 16]);
                for vector in 0..VECTORS {
                    let both =
                        simd.wide_add_product(simd.wide_mul(near, nearer[run + vector]), far, further[run + vector]);
                    parts[run][vector] = simd.wide_add(parts[run][vector], both);
                }
            }
        }
        let keep = keep[first..][..16 * VECTORS].as_chunks().0;
        for vector in 0..VECTORS {
            for run in (0..RUNS).rev() {
                sums[vector] = simd.wide_add_product(parts[run][vector], keep[vector], sums[vector]);
            }
        }
        first += 16 * VECTORS;
    }
    first
}

#[inline(always)]
fn correlate_run<const VECTORS: usize>(
    simd: impl Simd,
    sums: &mut [f32],
    keep: &[f32],
    samples: &[f32],
    mut first: usize,
) -> usize {
    for sums in sums[first..].as_chunks_mut::<8>().0.as_chunks_mut::<VECTORS>().0 {
        let mut parts = [[SPECK; 8]; VECTORS];
        for index in 0..8 {
            let (lagged, _) = samples[first + index..][..8 * (VECTORS + 1)].as_chunks();
            let (near, far) = ([samples[index]; 8], [samples[index + 8]; 8]);
            for vector in 0..VECTORS {
                let both = simd.add_product(simd.mul(near, lagged[vector]), far, lagged[vector + 1]);
                parts[vector] = simd.add(parts[vector], both);
            }
        }
        let keep = keep[first..][..8 * VECTORS].as_chunks().0;
        for vector in 0..VECTORS {
            sums[vector] = simd.add_product(parts[vector], keep[vector], sums[vector]);
        }
        first += 8 * VECTORS;
    }
    first
}

/// `STEPS` times over, multiplies each sum by its `keep`, then adds `fresh` of the step and of the index
/// of the sum's group of sixteen.
#[inline(always)]
pub fn decay<const STEPS: usize>(
    simd: impl Simd,
    sums: &mut [f32],
    keep: &[f32],
    fresh: impl Fn(usize, usize) -> Sixteen,
) {
    for (group, (sum, &keep)) in sums.as_chunks_mut().0.iter_mut().zip(keep.as_chunks().0).enumerate() {
        let mut decayed = *sum;
        for step in 0..STEPS {
            decayed = simd.wide_add_product(fresh(step, group), keep, decayed);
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

/// As [`dot`], with fused multiply-adds, for lengths that are multiples of 48.
#[inline(always)]
pub fn fused_dot(simd: impl Simd, a: &[f32], b: &[f32]) -> f32 {
    let mut sums = [[0.0; 16]; 3];
    for (a, b) in a.as_chunks::<16>().0.as_chunks::<3>().0.iter().zip(b.as_chunks::<16>().0.as_chunks::<3>().0) {
        for vector in 0..3 {
            sums[vector] = simd.fused_add_product(sums[vector], a[vector], b[vector]);
        }
    }
    let [low, high] = halves(simd.wide_add(simd.wide_add(sums[0], sums[1]), sums[2]));
    total(simd.add(low, high))
}

#[inline(always)]
fn total(sum: Eight) -> f32 {
    ((sum[0] + sum[4]) + (sum[2] + sum[6])) + ((sum[1] + sum[5]) + (sum[3] + sum[7]))
}

/// The weighted sum of `rows`, laid end to end, with fused multiply-adds. Each is as long as `out`, a multiple of 288.
#[inline(always)]
pub fn mix_rows<S: Simd>(simd: S, rows: &[f32], weights: &[f32], out: &mut [f32]) {
    match S::IS_WIDE {
        true => mix_columns::<18>(simd, rows, weights, out),
        false => mix_columns::<6>(simd, rows, weights, out),
    }
}

#[inline(always)]
fn mix_columns<const VECTORS: usize>(simd: impl Simd, rows: &[f32], weights: &[f32], out: &mut [f32]) {
    let length = out.len() / 16;
    for (block, out) in out.as_chunks_mut::<16>().0.as_chunks_mut::<VECTORS>().0.iter_mut().enumerate() {
        let mut sums = [[0.0; 16]; VECTORS];
        for (row, &weight) in rows.as_chunks::<16>().0.chunks_exact(length).zip(weights) {
            for (sum, &value) in sums.iter_mut().zip(&row[VECTORS * block..][..VECTORS]) {
                *sum = simd.fused_add_product(*sum, [weight; 16], value);
            }
        }
        *out = sums;
    }
}

/// The greatest magnitude among some values.
#[inline(always)]
pub fn largest(simd: impl Simd, values: &[f32]) -> f32 {
    let ((pairs, odd), rest) = (values.as_chunks::<16>().0.as_chunks::<2>(), values.as_chunks::<16>().1);
    let mut most = [[0.0; 16]; 2];
    for &[first, second] in pairs {
        most = [larger(simd, most[0], first), larger(simd, most[1], second)];
    }
    if let &[last] = odd {
        most[0] = larger(simd, most[0], last);
    }
    let ([low, high], (eight, rest)) = (halves(simd.wide_max(most[0], most[1])), rest.as_chunks::<8>());
    let mut most = simd.max(low, high);
    if let &[last] = eight {
        most = simd.max(most, simd.max(last, simd.mul(last, [-1.0; 8])));
    }
    // Floats of one sign are ordered as their bits are, and integers are compared sooner.
    f32::from_bits(most.iter().chain(rest).fold(0, |most, value| most.max(value.abs().to_bits())))
}

#[inline(always)]
fn larger(simd: impl Simd, most: Sixteen, values: Sixteen) -> Sixteen {
    simd.wide_max(most, simd.wide_max(values, simd.wide_mul(values, [-1.0; 16])))
}

/// Unlike `Iterator::sum`, it does not wait for each addition before the next.
#[inline(always)]
pub fn sum(values: &[f32]) -> f32 {
    let (whole, rest) = values.as_chunks::<8>();
    total(whole.iter().fold([0.0; 8], |sums, &eight| Baseline.add(sums, eight))) + rest.iter().sum::<f32>()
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
    use crate::simd::with_each_simd;

    fn wobble(length: usize, step: f32) -> Vec<f32> {
        (0..length).map(|n| (n as f32 * n as f32 * step).sin()).collect()
    }

    /// Checks that every set of instructions gives the same bits, and that those are near the plain loop's.
    macro_rules! assert_plain {
        ($plain:expr, $start:expr, |$simd:ident, $out:ident| $kernel:expr) => {{
            let all = with_each_simd!(|$simd| {
                let mut $out = $start;
                $kernel;
                $out
            });
            assert!(all.iter().all(|results| *results == all[0]));
            assert!(all[0].iter().enumerate().all(|(index, value)| (value - $plain(index)).abs() < 1e-4));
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
        let (rows, weights, vector) = (wobble(7 * 288, 0.013), wobble(7, 0.7), wobble(288, 0.3));
        for (mixed, dot) in with_each_simd!(|simd| {
            let mut mixed = [9.0; 288];
            mix_rows(simd, &rows, &weights, &mut mixed);
            (mixed, fused_dot(simd, &rows, &vector))
        }) {
            let plain = |column: usize| (0..7).map(|row| rows[288 * row + column] * weights[row]).sum::<f32>();
            assert!(mixed.iter().enumerate().all(|(column, got)| (got - plain(column)).abs() < 1e-4));
            assert!((dot - rows.iter().zip(&vector).map(|(a, b)| a * b).sum::<f32>()).abs() < 1e-4);
        }
    }

    #[test]
    fn the_correlation_agrees_with_the_plain_loop() {
        let (samples, keep) = (wobble(352 + RUNS * LANES, 0.013), wobble(352, 0.3));
        let plain = |lag: usize| {
            let product = |n: usize| keep[lag].powi((n / LANES) as i32) * samples[n] * samples[n + lag];
            keep[lag].powi(RUNS as i32) + (0..RUNS * LANES).map(product).sum::<f32>()
        };
        assert_plain!(plain, [1.0; 352], |simd, sums| correlate(simd, &mut sums, &keep, &samples));
    }

    #[test]
    fn the_largest_and_the_sum_take_in_every_value() {
        for (length, at) in (1..70).flat_map(|length| (0..length).map(move |at| (length, at))) {
            let mut values = vec![1.0; length];
            values[at] = -3.0;
            assert_plain!(|_| 3.0, [0.0], |simd, most| most.fill(largest(simd, &values)));
            assert_eq!(sum(&values), length as f32 - 4.0);
        }
    }

    #[test]
    fn decay_agrees_with_the_plain_loop() {
        let keep = wobble(32, 0.3);
        let plain = |index: usize| (2.0 * keep[index] + (index / 16) as f32) * keep[index] + (index / 16 + 1) as f32;
        let fresh = |step: usize, group: usize| [(step + group) as f32; 16];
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
