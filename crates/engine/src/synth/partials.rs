//! Timbres: the level of each partial.

use std::str::FromStr;

/// The amplitudes, from 0 to 1, of the partials at 1 to 10 times the fundamental.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Partials(pub [f32; Partials::COUNT]);

impl Partials {
    pub const COUNT: usize = 10;

    /// The same balance, turned down if need be so that it is no louder than one partial at full level.
    pub(super) fn limited(self) -> Self {
        let levels = self.0.map(unit);
        let power: f32 = levels.iter().map(|level| level * level).sum();
        Self(levels.map(|level| level / power.sqrt().max(1.0)))
    }
}

/// A level kept within 0 to 1. What is not a number is 0.
pub(super) fn unit(level: f32) -> f32 {
    if level > 0.0 { level.min(1.0) } else { 0.0 }
}

impl Default for Partials {
    fn default() -> Self {
        Preset::Flute.partials()
    }
}

/// Reads `1,0.5,0.25`. Partials that are left out are silent.
impl FromStr for Partials {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let mut levels = [0.0; Self::COUNT];
        for (index, word) in text.split(',').map(str::trim).enumerate() {
            let slot = levels.get_mut(index).ok_or_else(|| format!("there are only {} partials", Self::COUNT))?;
            let level = word.parse().ok().filter(|level| (0.0..=1.0).contains(level));
            *slot = level.ok_or_else(|| format!("partial {} is `{word}`, not a level from 0 to 1", index + 1))?;
        }
        Ok(Self(levels))
    }
}

/// Timbres to sing with. Each keeps a strong fundamental, so that its pitch is easy to match.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Preset {
    Flute,
    Reed,
    Bowed,
    Organ,
    Hum,
    Sine,
}

impl Preset {
    pub const ALL: [Self; 6] = [Self::Flute, Self::Reed, Self::Bowed, Self::Organ, Self::Hum, Self::Sine];

    pub const fn partials(self) -> Partials {
        Partials(match self {
            Self::Flute => [1.0, 0.4, 0.28, 0.1, 0.07, 0.03, 0.02, 0.01, 0.0, 0.0],
            Self::Reed => [1.0, 0.05, 0.6, 0.08, 0.35, 0.06, 0.15, 0.03, 0.06, 0.01],
            Self::Bowed => [1.0, 0.7, 0.45, 0.4, 0.25, 0.2, 0.16, 0.1, 0.07, 0.04],
            Self::Organ => [1.0, 0.75, 0.35, 0.45, 0.0, 0.15, 0.0, 0.2, 0.0, 0.0],
            Self::Hum => [1.0, 0.25, 0.06, 0.02, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0],
            Self::Sine => [1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0],
        })
    }
}
