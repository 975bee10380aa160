//! A bound on how often something may happen.

use std::time::Instant;

/// A token bucket.
pub struct Budget {
    per_second: f64,
    burst: f64,
    left: f64,
    filled: Instant,
}

impl Budget {
    pub fn new(per_second: f64, burst: f64, now: Instant) -> Self {
        Self { per_second, burst, left: burst, filled: now }
    }

    /// Whether there is room for one more now, which is then counted.
    pub fn spend(&mut self, now: Instant) -> bool {
        let earned = now.saturating_duration_since(self.filled).as_secs_f64() * self.per_second;
        (self.left, self.filled) = ((self.left + earned).min(self.burst), now);
        let affordable = self.left >= 1.0;
        self.left -= f64::from(u8::from(affordable));
        affordable
    }
}
