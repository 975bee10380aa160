//! The settings that are one of a list.

use perde_tuning::{Grid, Makam, Scale, search_key};

use super::{DIVISIONS, Transitions, Voices};
use crate::midi::Mode;
use crate::pitch::Source;

pub trait Named: Copy + PartialEq + 'static {
    /// Each value, with the permanent id that projects store and the text that hosts show. The default comes first.
    /// Automation lanes store a place in this list, so its order is permanent too.
    const TABLE: &'static [(Self, &'static str, &'static str)];

    fn all() -> impl Iterator<Item = Self> {
        Self::TABLE.iter().map(|row| row.0)
    }

    /// The parameter's plain value for this variant.
    fn position(self) -> i32 {
        Self::TABLE.iter().position(|row| row.0 == self).unwrap_or(0) as i32
    }

    fn label(self) -> &'static str {
        Self::TABLE[self.position() as usize].2
    }

    /// Reads the spellings that are neither the id nor the label.
    fn from_alias(_text: &str) -> Option<Self> {
        None
    }

    /// Reads the id, the label or an alias, in any case and with or without Turkish letters.
    fn from_name(text: &str) -> Option<Self> {
        let key = search_key(text);
        let named = Self::TABLE.iter().find(|(_, id, label)| search_key(id) == key || search_key(label) == key);
        named.map(|row| row.0).or_else(|| Self::from_alias(text))
    }

    /// Reads what is typed into a parameter: a name, or else a place in the list.
    fn from_text(text: &str) -> Option<Self> {
        Self::from_name(text).or_else(|| Self::all().nth(text.trim().parse().ok()?))
    }
}

/// A choice of grid, without its divisions or its scale.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum GridName {
    #[default]
    Makam,
    Commas53,
    Aeu24,
    Folk17,
    Equal,
    Custom,
    Off,
}

impl GridName {
    /// As the command line and OSC read a grid: a name, or a number of equal steps. So `24` is 24 equal steps there,
    /// though a parameter, which has its steps apart, takes it for AEU.
    pub fn with_divisions(text: &str) -> Option<(Self, Option<u32>)> {
        match text.trim().parse::<f64>() {
            Ok(53.0) => Some((Self::Commas53, None)),
            Ok(steps) => DIVISIONS.contains(steps).then_some((Self::Equal, Some(steps.round() as u32))),
            Err(_) => Some((Self::from_name(text)?, None)),
        }
    }

    /// Until there is a `scale`, `Custom` is the makam's grid.
    pub fn grid(self, divisions: u32, scale: Option<&Scale>) -> Grid<'_> {
        match self {
            Self::Makam => Grid::Makam,
            Self::Commas53 => Grid::Commas53,
            Self::Aeu24 => Grid::Aeu24,
            Self::Folk17 => Grid::Folk17,
            Self::Equal => Grid::Equal(divisions),
            Self::Custom => scale.map_or(Grid::Makam, Grid::Custom),
            Self::Off => Grid::Off,
        }
    }
}

impl Named for GridName {
    const TABLE: &'static [(Self, &'static str, &'static str)] = &[
        (Self::Makam, "makam", "Makam"),
        (Self::Commas53, "53", "53 commas"),
        (Self::Aeu24, "aeu", "AEU 24"),
        (Self::Folk17, "folk", "Folk 17"),
        (Self::Equal, "equal", "Equal"),
        (Self::Custom, "custom", "Custom"),
        (Self::Off, "off", "Off"),
    ];

    fn from_alias(text: &str) -> Option<Self> {
        match text.trim() {
            "24" => Some(Self::Aeu24),
            "17" => Some(Self::Folk17),
            _ => None,
        }
    }
}

impl Named for Voices {
    const TABLE: &'static [(Self, &'static str, &'static str)] =
        &[(Self::Mono, "mono", "Mono"), (Self::Poly, "poly", "Poly")];
}

impl Named for Transitions {
    const TABLE: &'static [(Self, &'static str, &'static str)] =
        &[(Self::Glide, "glide", "Glide"), (Self::Step, "step", "Step")];
}

/// Whether the MIDI sounds as the performer does, or puts the karar where it is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PitchKind {
    Sounding,
    Written,
}

impl Named for PitchKind {
    const TABLE: &'static [(Self, &'static str, &'static str)] =
        &[(Self::Sounding, "sounding", "Sounding"), (Self::Written, "written", "Written")];
}

impl Named for Mode {
    const TABLE: &'static [(Self, &'static str, &'static str)] = &[
        (Self::Mpe, "mpe", "MPE"),
        (Self::Single, "single", "Single channel"),
        (Self::NoteExpression, "expression", "Note expression"),
    ];
}

impl Named for Source {
    const TABLE: &'static [(Self, &'static str, &'static str)] = &[
        (Self::Any, "any", "Any"),
        (Self::Voice, "voice", "Voice"),
        (Self::Ney, "ney", "Ney"),
        (Self::Oud, "oud", "Oud"),
        (Self::Tanbur, "tanbur", "Tanbur"),
        (Self::Kemence, "kemence", "Kemençe"),
        (Self::Kanun, "kanun", "Kanun"),
    ];

    fn from_alias(text: &str) -> Option<Self> {
        (search_key(text) == "ud").then_some(Self::Oud)
    }
}

impl Named for Option<Makam> {
    const TABLE: &'static [(Self, &'static str, &'static str)] = &{
        let mut table = [(None, "none", "None"); Makam::COUNT + 1];
        let mut index = 0;
        while let Some(makam) = Makam::from_index(index) {
            index += 1;
            table[index] = (Some(makam), makam.slug(), makam.name());
        }
        table
    };

    fn from_alias(text: &str) -> Option<Self> {
        Makam::parse(text).map(Some)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_grid_of_24_is_aeu_in_a_parameter_and_equal_steps_elsewhere() {
        assert_eq!(GridName::from_text("24"), Some(GridName::Aeu24));
        assert_eq!(GridName::with_divisions("24"), Some((GridName::Equal, Some(24))));
        assert_eq!(GridName::with_divisions("AEU 24"), Some((GridName::Aeu24, None)));
        assert_eq!(GridName::with_divisions("3"), None);
    }
}
