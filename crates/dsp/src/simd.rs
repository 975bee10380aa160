//! Eight or sixteen numbers at a time, on whatever this processor has: AVX-512 or AVX2, found at run time, or else SSE2
//! or NEON.
//!
//! Nothing here reorders arithmetic, and only [`Simd::fused_add_product`] fuses it. Code without that gives the same
//! bits on every processor.

use pulp::cast;
#[cfg(target_arch = "x86_64")]
pub use pulp::x86::{V3 as Avx2, V4 as Avx512};
use wide::{f32x8, i16x16, i32x8};

pub type Eight = [f32; 8];
pub type Sixteen = [f32; 16];
pub type Pairs = [[i16; 2]; 16];
pub type Sums = [i32; 16];

pub trait Simd: Copy {
    /// Whether a [`Sixteen`] is one register, of which there are 32. If not, a kernel has room for a quarter as many.
    const IS_WIDE: bool = false;

    fn add(self, a: Eight, b: Eight) -> Eight;
    fn mul(self, a: Eight, b: Eight) -> Eight;
    fn max(self, a: Eight, b: Eight) -> Eight;
    /// `sum + a b`, rounded once where the processor can.
    fn fused_add_product(self, sum: Sixteen, a: Sixteen, b: Sixteen) -> Sixteen;
    /// Adds to each sum the two products of its pairs.
    fn add_pair_products(self, sums: Sums, a: Pairs, b: Pairs) -> Sums;

    #[inline(always)]
    fn wide_add(self, a: Sixteen, b: Sixteen) -> Sixteen {
        let [a, b] = [halves(a), halves(b)];
        cast([self.add(a[0], b[0]), self.add(a[1], b[1])])
    }

    #[inline(always)]
    fn wide_mul(self, a: Sixteen, b: Sixteen) -> Sixteen {
        let [a, b] = [halves(a), halves(b)];
        cast([self.mul(a[0], b[0]), self.mul(a[1], b[1])])
    }

    #[inline(always)]
    fn wide_max(self, a: Sixteen, b: Sixteen) -> Sixteen {
        let [a, b] = [halves(a), halves(b)];
        cast([self.max(a[0], b[0]), self.max(a[1], b[1])])
    }

    #[inline(always)]
    fn repeated(self, pair: [i16; 2]) -> Pairs {
        cast([cast::<_, u32>(pair); 16])
    }

    #[inline(always)]
    fn add_product(self, sum: Eight, a: Eight, b: Eight) -> Eight {
        self.add(sum, self.mul(a, b))
    }

    #[inline(always)]
    fn wide_add_product(self, sum: Sixteen, a: Sixteen, b: Sixteen) -> Sixteen {
        self.wide_add(sum, self.wide_mul(a, b))
    }
}

#[inline(always)]
pub fn halves(values: Sixteen) -> [Eight; 2] {
    cast(values)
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
    fn fused_add_product(self, sum: Sixteen, a: Sixteen, b: Sixteen) -> Sixteen {
        let [sum, a, b]: [[f32x8; 2]; 3] = cast([sum, a, b]);
        cast([a[0].mul_add(b[0], sum[0]), a[1].mul_add(b[1], sum[1])])
    }

    #[inline(always)]
    fn add_pair_products(self, sums: Sums, a: Pairs, b: Pairs) -> Sums {
        let (sums, [a, b]): ([i32x8; 2], [[i16x16; 2]; 2]) = (cast(sums), cast([a, b]));
        cast([sums[0] + a[0].dot(b[0]), sums[1] + a[1].dot(b[1])])
    }
}

#[cfg(target_arch = "x86_64")]
impl Simd for Avx2 {
    #[inline(always)]
    fn add(self, a: Eight, b: Eight) -> Eight {
        cast(self.add_f32x8(cast(a), cast(b)))
    }

    #[inline(always)]
    fn mul(self, a: Eight, b: Eight) -> Eight {
        cast(self.mul_f32x8(cast(a), cast(b)))
    }

    #[inline(always)]
    fn max(self, a: Eight, b: Eight) -> Eight {
        cast(self.max_f32x8(cast(a), cast(b)))
    }

    #[inline(always)]
    fn fused_add_product(self, sum: Sixteen, a: Sixteen, b: Sixteen) -> Sixteen {
        let [sum, a, b]: [[pulp::f32x8; 2]; 3] = [cast(sum), cast(a), cast(b)];
        cast([self.mul_add_f32x8(a[0], b[0], sum[0]), self.mul_add_f32x8(a[1], b[1], sum[1])])
    }

    #[inline(always)]
    fn add_pair_products(self, sums: Sums, a: Pairs, b: Pairs) -> Sums {
        let [sums, a, b]: [[std::arch::x86_64::__m256i; 2]; 3] = [cast(sums), cast(a), cast(b)];
        let products = [self.avx2._mm256_madd_epi16(a[0], b[0]), self.avx2._mm256_madd_epi16(a[1], b[1])];
        cast([self.avx2._mm256_add_epi32(sums[0], products[0]), self.avx2._mm256_add_epi32(sums[1], products[1])])
    }
}

#[cfg(target_arch = "x86_64")]
impl Simd for Avx512 {
    const IS_WIDE: bool = true;

    #[inline(always)]
    fn add(self, a: Eight, b: Eight) -> Eight {
        Simd::add(*self, a, b)
    }

    #[inline(always)]
    fn mul(self, a: Eight, b: Eight) -> Eight {
        Simd::mul(*self, a, b)
    }

    #[inline(always)]
    fn max(self, a: Eight, b: Eight) -> Eight {
        Simd::max(*self, a, b)
    }

    #[inline(always)]
    fn wide_add(self, a: Sixteen, b: Sixteen) -> Sixteen {
        cast(self.add_f32x16(cast(a), cast(b)))
    }

    #[inline(always)]
    fn wide_mul(self, a: Sixteen, b: Sixteen) -> Sixteen {
        cast(self.mul_f32x16(cast(a), cast(b)))
    }

    #[inline(always)]
    fn wide_max(self, a: Sixteen, b: Sixteen) -> Sixteen {
        cast(self.max_f32x16(cast(a), cast(b)))
    }

    #[inline(always)]
    fn fused_add_product(self, sum: Sixteen, a: Sixteen, b: Sixteen) -> Sixteen {
        cast(self.mul_add_f32x16(cast(a), cast(b), cast(sum)))
    }

    #[inline(always)]
    fn add_pair_products(self, sums: Sums, a: Pairs, b: Pairs) -> Sums {
        cast(self.avx512f._mm512_add_epi32(cast(sums), self.avx512bw._mm512_madd_epi16(cast(a), cast(b))))
    }
}

/// The first processors with AVX-512 slow their clock for it, and with it the rest of the host. They lack VBMI2.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
pub fn avx512() -> Option<Avx512> {
    Avx512::try_new().filter(|_| is_x86_feature_detected!("avx512vbmi2"))
}

/// A bit for each of the eight values after the first that is above the floor and the one before it, and no lower than the next.
#[inline(always)]
pub fn summit_bits(values: &[f32], floor: f32) -> u32 {
    let eight = |first: usize| f32x8::from_array(std::array::from_fn(|lane| values[first + lane]));
    (eight(1).simd_gt(eight(0).fast_max(f32x8::splat(floor))) & eight(1).simd_ge(eight(2))).to_bitmask()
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
            () if let Some(avx512) = $crate::simd::avx512() => {
                let $simd = avx512;
                avx512.vectorize($crate::simd::called_once(
                    #[inline(always)]
                    || $work,
                ))
            }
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

/// The value of `$work` with each [`Simd`] that this processor has, [`Baseline`] first.
#[cfg(test)]
macro_rules! with_each_simd {
    (|$simd:ident| $work:expr) => {{
        let $simd = $crate::simd::Baseline;
        let results = [$work].into_iter();
        #[cfg(target_arch = "x86_64")]
        let results = results
            .chain($crate::simd::Avx2::try_new().map(|$simd| $work))
            .chain($crate::simd::Avx512::try_new().map(|$simd| $work));
        results.collect::<Vec<_>>()
    }};
}
#[cfg(test)]
pub(crate) use with_each_simd;
