//! Eight floats at a time, on whatever this processor has: AVX2, found at run time, or else SSE2 or NEON.
//!
//! Nothing here fuses or reorders arithmetic, so every processor gives the same bits.

use wide::f32x8;

pub type Eight = [f32; 8];

pub trait Simd: Copy {
    fn add(self, a: Eight, b: Eight) -> Eight;
    fn mul(self, a: Eight, b: Eight) -> Eight;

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
}

#[cfg(target_arch = "x86_64")]
impl Simd for pulp::x86::V3 {
    #[inline(always)]
    fn add(self, a: Eight, b: Eight) -> Eight {
        pulp::cast(self.add_f32x8(pulp::cast(a), pulp::cast(b)))
    }

    #[inline(always)]
    fn mul(self, a: Eight, b: Eight) -> Eight {
        pulp::cast(self.mul_f32x8(pulp::cast(a), pulp::cast(b)))
    }
}

/// Evaluates `$work` with `$simd` the best [`Simd`] there is. Plain loops inlined into it get the same instructions.
macro_rules! vectorised {
    (|$simd:pat_param| $work:expr) => {
        match () {
            #[cfg(target_arch = "x86_64")]
            () if let Some(avx2) = pulp::x86::V3::try_new() => {
                let $simd = avx2;
                avx2.vectorize(
                    #[inline(always)]
                    || $work,
                )
            }
            () => {
                let $simd = $crate::pitch::simd::Baseline;
                $work
            }
        }
    };
}

pub(super) use vectorised;
