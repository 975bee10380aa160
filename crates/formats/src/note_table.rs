//! Tables of notes: Perde's own, and those that Tony and Sonic Visualiser export.

use perde_engine::notes::Note;
use perde_engine::{Hz, Seconds};

use crate::files::{Delimiter, FileError, parse_number};
use crate::pitch_track::{
    MAX_PREAMBLE_ROWS, SAMPLE_ROWS, check_time, column, is_data, not_a, pitch, refuse_frames, table_rows,
};

const MAX_NOTES: usize = 500_000;
/// With no header, a third column is a duration only if it is this long in the mean, in seconds.
const SHORTEST_MEAN: f64 = 0.03;
/// And only if no note overlaps the next by more than this.
const OVERLAP: f64 = 0.015;
const USUAL_VELOCITY: f32 = 0.75;

#[derive(Clone, Copy)]
struct Columns {
    onset: usize,
    pitch: usize,
    end: End,
    /// With the value of the loudest note.
    level: Option<(usize, f64)>,
}

#[derive(Clone, Copy)]
enum End {
    Offset(usize),
    Duration(usize),
}

impl Columns {
    const TONY: Self = Self { onset: 0, pitch: 1, end: End::Duration(2), level: Some((3, 1.0)) };

    fn named_in(row: &str) -> Option<Self> {
        let names: Vec<String> = Delimiter::of(row).split(row).map(|name| name.to_lowercase()).collect();
        let offset = column(&names, &["offset", "end"]).map(End::Offset);
        let velocity = column(&names, &["velocity"]).map(|index| (index, 127.0));
        Some(Self {
            onset: column(&names, &["onset", "start", "time", "frame"])?,
            pitch: column(&names, &["hz", "f0", "frequency", "freq", "value", "pitch"])?,
            end: offset.or(column(&names, &["duration"]).map(End::Duration))?,
            level: velocity.or(column(&names, &["level"]).map(|index| (index, 1.0))),
        })
    }

    /// `None` for a row with no pitch.
    fn read(&self, delimiter: Delimiter, row: &str) -> Result<Option<Note>, FileError> {
        let cells: Vec<_> = delimiter.split(row).take(64).collect();
        let cell = |index: usize| cells.get(index).map_or("", |cell| cell);
        let time =
            |index| parse_number(cell(index)).filter(|&time| time >= 0.0).ok_or_else(|| not_a("time", cell(index)));
        let onset = time(self.onset)?;
        let offset = match self.end {
            End::Offset(index) => time(index)?,
            End::Duration(index) => onset + time(index)?,
        };
        if offset < onset {
            return Err(FileError::malformed(format!("the note ends at {offset} s, before it starts at {onset} s")));
        }
        let level = self.level.and_then(|(index, loudest)| Some((parse_number(cell(index))? / loudest) as f32));
        let velocity = level.filter(|&level| level > 0.0).map_or(USUAL_VELOCITY, |level| level.min(1.0));
        let note = |centre: Hz| Note::new(Seconds(onset), Seconds(offset), centre, velocity);
        Ok(pitch(cell(self.pitch))?.filter(|_| offset > onset).map(note))
    }
}

/// The notes in order of onset, or `None` if the text is not a table of notes.
pub fn parse(text: &str) -> Option<Result<Vec<Note>, FileError>> {
    let rows = table_rows(text);
    let preamble =
        rows.clone().take(MAX_PREAMBLE_ROWS).take_while(|(_, row)| !is_data(row) && !has_values(row)).count();
    let named = rows.clone().take(preamble).filter_map(|(_, row)| Columns::named_in(row)).last();
    let data = rows.skip(preamble);
    let delimiter = Delimiter::of(data.clone().next().map_or("", |(_, row)| row));
    let sample = || data.clone().take(SAMPLE_ROWS).map(|(_, row)| row);
    let columns = named.or_else(|| (preamble == 0 && is_tonys(delimiter, sample())).then_some(Columns::TONY))?;
    let read = || {
        refuse_frames(sample().filter_map(|row| parse_number(&delimiter.split(row).nth(columns.onset)?)))?;
        let mut notes = Vec::new();
        for (line, row) in data.clone() {
            let note = columns.read(delimiter, row).map_err(|error| error.at_line(line))?;
            note.iter().try_for_each(|note| check_time(note.offset.0)).map_err(|error| error.at_line(line))?;
            notes.extend(note);
            if notes.len() > MAX_NOTES {
                return Err(FileError::over_limit(format!("a table of more than {MAX_NOTES} notes")));
            }
        }
        notes.sort_by(|a, b| a.onset.0.total_cmp(&b.onset.0));
        Ok(notes)
    };
    Some(read())
}

/// Whether a row starts with a number, as a header does not.
fn has_values(row: &str) -> bool {
    Delimiter::of(row).split(row).next().is_some_and(|cell| parse_number(&cell).is_some())
}

/// Whether the rows make sense as time, pitch and duration. A pitch track's confidence outlasts its hop many times over.
fn is_tonys<'a>(delimiter: Delimiter, rows: impl Iterator<Item = &'a str>) -> bool {
    let Some(notes) = rows.map(|row| Columns::TONY.read(delimiter, row).ok()?).collect::<Option<Vec<_>>>() else {
        return false;
    };
    let total: f64 = notes.iter().map(|note| (note.offset - note.onset).0).sum();
    total > SHORTEST_MEAN * notes.len() as f64
        && notes.windows(2).all(|pair| (pair[0].offset - pair[1].onset).0 < OVERLAP)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rows(text: &str) -> Vec<[f64; 3]> {
        parse(text).unwrap().unwrap().iter().map(|note| [note.onset.0, note.offset.0, note.centre.0]).collect()
    }

    #[test]
    fn notes_read_the_same_however_they_are_saved() {
        for text in [
            "0.000,220.000,0.5,0.8,\n0.500,220.000,0.25,0.8,\n1.000,293.5,0.5,0.8,neva\n",
            "0\t220\t0.5\n0.5\t220\t0.25\n1\t293.5\t0.5\n",
            "TIME,VALUE,DURATION,LEVEL,LABEL\n0,220,0.5,1,\n0.5,220,0.25,1,\n1,293.5,0.5,1,\n",
            "onset,offset,hz,commas,perde,velocity\n0,0.5,220,0,dügâh,90\n0.5,0.75,220,0,dügâh,90\n1,1.5,293.5,22,nevâ,9\n",
            "Taksim\n\nOnset;Offset;Hz\n1;1,5;293,5\n0;0,5;220\n0,5;0,75;220\n",
        ] {
            assert_eq!(rows(text), [[0.0, 0.5, 220.0], [0.5, 0.75, 220.0], [1.0, 1.5, 293.5]], "{text}");
        }
    }

    #[test]
    fn a_pitch_track_with_a_third_column_is_not_taken_for_notes() {
        for text in [
            "0,220,0.9\n0.01,221,0.9\n",
            "0,220,0.001\n0.01,221,0.002\n",
            "time,hz,confidence\n0,220,0.2\n0.25,220,0.2\n",
            "220\n221\n",
            "",
        ] {
            assert!(parse(text).is_none(), "{text}");
        }
    }

    #[test]
    fn a_fault_is_named() {
        for (text, message) in [
            ("onset,offset,hz\n0.5,0.25,220\n", "line 2: the note ends at 0.25 s"),
            ("onset,offset,hz\n0.5,x,220\n", "line 2: 'x' is not a time"),
            ("onset,offset,hz\n0.5,1e9,220\n", "line 2: over the limit"),
            ("0,220.0,22050,0.8,\n26460,234.9,22050,0.8,\n52920,274.8,22050,0.8,\n", "sample frames"),
        ] {
            let error = parse(text).unwrap().unwrap_err().to_string();
            assert!(error.contains(message), "{error}");
        }
    }
}
