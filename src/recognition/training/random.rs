//! Seeded choices, so that the same data always gives the same model.

/// An xorshift generator with a multiplied output (Vigna's xorshift64*).
pub(super) struct Random(u64);

impl Random {
    pub fn new(seed: usize) -> Self {
        Self((seed as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15))
    }

    pub fn between(&mut self, low: f32, high: f32) -> f32 {
        self.0 ^= self.0 >> 12;
        self.0 ^= self.0 << 25;
        self.0 ^= self.0 >> 27;
        low + (high - low) * (self.0.wrapping_mul(0x2545_f491_4f6c_dd1d) >> 40) as f32 / (1 << 24) as f32
    }

    /// From 0 up to, but not including, `count`; 0 when that is 0.
    pub fn below(&mut self, count: usize) -> usize {
        (self.between(0.0, count as f32) as usize).min(count.saturating_sub(1))
    }

    pub fn chance(&mut self, probability: f32) -> bool {
        self.between(0.0, 1.0) < probability
    }

    /// Bell-shaped around 0, with this standard deviation.
    pub fn around_zero(&mut self, deviation: f32) -> f32 {
        deviation * (0..3).map(|_| self.between(-1.0, 1.0)).sum::<f32>()
    }
}
