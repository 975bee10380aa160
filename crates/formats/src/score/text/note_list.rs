//! Gedik's note list: a name and a fraction on each line, as in `A4#6 1 4`.

use perde_tuning::Makam;

use super::cells::{Cells, Layout, TITLE_LINES, is_rest, wrong};
use crate::files::{FileError, parse_number, rows};
use crate::score::signature::Speller;
use crate::score::{Event, Length, Note, Score, Spelled};

/// The cells that hold something. A fraction may be written `1/4`.
fn cells(row: &str) -> Cells<'static> {
    let cells = Layout::of(row.trim()).cells(row.trim());
    let words = cells.0.iter().flat_map(|cell| cell.split([' ', '/'])).filter(|word| !word.is_empty());
    Cells(words.take(4).map(|word| word.to_owned().into()).collect())
}

fn starts_with_note(row: &str) -> bool {
    let cells = cells(row);
    Spelled::parse(cells.raw(0)).is_some() || is_rest(cells.raw(0))
}

/// Whether a line is meant as a note, rightly written or not, rather than as a title.
fn is_entry(row: &str) -> bool {
    let cells = cells(row);
    starts_with_note(row) || (cells.0.len() == 3 && [1, 2].iter().all(|&n| parse_number(cells.raw(n)).is_some()))
}

pub fn recognises(text: &str) -> bool {
    rows(text).take(TITLE_LINES).any(|(_, row)| starts_with_note(row))
}

/// The list's names are all sharps, so the notes are spelled afresh, as `makam` would have them.
pub fn read(text: &str, makam: Option<Makam>) -> Result<Score, FileError> {
    let title_lines = rows(text).take(TITLE_LINES).position(|(_, row)| is_entry(row)).unwrap_or(0);
    let (mut score, speller) = (Score::default(), Speller::new(makam));
    for (line, row) in rows(text).skip(title_lines) {
        let note = note(&cells(row), &speller);
        note.and_then(|note| score.push(Event::Note(note))).map_err(|error| error.at_line(line))?;
    }
    Ok(score)
}

fn note(cells: &Cells, speller: &Speller) -> Result<Note, FileError> {
    if cells.0.len() != 3 {
        return Err(wrong("the line", &cells.0.join(" "), "a name and a fraction, such as A4#6 1 4"));
    }
    let (name, length) = (cells.pitch(0, "the name")?, cells.length(1, 2)?);
    if length.is_none() {
        return Err(wrong("the length", &length.to_string(), "a fraction above 0"));
    }
    Ok(Note::new(name.map(|name| speller.spell(name.perde())), length))
}

/// Writes the notes and rests of a score without repeats. Tied notes become one.
pub fn write(score: &Score) -> String {
    let notes: Vec<&Note> = score.notes().collect();
    let lines = notes.chunk_by(|note, next| note.is_tied_to(next)).filter(|tied| !tied[0].is_grace()).map(|tied| {
        let name = tied[0].pitch.map_or("Es".to_owned(), |pitch| Spelled::with_sharp(pitch.played.perde()).lettered());
        let mut lengths: Vec<Length> = Vec::new();
        for note in tied {
            match lengths.last_mut().and_then(|last| Some((last.plus(note.length)?, last))) {
                Some((sum, last)) => *last = sum,
                None => lengths.push(note.length),
            }
        }
        lengths.iter().map(|length| format!("{name} {} {}\n", length.count, length.unit)).collect::<String>()
    });
    lines.collect()
}
