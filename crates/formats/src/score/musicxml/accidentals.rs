//! Which sign stands before a note, if any.

use std::collections::BTreeMap;

use perde_tuning::Letter;

use crate::score::{Pitch, Spelled};

/// The two ways in which makam music is printed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Notation {
    /// The signs of Arel-Ezgi-Uzdilek theory, for the nearest of its 24 tones.
    #[default]
    Aeu,
    /// Plain signs with a number, for the commas that are played.
    Folk,
}

impl Notation {
    /// The letter and the accidental that stand for a pitch.
    pub(crate) fn shown(self, pitch: Pitch) -> Spelled {
        let candidates = [pitch.played, pitch.drawn].into_iter().skip(usize::from(self == Self::Aeu));
        let mut drawable = candidates.filter(|name| self.sign(name.accidental).is_some());
        drawable.next().unwrap_or_else(|| Pitch::of(pitch.drawn).drawn)
    }

    /// MusicXML's name for the sign of so many commas.
    pub(crate) fn sign(self, commas: i8) -> Option<&'static str> {
        Some(match (self, commas) {
            (Self::Folk, 1) => "sharp-1",
            (Self::Folk, 2) => "sharp-2",
            (Self::Folk, 3) => "sharp-3",
            (Self::Folk, 5) => "sharp-5",
            (Self::Folk, -1) => "flat-1",
            (Self::Folk, -2) => "flat-2",
            (Self::Folk, -3) => "flat-3",
            (Self::Folk, -4) => "flat-4",
            (_, 0) => "natural",
            (_, 1) => "quarter-sharp",
            (_, 4) => "sharp",
            (_, 5) => "slash-quarter-sharp",
            (_, 8) => "slash-sharp",
            (_, -1) => "quarter-flat",
            (_, -4) => "slash-flat",
            (_, -5) => "flat",
            (_, -8) => "double-slash-flat",
            _ => return None,
        })
    }
}

/// The attribute that names a numbered sign's glyph. Verovio leaves such a sign out without it.
pub fn glyph(sign: &str) -> String {
    match sign.split_once('-') {
        Some(("sharp", commas)) => format!(r#"smufl="accidental{commas}CommaSharp""#),
        Some(("flat", commas)) => format!(r#"smufl="accidental{commas}CommaFlat""#),
        _ => String::new(),
    }
}

/// What a reader has in mind for each line and space of the staff.
pub struct Reader {
    signature: [i8; 7],
    /// The last sign on each line or space that has had one, and whether it stands in this bar.
    signs: BTreeMap<(Letter, i8), (i8, bool)>,
}

impl Reader {
    pub fn new(signature: &[Spelled]) -> Self {
        let of = |letter| signature.iter().find(|sign| sign.letter == letter).map_or(0, |sign| sign.accidental);
        Self { signature: Letter::ALL.map(of), signs: BTreeMap::new() }
    }

    /// A sign lapses at a bar line. Where the line is not `seen`, the reader cannot know that, and is reminded.
    pub fn pass_bar_line(&mut self, seen: bool) {
        if seen {
            self.signs.clear();
        }
        self.signs.values_mut().for_each(|(_, in_this_bar)| *in_this_bar = false);
    }

    /// Whether the reader must be shown the sign of `note`.
    pub fn needs_sign(&mut self, note: Spelled) -> bool {
        let usual = self.signature[note.letter as usize];
        let needed = match self.signs.get(&(note.letter, note.octave)) {
            Some(&(sign, true)) => sign != note.accidental,
            Some(&(sign, false)) => sign != usual || note.accidental != usual,
            None => note.accidental != usual,
        };
        if needed {
            self.signs.insert((note.letter, note.octave), (note.accidental, true));
        }
        needed
    }
}
