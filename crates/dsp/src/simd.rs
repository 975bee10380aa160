//! Eight floats at a time, on whatever this processor has: AVX2, found at run time, or else SSE2 or NEON.
//!
//! Nothing here reorders arithmetic, and only [`Simd::fused_add_product`] fuses it. Code without that gives the same
//! bits on every processor.

#[cfg(target_arch = "x86_64")]
pub use pulp::x86::V3 as Avx2;
use wide::{f32x8, i16x16, i32x8};

pub type Eight = [f32; 8];
pub type Pairs = [[i16; 2]; 8];
pub type Sums = [i32; 8];

pub trait Simd: Copy {
    fn add(self, a: Eight, b: Eight) -> Eight;
    fn mul(self, a: Eight, b: Eight) -> Eight;
    fn max(self, a: Eight, b: Eight) -> Eight;
    /// `sum + a b`, rounded once where the processor can.
    fn fused_add_product(self, sum: Eight, a: Eight, b: Eight) -> Eight;
    /// Adds to each sum the two products of its pairs.
    fn add_pair_products(self, sums: Sums, a: Pairs, b: Pairs) -> Sums;

    #[inline(always)]
    fn repeated(self, pair: [i16; 2]) -> Pairs {
        pulp::cast([pulp::cast::<_, u32>(pair); 8])
    }

    #[inline(always)]
    fn add_product(self, sum: Eight, a: Eight, b: Eight) -> Eight {
        self.add(sum, self.mul(a, b))
    }
}

/// What every processor of the target has.
#[derive(Clone, Copy)]
pub struct Baseline;

impl Simd for Baseline {
    #[inline(always)]
    fn add(self, a: Eight, b: Eight) -> Eight {
        (f32x8::from_array(a) + f32x8::from_array(b)).to_array()
    }

    #[inline(always)]
    fn mul(self, a: Eight, b: Eight) -> Eight {
        (f32x8::from_array(a) * f32x8::from_array(b)).to_array()
    }

    #[inline(always)]
    fn max(self, a: Eight, b: Eight) -> Eight {
        f32x8::from_array(a).fast_max(f32x8::from_array(b)).to_array()
    }

    #[inline(always)]
    fn fused_add_product(self, sum: Eight, a: Eight, b: Eight) -> Eight {
        f32x8::from_array(a).mul_add(f32x8::from_array(b), f32x8::from_array(sum)).to_array()
    }

    #[inline(always)]
    fn add_pair_products(self, sums: Sums, a: Pairs, b: Pairs) -> Sums {
        (i32x8::from_array(sums) + i16x16::from_array(pulp::cast(a)).dot(i16x16::from_array(pulp::cast(b)))).to_array()
    }
}

#[cfg(target_arch = "x86_64")]
impl Simd for Avx2 {
    #[inline(always)]
    fn add(self, a: Eight, b: Eight) -> Eight {
        pulp::cast(self.add_f32x8(pulp::cast(a), pulp::cast(b)))
    }

    #[inline(always)]
    fn mul(self, a: Eight, b: Eight) -> Eight {
        pulp::cast(self.mul_f32x8(pulp::cast(a), pulp::cast(b)))
    }

    #[inline(always)]
    fn max(self, a: Eight, b: Eight) -> Eight {
        pulp::cast(self.max_f32x8(pulp::cast(a), pulp::cast(b)))
    }

    #[inline(always)]
    fn fused_add_product(self, sum: Eight, a: Eight, b: Eight) -> Eight {
        pulp::cast(self.mul_add_f32x8(pulp::cast(a), pulp::cast(b), pulp::cast(sum)))
    }

    #[inline(always)]
    fn add_pair_products(self, sums: Sums, a: Pairs, b: Pairs) -> Sums {
        let products = self.avx2._mm256_madd_epi16(pulp::cast(a), pulp::cast(b));
        pulp::cast(self.avx2._mm256_add_epi32(pulp::cast(sums), products))
    }
}

/// A bit for each of the eight values after the first that is above the one before it and no lower than the next.
#[inline(always)]
pub fn summit_bits(values: &[f32]) -> u32 {
    let eight = |first: usize| f32x8::from_array(std::array::from_fn(|lane| values[first + lane]));
    (eight(1).simd_gt(eight(0)) & eight(1).simd_ge(eight(2))).to_bitmask()
}

/// A closure that could be called again is reached through a shim, which may not be inlined, and then has no AVX2.
#[inline(always)]
pub fn called_once<R, F: FnOnce() -> R>(work: F) -> F {
    work
}

/// Evaluates `$work` with `$simd` the best [`Simd`] there is. Plain loops inlined into it get the same instructions.
#[macro_export]
macro_rules! vectorised {
    (|$simd:pat_param| $work:expr) => {
        match () {
            #[cfg(target_arch = "x86_64")]
            () if let Some(avx2) = $crate::simd::Avx2::try_new() => {
                let $simd = avx2;
                avx2.vectorize($crate::simd::called_once(
                    #[inline(always)]
                    || $work,
                ))
            }
            () => {
                let $simd = $crate::simd::Baseline;
                $work
            }
        }
    };
}
