//! Mus2's `.mu2` texts: the page as it is printed, with its heading and its repeat signs.

use std::fmt::Write;

use encoding_rs::WINDOWS_1254;
use perde_tuning::search_key;

use super::cells::{Cells, CycleCount, decimal, find_header, is_rest, one_cell, wrong};
use crate::files::{FileError, parse_number, rows};
use crate::score::{Code, Event, Heading, Length, Mark, Note, Pitch, Remarks, RepeatSign, Score, Spelled, Tempo, Usul};

const HEADER: &str = "Pay\tPayda\tLegato%\tBas\tÇek\tSöz-1\tSöz-2";

/// The columns.
const CODE: usize = 0;
const NAME: usize = 1;
const COUNT: usize = 2;
const UNIT: usize = 3;
const LEGATO: usize = 4;
const VELOCITY: usize = 5;
const RELEASE: usize = 6;
const TEXTS: [usize; 2] = [7, 8];

/// The rows of the heading.
const MAKAM: Code = Code(50);
const FORM: Code = Code(57);
const COMPOSER: Code = Code(58);
const LYRICIST: Code = Code(59);
const TITLE: Code = Code(60);
/// `E` (yes) or `H` (no): whether it is folk music, which the genre says too.
const IS_FOLK: Code = Code(62);
const GENRE: Code = Code(63);

/// Each sign, and which of the two texts Mus2 puts it in.
const SIGNS: [(&str, RepeatSign, usize); 16] = [
    ("(", RepeatSign::Start, 0),
    (":", RepeatSign::End, 1),
    (")", RepeatSign::Leave, 1),
    ("(1", RepeatSign::FirstEnding, 0),
    ("1)", RepeatSign::FirstEndingEnd, 1),
    ("(2", RepeatSign::SecondEnding, 0),
    ("2)", RepeatSign::SecondEndingEnd, 1),
    ("[", RepeatSign::PassageStart(0), 0),
    ("]", RepeatSign::PassageEnd(0), 1),
    ("$", RepeatSign::PlayPassage(0), 1),
    ("{", RepeatSign::PassageStart(1), 0),
    ("}", RepeatSign::PassageEnd(1), 1),
    ("+", RepeatSign::PlayPassage(1), 1),
    ("<", RepeatSign::PassageStart(2), 0),
    (">", RepeatSign::PassageEnd(2), 1),
    ("X", RepeatSign::PlayPassage(2), 1),
];

pub fn parse_sign(text: &str) -> Option<RepeatSign> {
    SIGNS.iter().find(|(known, ..)| known.eq_ignore_ascii_case(text)).map(|&(_, sign, _)| sign)
}

fn is_header(cells: &Cells) -> bool {
    [(COUNT, "pay"), (UNIT, "payda")].iter().all(|&(column, name)| search_key(cells.raw(column)) == name)
}

pub fn recognises(text: &str) -> bool {
    find_header(text, is_header).is_some()
}

pub fn read(text: &str, remarks: &mut Remarks) -> Result<Score, FileError> {
    let Some((header_line, layout, header)) = find_header(text, is_header) else {
        let first = rows(text).next().ok_or_else(|| FileError::malformed("the file is empty"))?.0;
        return Err(FileError::malformed("no Mus2 header, which names Pay, Payda, Legato% and so on").at_line(first));
    };
    let mut score = Score::default();
    let unended_line = (!text.ends_with('\n')).then(|| text.lines().count());
    for (line, row) in rows(text).skip_while(|&(line, _)| line <= header_line) {
        let cells = layout.cells(row);
        let added = if cells.0.len() > UNIT + 1 {
            add_row(&mut score, &cells)
        } else if Some(line) == unended_line {
            // Mus2 stopped some of the corpus's files at 32,000 letters.
            remarks.say(format!("line {line}: the file is cut off in this row, which is left out"));
            Ok(())
        } else {
            Err(FileError::malformed(format!("{} columns, where a Mus2 row has 10", cells.0.len())))
        };
        added.map_err(|error| error.at_line(line))?;
    }
    if score.first_usul().is_none() {
        score.heading.usul = header.length(CODE, NAME).ok().filter(|cycle| !cycle.is_none()).map(Usul::metre);
    }
    Ok(score)
}

fn add_row(score: &mut Score, cells: &Cells) -> Result<(), FileError> {
    let code = cells.unsigned(CODE, "the code")?.map_or(Code::PLAIN, Code);
    let pitch = cells.pitch(NAME, "the note")?.map(Pitch::of);
    let length = cells.length(COUNT, UNIT)?;
    let texts = [cells.text(TEXTS[0])?, cells.text(TEXTS[1])?];
    if pitch.is_none() && read_heading(&mut score.heading, code, &texts)? {
        return Ok(());
    }
    if code == Code::TEMPO && pitch.is_none() {
        let per_minute = parse_number(cells.raw(LEGATO)).filter(|beats| (0.01..=1e6).contains(beats));
        let per_minute = per_minute.ok_or_else(|| wrong("the tempo", cells.raw(LEGATO), "a number above 0"))?;
        let beat = if length.is_none() { Length::QUARTER } else { length };
        return score.push(Event::Tempo(Tempo { beat, per_minute }));
    }
    if length.unit == 0 && length.count > 0 && code != Code::GRACE {
        return Err(FileError::malformed(format!("the length {length} divides by zero")));
    }
    let legato = cells.unsigned(LEGATO, "Legato%")?;
    let (velocity, release) = (cells.unsigned(VELOCITY, "Bas")?, cells.unsigned(RELEASE, "Çek")?);
    let is_note_code = matches!(code, Code::PLAIN | Code::GRACE) || is_rest(cells.trimmed(NAME));
    // A rest may carry an ornament's code; only its LNS of 100 tells it from a mark.
    let is_rest = !length.is_none() && (is_note_code || (code < MAKAM && legato == Some(Note::TIED)));
    let signs = texts.each_ref().map(|text| parse_sign(text.trim()));
    if pitch.is_some() || (is_rest && code != Code::USUL) {
        let (usual, [lyric, second_lyric]) = (Note::new(pitch, length), texts);
        let (legato, velocity) = (legato.unwrap_or(usual.legato), velocity.unwrap_or(usual.velocity));
        score.push(Event::Note(Note { code, legato, velocity, release, lyric, second_lyric, ..usual }))
    } else if code == Code::USUL {
        let usul = Usul::named(&texts[0], length);
        score.push(Event::Usul(Usul { number: legato.unwrap_or(usul.number), ..usul }))
    } else if is_note_code && signs != [None; 2] {
        signs.into_iter().flatten().try_for_each(|sign| score.push(Event::Repeat(sign)))
    } else {
        let numbers = [legato, velocity, release].map(|number| number.unwrap_or(0));
        score.push(Event::Mark(Mark { code, length, numbers, texts }))
    }
}

/// Whether the row belonged to the heading. A second makam or title, further on, stays a row of its own.
fn read_heading(heading: &mut Heading, code: Code, [text, signature]: &[String; 2]) -> Result<bool, FileError> {
    let field = match code {
        MAKAM if heading.signature.is_none() => {
            let names = signature.split('/').map(str::trim).filter(|name| !name.is_empty()).take(14);
            let parse = |name| Spelled::parse(name).ok_or_else(|| wrong("the signature", signature, "like B4b1/F5#4"));
            heading.signature = Some(names.map(parse).collect::<Result<_, _>>()?);
            &mut heading.makam
        }
        FORM => &mut heading.form,
        COMPOSER => &mut heading.composer,
        LYRICIST => &mut heading.lyricist,
        TITLE => &mut heading.title,
        GENRE => &mut heading.genre,
        IS_FOLK => return Ok(true),
        _ => return Ok(false),
    };
    let is_first = field.is_empty();
    if is_first {
        field.clone_from(text);
    }
    Ok(is_first)
}

/// Writes the text, with Windows line ends.
pub fn write(score: &Score, remarks: &mut Remarks) -> String {
    // The first usul and tempo stand in the heading, if they come before the first note.
    let opening = || score.events().enumerate().take_while(|(_, event)| !matches!(event, Event::Note(_)));
    let usul_row = opening().find(|(_, event)| matches!(event, Event::Usul(_)));
    let tempo_row = opening().find(|(_, event)| matches!(event, Event::Tempo(_)));
    let usul = score.heading.usul.clone().unwrap_or_else(Usul::free);
    let usul = usul_row.map_or(Event::Usul(usul), |(_, event)| event.clone());
    let tempo = tempo_row.map_or(Event::Tempo(Tempo::DEFAULT), |(_, event)| event.clone());

    let heading = &score.heading;
    let cycle = if let Event::Usul(usul) = &usul { usul.cycle } else { Length::NONE };
    let mut text = format!("{}\t{}\t{HEADER}\t1\r\n", cycle.count, cycle.unit);
    let signature = score.signature().into_iter().map(Spelled::lettered).collect::<Vec<_>>().join("/");
    let mut line = |cells: String, place: &str| {
        let _ = write!(text, "{cells}\t{place}\r\n");
    };
    line(row(MAKAM, "", Length::NONE, [0; 3], [&heading.makam, &signature]), "");
    line(event_row(&usul), "");
    line(event_row(&tempo), "");
    let is_folk = if heading.genre.trim() == "THM" { "E" } else { "H" };
    let (form, composer, lyricist) = (&*heading.form, &*heading.composer, &*heading.lyricist);
    for (code, words) in [(FORM, form), (COMPOSER, composer), (LYRICIST, lyricist), (TITLE, &heading.title)]
        .into_iter()
        .chain([(IS_FOLK, is_folk), (GENRE, &heading.genre)])
    {
        line(row(code, "", Length::NONE, [0; 3], [words, ""]), "");
    }
    let mut cycles = CycleCount::default();
    cycles.after(&usul);
    let in_heading = [usul_row, tempo_row].map(|row| row.map(|(index, _)| index));
    for (index, event) in score.events().enumerate() {
        // SymbTr's own tempo row has a `Tempo` beside it.
        let doubled = matches!(event, Event::Mark(mark) if mark.code == Code::TEMPO);
        if !in_heading.contains(&Some(index)) && !doubled {
            line(event_row(event), &decimal(cycles.after(event), 10));
        }
    }
    let own_signs = score.notes().filter_map(|note| note.pitch).filter(|&pitch| Pitch::of(pitch.played) != pitch);
    remarks.dropped(own_signs.count(), "unusual AEU spelling");
    text
}

fn event_row(event: &Event) -> String {
    match event {
        Event::Note(note) => {
            let name = note.pitch.map(|pitch| pitch.played.solfege()).unwrap_or_default();
            let release = note.release.unwrap_or(if note.pitch.is_some() { Note::USUAL_RELEASE } else { 0 });
            let numbers = [note.legato, note.velocity, release];
            row(note.code, &name, note.length, numbers, [&note.lyric, &note.second_lyric])
        }
        Event::Usul(usul) => {
            let (Length { count, unit }, name) = (usul.cycle, one_cell(&usul.name));
            format!("{}\t\t{count}\t{unit}\t{}\t\t\t{name}\t", Code::USUL.0, blank_if_zero(usul.number))
        }
        Event::Tempo(tempo) => {
            let tempo = tempo.in_whole_beats();
            row(Code::TEMPO, "", tempo.beat, [tempo.per_minute.min(1e6) as u32, 0, 0], ["", ""])
        }
        Event::Repeat(sign) => {
            let mut texts = [""; 2];
            SIGNS.iter().filter(|known| known.1 == *sign).for_each(|&(text, _, column)| texts[column] = text);
            row(Code::PLAIN, "", Length::NONE, [0; 3], texts)
        }
        Event::Mark(mark) => row(mark.code, "", mark.length, mark.numbers, [&mark.texts[0], &mark.texts[1]]),
    }
}

/// All but the last column.
fn row(code: Code, name: &str, length: Length, numbers: [u32; 3], texts: [&str; 2]) -> String {
    // On a note, an empty cell would be read as the usual value.
    let number = |number: u32| if name.is_empty() { blank_if_zero(number) } else { number.to_string() };
    let (length, numbers) = ([length.count, length.unit].map(blank_if_zero), numbers.map(number));
    format!("{}\t{name}\t{}\t{}\t{}", code.0, length.join("\t"), numbers.join("\t"), texts.map(one_cell).join("\t"))
}

fn blank_if_zero(number: u32) -> String {
    if number == 0 { String::new() } else { number.to_string() }
}

/// Mus2 reads only Windows-1254. A letter that it lacks becomes a question mark.
pub fn encode_for_mus2(text: &str, remarks: &mut Remarks) -> Vec<u8> {
    let (mut bytes, mut lost) = (Vec::with_capacity(text.len()), 0);
    for letter in text.chars() {
        if letter.is_ascii() {
            bytes.push(letter as u8);
            continue;
        }
        let mut buffer = [0; 4];
        let (encoded, _, is_lost) = WINDOWS_1254.encode(letter.encode_utf8(&mut buffer));
        bytes.push(if is_lost { b'?' } else { encoded[0] });
        lost += usize::from(is_lost);
    }
    if lost > 0 {
        remarks.say(format!("dropped letters that Mus2's Windows-1254 lacks ({lost}); convert --utf8 keeps them"));
    }
    bytes
}
