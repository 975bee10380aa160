//! Small scores for the tests.

use super::text::mu2::parse_sign;
use super::{Code, Event, Format, Length, Note, Pitch, Reading, Remarks, Score, Source, Spelled, Writing};
use crate::files::{FileError, decode_text};

/// Reads words such as `A4`, `Es`, `B4b2,3/8,lns=99,code=12,lyric=gel_` (where `_` is a space), and Mus2's repeat
/// signs. A note is a quarter unless it says otherwise.
pub fn melody(page: &str) -> Score {
    let event = |word: &str| parse_sign(word).map_or_else(|| Event::Note(note(word)), Event::Repeat).into();
    Score { rows: page.split_whitespace().map(event).collect(), ..Score::default() }
}

fn note(word: &str) -> Note {
    let mut parts = word.split(',');
    let pitch = parts.next().filter(|name| *name != "Es").map(|name| Pitch::of(Spelled::parse(name).unwrap()));
    let mut note = Note::new(pitch, Length::QUARTER);
    for part in parts {
        match part.split_once(['=', '/']).unwrap() {
            ("lns", legato) => note.legato = legato.parse().unwrap(),
            ("code", "8") => (note.code, note.length) = (Code::GRACE, Length::NONE),
            ("code", code) => note.code = Code(code.parse().unwrap()),
            ("lyric", lyric) => note.lyric = lyric.replace('_', " "),
            (count, unit) => note.length = Length::new(count.parse().unwrap(), unit.parse().unwrap()),
        }
    }
    note
}

/// The played pitches, as [`melody`] reads them.
pub fn names(score: &Score) -> String {
    let name = |note: &Note| note.pitch.map_or("Es".to_owned(), |pitch| pitch.played.lettered());
    score.notes().map(name).collect::<Vec<_>>().join(" ")
}

pub fn lengths(score: &Score) -> String {
    score.notes().map(|note| note.length.to_string()).collect::<Vec<_>>().join(" ")
}

/// The first rows of Table 1 in the SymbTr paper, in its 11 columns.
pub const PAPER: &str = "\
Code\tNote53\tComma53\tNoteAE\tCommaAE\tNum.\tDenom.\tms\tTNS\tVelOn\tSyllable
9\tDo5\t318\tC5\t318\t1\t4\t667\t95\t96\tBir
9\tRe5b3\t324\tD5b4\t325\t1\t8\t333\t99\t108\tdal
9\tRe5b3\t324\tD5b4\t325\t1\t16\t167\t99\t96\t
9\tDo5\t318\tC5\t318\t1\t16\t167\t95\t84\t
9\tSi4b2\t312\tB4b1\t313\t1\t4\t667\t95\t72\tda
";

pub const SYMBTR: &str = include_str!("../../../../tests/samples/scores/hicaz--sarki--aksak--gel_gonul--perde.txt");
pub const MU2: &str = include_str!("../../../../tests/samples/scores/ussak.mu2");

pub fn try_read(name: &str, bytes: impl Into<Vec<u8>>) -> Result<Score, FileError> {
    Source::new(name.as_ref(), bytes).score(&Reading::default(), &mut Remarks::default())
}

pub fn read(name: &str, bytes: impl Into<Vec<u8>>) -> Score {
    try_read(name, bytes).unwrap()
}

pub fn bytes(score: &Score, format: Format) -> Vec<u8> {
    score.write(format, &Writing::default(), &mut Remarks::default()).unwrap()
}

pub fn text(score: &Score, format: Format) -> String {
    decode_text(bytes(score, format)).unwrap()
}
