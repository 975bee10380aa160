//! SymbTr texts: the corpus's 13 columns, and the 11 that its paper prints.

use std::fmt::Write;

use perde_tuning::{Perde, search_key};

use super::cells::{Cells, CycleCount, Layout, decimal, find_header, is_rest, one_cell, wrong};
use super::symbtr_tempo::add_tempos;
use crate::files::{FileError, parse_number, rows};
use crate::score::model::SymbtrCells;
use crate::score::spelling::RANGE;
use crate::score::{Code, Event, Length, Mark, Note, Pitch, Remarks, Row, Score, Spelled, Tempo, Usul};

#[derive(Clone, Copy, PartialEq)]
enum Column {
    Number,
    Code,
    PlayedName,
    DrawnName,
    PlayedComma,
    DrawnComma,
    Count,
    Unit,
    Milliseconds,
    Legato,
    Velocity,
    Lyric,
    Offset,
}

/// In the corpus's order: each column's name there, then its other names.
const COLUMNS: [(Column, &[&str]); 13] = [
    (Column::Number, &["Sira"]),
    (Column::Code, &["Kod", "Code"]),
    (Column::PlayedName, &["Nota53", "Note53"]),
    (Column::DrawnName, &["NotaAE", "NoteAE"]),
    (Column::PlayedComma, &["Koma53", "Comma53"]),
    (Column::DrawnComma, &["KomaAE", "CommaAE"]),
    (Column::Count, &["Pay", "Num", "Numerator"]),
    (Column::Unit, &["Payda", "Denom", "Denominator"]),
    (Column::Milliseconds, &["Ms"]),
    (Column::Legato, &["LNS", "TNS"]),
    (Column::Velocity, &["Bas", "VelOn"]),
    (Column::Lyric, &["Soz1", "Syllable", "Syllable1"]),
    (Column::Offset, &["Offset"]),
];

fn name(column: Column) -> &'static str {
    COLUMNS[column as usize].1[0]
}

/// Where each column stands in a file, or past the end of every row if the file lacks it.
struct Header([usize; 13]);

const ABSENT: usize = usize::MAX;

impl Header {
    fn of(cells: &Cells) -> Self {
        let keys: Vec<String> = cells.0.iter().map(|cell| search_key(cell)).collect();
        let place =
            |names: &[&str]| keys.iter().position(|key| names.iter().any(|name| name.eq_ignore_ascii_case(key)));
        Self(COLUMNS.map(|(_, names)| place(names).unwrap_or(ABSENT)))
    }

    /// Three known names are no accident, and let a header with a column missing get a message of its own.
    fn is_one(cells: &Cells) -> bool {
        let header = Self::of(cells);
        let names_a_pitch = header.has(Column::PlayedName) || header.has(Column::PlayedComma);
        header.0.iter().filter(|&&place| place != ABSENT).count() >= 3 && (names_a_pitch || header.has(Column::Code))
    }

    fn at(&self, column: Column) -> usize {
        self.0[column as usize]
    }

    fn has(&self, column: Column) -> bool {
        self.at(column) != ABSENT
    }

    fn check(&self) -> Result<(), FileError> {
        let optional = [Column::Number, Column::Lyric, Column::Offset];
        match COLUMNS.iter().find(|(column, _)| !self.has(*column) && !optional.contains(column)) {
            Some((_, names)) => Err(FileError::malformed(format!("the header has no column {}", names.join(" or ")))),
            None => Ok(()),
        }
    }

    /// A row must reach the last column, unless that is the lyric: an editor may trim an empty one away.
    fn least_cells(&self) -> usize {
        let needed = COLUMNS.iter().filter(|(column, _)| self.has(*column) && *column != Column::Lyric);
        needed.map(|(column, _)| self.at(*column) + 1).max().unwrap_or(0)
    }
}

pub fn recognises(text: &str) -> bool {
    find_header(text, Header::is_one).is_some()
}

pub fn read(text: &str, remarks: &mut Remarks) -> Result<Score, FileError> {
    let Some((header_line, layout, cells)) = find_header(text, Header::is_one) else {
        let first = rows(text).next().ok_or_else(|| FileError::malformed("the file is empty"))?.0;
        return Err(FileError::malformed("no SymbTr header, which names Kod, Nota53, Koma53 and so on").at_line(first));
    };
    let header = Header::of(&cells);
    header.check().map_err(|error| error.at_line(header_line))?;
    let mut reader = Reader { least_cells: header.least_cells(), width: cells.0.len(), header, layout, respelled: 0 };
    let (mut score, mut first_respelled) = (Score::default(), None);
    for (line, row) in rows(text).skip_while(|&(line, _)| line <= header_line) {
        reader.row(row).and_then(|row| score.push(row)).map_err(|error| error.at_line(line))?;
        first_respelled = first_respelled.or((reader.respelled > 0).then_some(line));
    }
    if let Some(line) = first_respelled {
        let count = reader.respelled;
        remarks.say(format!("line {line}: a note's name and its comma number disagree ({count} in all)"));
    }
    add_tempos(&mut score);
    Ok(score)
}

struct Reader {
    header: Header,
    layout: Layout,
    least_cells: usize,
    width: usize,
    /// Names that disagreed with their comma numbers.
    respelled: usize,
}

impl Reader {
    fn row(&mut self, row: &str) -> Result<Row, FileError> {
        let cells = self.layout.cells(row);
        let count = cells.0.len();
        if count < self.least_cells || (self.width..count).any(|column| !cells.trimmed(column).is_empty()) {
            return Err(FileError::malformed(format!("{count} columns, where the header has {}", self.width)));
        }
        let comma = |column| cells.signed(self.header.at(column), name(column));
        let commas = [comma(Column::PlayedComma)?, comma(Column::DrawnComma)?];
        let pitch = self.pitch(&cells, commas)?;

        let at = |column| self.header.at(column);
        let number = |column| cells.unsigned(at(column), name(column));
        let code = Code(number(Column::Code)?.ok_or_else(|| wrong("Kod", "", "a number"))?);
        let length = cells.length(at(Column::Count), at(Column::Unit))?;
        let (legato, velocity) = (number(Column::Legato)?, number(Column::Velocity)?);
        let text = cells.text(at(Column::Lyric))?;
        let named_rest = is_rest(cells.trimmed(at(Column::PlayedName)));
        let milliseconds = number(Column::Milliseconds)?.unwrap_or(0);

        let is_rest = !length.is_none() && (code == Code::PLAIN || milliseconds > 0);
        let event = match code {
            Code::USUL if pitch.is_none() => {
                Event::Usul(Usul { name: text, cycle: length, number: legato.unwrap_or(0) })
            }
            _ if pitch.is_some() || (is_rest && code != Code::TEMPO) => {
                let usual = Note::new(pitch, length);
                let (legato, velocity) = (legato.unwrap_or(usual.legato), velocity.unwrap_or(usual.velocity));
                Event::Note(Note { code, legato, velocity, lyric: text, ..usual })
            }
            _ => {
                let numbers = [legato.unwrap_or(0), velocity.unwrap_or(0), 0];
                Event::Mark(Mark { code, length, numbers, texts: [text, String::new()] })
            }
        };
        if length.unit == 0 && length.count > 0 && code != Code::GRACE {
            return Err(FileError::malformed(format!("the length {length} divides by zero")));
        }
        let unpitched = pitch.is_none().then(|| (named_rest, commas.map(|comma| comma.unwrap_or(0))));
        let offset = offset(cells.trimmed(at(Column::Offset)))?;
        Ok(Row {
            event,
            symbtr: Some(SymbtrCells {
                number: number(Column::Number)?,
                milliseconds,
                velocity: velocity.unwrap_or(0),
                offset,
                unpitched,
            }),
        })
    }

    fn pitch(&mut self, cells: &Cells, commas: [Option<i32>; 2]) -> Result<Option<Pitch>, FileError> {
        if is_rest(cells.trimmed(self.header.at(Column::PlayedName))) {
            return Ok(None);
        }
        let mut named = |name_column, comma_column, comma: Option<i32>| {
            let spelled = cells.pitch(self.header.at(name_column), name(name_column))?;
            let perde = comma.filter(|&comma| comma > 0).map(Perde);
            if let Some(perde) = perde.filter(|perde| !RANGE.contains(perde)) {
                let needed = format!("from {} to {}, or -1 for a rest", RANGE.start().0, RANGE.end().0);
                return Err(wrong(name(comma_column), &perde.0.to_string(), &needed));
            }
            self.respelled += usize::from(spelled.zip(perde).is_some_and(|(name, perde)| name.perde() != perde));
            Ok((spelled, perde))
        };
        // The number is what is played, and the name is what is drawn.
        let played = match named(Column::PlayedName, Column::PlayedComma, commas[0])? {
            (spelled, Some(perde)) if spelled.map(Spelled::perde) != Some(perde) => Some(Spelled::usual(perde)),
            (spelled, _) => spelled,
        };
        let (drawn, perde) = named(Column::DrawnName, Column::DrawnComma, commas[1])?;
        let drawn = drawn.or(perde.map(Spelled::usual));
        Ok(played.map(|played| drawn.map_or_else(|| Pitch::of(played), |drawn| Pitch { played, drawn })))
    }
}

/// The cell as the corpus would have it, with a decimal point.
fn offset(cell: &str) -> Result<Option<Box<str>>, FileError> {
    match parse_number(cell) {
        _ if cell.is_empty() => Ok(None),
        None => Err(wrong("Offset", cell, "a number")),
        Some(_) if !cell.contains(',') => Ok(Some(cell.into())),
        Some(number) if cell.contains('.') => Ok(Some(number.to_string().into())),
        Some(_) => Ok(Some(cell.replace(',', ".").into())),
    }
}

/// Writes a score without repeats in the corpus's 13 columns.
pub fn write(score: &Score, remarks: &mut Remarks) -> String {
    let mut text = COLUMNS.map(|(column, _)| name(column)).join("\t") + "\n";
    let (mut tempo, mut cycles, mut written, mut layout_rows) = (Tempo::DEFAULT, CycleCount::default(), 0, 0);
    for Row { event, symbtr: kept } in &score.rows {
        let kept = kept.as_ref();
        let (code, pitch, length, [legato, velocity], words) = match event {
            Event::Note(note) => (note.code, note.pitch, note.length, [note.legato, note.velocity], &note.lyric),
            Event::Usul(usul) => {
                (Code::USUL, None, usul.cycle, [usul.number, kept.map_or(0, |kept| kept.velocity)], &usul.name)
            }
            Event::Mark(mark) if mark.code.is_layout() && kept.is_none() => {
                layout_rows += 1;
                continue;
            }
            Event::Mark(mark) => (mark.code, None, mark.length, [mark.numbers[0], mark.numbers[1]], &mark.texts[0]),
            // The tempo lives in each note's milliseconds.
            Event::Tempo(new) => {
                tempo = *new;
                continue;
            }
            Event::Repeat(_) => continue,
        };
        written += 1;
        let wholes = if let Event::Note(note) = event { Some(note.wholes()) } else { None };

        let number = kept.and_then(|kept| kept.number).unwrap_or(written);
        let timed = || (1000.0 * tempo.time(wholes.unwrap_or(0.0)).0).round_ties_even().min(i32::MAX.into()) as u32;
        let milliseconds = kept.map_or_else(timed, |kept| kept.milliseconds);
        let unpitched = if wholes.is_some() { (true, [-1; 2]) } else { (false, [0; 2]) };
        let pitch = pitch_cells(pitch, kept.and_then(|kept| kept.unpitched).unwrap_or(unpitched));
        let place = cycles.after(event);
        let offset = kept.and_then(|kept| kept.offset.as_deref()).map_or_else(|| with_point(place), str::to_owned);
        let (Length { count, unit }, code, words) = (length, code.0, one_cell(words));
        let _ = writeln!(
            text,
            "{number}\t{code}\t{pitch}\t{count}\t{unit}\t{milliseconds}\t{legato}\t{velocity}\t{words}\t{offset}"
        );
    }
    remarks.dropped(layout_rows, "Mus2 layout row");
    text
}

fn pitch_cells(pitch: Option<Pitch>, (named_rest, [played, drawn]): (bool, [i32; 2])) -> String {
    match pitch {
        Some(Pitch { played, drawn }) => {
            format!("{}\t{}\t{}\t{}", played.solfege(), drawn.lettered(), played.perde().0, drawn.perde().0)
        }
        None if named_rest => format!("Es\tEs\t{played}\t{drawn}"),
        None => format!("\t\t{played}\t{drawn}"),
    }
}

/// The corpus gives twelve digits, and always a point.
fn with_point(place: f64) -> String {
    let text = decimal(place, 12);
    if text.contains('.') { text } else { text + ".0" }
}
