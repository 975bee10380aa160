//! Pitch tracks from other programs: one column of hertz, columns of time and hertz, or Praat's own files.

use std::borrow::Cow;

use perde_engine::settings::Quantity;
use perde_tuning::{Hz, Seconds};

use crate::files::{Delimiter, FileError, parse_number, rows};
use crate::praat;

pub const HOP_RANGE: Quantity = Quantity::new(0.0001, 1.0, "s");
const MAX_HOURS: f64 = 12.0;
/// Twelve hours at a value every 2 ms.
const MAX_VALUES: usize = 21_600_000;
const MAX_HZ: f64 = 20_000.0;
/// Some trackers write a token few hertz, in place of zero, where nothing sounds.
const LOWEST_HZ: f64 = 10.0;
/// Rows of title and header that may stand above the numbers.
pub(crate) const MAX_PREAMBLE_ROWS: usize = 100;
/// Rows that are looked at to tell one column with decimal commas from two columns.
pub(crate) const SAMPLE_ROWS: usize = 50;
/// Rows further apart than this many hops have silence between them: some trackers leave the unvoiced rows out.
/// Fewer would turn one dropped row, or rounded times, into a rest.
const GAP_HOPS: f64 = 2.5;
/// Whole numbers that are always this far apart are not seconds.
const FEWEST_FRAMES: f64 = 16.0;

#[derive(Clone, Debug, PartialEq)]
pub struct PitchTrack {
    /// Value `n` stands at `n` hops. `None` for a single column, which does not say.
    pub hop: Option<Seconds>,
    pub pitches: Vec<Option<Hz>>,
}

impl PitchTrack {
    pub fn parse(text: &str) -> Result<Self, FileError> {
        if praat::recognises(text) {
            return Self::evenly(&praat::points(text)?);
        }
        let rows = table_rows(text);
        let preamble = rows.clone().take(MAX_PREAMBLE_ROWS + 1).take_while(|(_, row)| !is_data(row)).count();
        let columns =
            rows.clone().take(preamble).filter_map(|(line, row)| Columns::named_in(line, row)).last().transpose()?;
        let data = rows.skip(preamble);
        let Some((_, first)) = data.clone().next().filter(|_| preamble <= MAX_PREAMBLE_ROWS) else {
            return match columns {
                Some(_) if preamble <= MAX_PREAMBLE_ROWS => Ok(Self { hop: Some(Seconds(0.01)), pitches: Vec::new() }),
                _ if text.trim().is_empty() => Err(FileError::malformed("the file is empty")),
                _ => Err(FileError::malformed(
                    "neither audio nor a pitch track: expected rows of hertz, or of time and hertz",
                )),
            };
        };
        let sample = || data.clone().take(SAMPLE_ROWS).map(|(_, row)| row);
        let (delimiter, is_one_column) = (Delimiter::of(first), columns.is_none() && !sample().any(has_several_cells));
        // `256,220.5` would pass for one number with its thousands marked.
        let may_have_times = !is_one_column || sample().any(|row| row.contains(',') && row.contains('.'));
        if may_have_times && columns.is_none_or(|columns| columns.seconds_per_unit == 1.0) {
            let time = |row| parse_number(&delimiter.split(row).nth(columns.map_or(0, |columns| columns.time))?);
            refuse_frames(sample().filter_map(time))?;
        }
        if is_one_column {
            let pitches = data.map(|(line, row)| pitch(lone_cell(row)).map_err(|error| error.at_line(line)));
            let pitches: Vec<_> = pitches.take(MAX_VALUES + 1).collect::<Result<_, _>>()?;
            return check_count(pitches.len()).map(|()| Self { hop: None, pitches });
        }
        let columns = columns.unwrap_or(Columns { time: 0, pitch: 1, seconds_per_unit: 1.0, count: None });
        let mut points: Vec<(f64, Option<Hz>)> = Vec::new();
        for (line, row) in data {
            let point = columns.read(delimiter, row, points.last().map(|point| point.0));
            points.push(point.map_err(|error| error.at_line(line))?);
            check_count(points.len())?;
        }
        Self::evenly(&points)
    }

    /// Fails if the track, at this hop, is longer than a recording may be.
    pub fn check_length(&self, hop: Seconds) -> Result<(), FileError> {
        check_time(self.pitches.len() as f64 * hop.0)
    }

    /// Lays timed values on an even grid of their usual spacing, each place taking the value nearest to it.
    fn evenly(points: &[(f64, Option<Hz>)]) -> Result<Self, FileError> {
        let mut steps: Vec<f64> =
            points.windows(2).map(|pair| pair[1].0 - pair[0].0).filter(|&step| step > 0.0).collect();
        let hop = match steps.len() {
            0 => 0.01,
            count => steps.select_nth_unstable_by((count - 1) / 2, f64::total_cmp).1.max(HOP_RANGE.least),
        };
        if hop >= HOP_RANGE.most {
            return Err(FileError::malformed(format!(
                "its rows are {hop} s apart, too far for a pitch track; if the times are milliseconds, head the column 'ms'"
            )));
        }
        let count = (points.last().map_or(0.0, |point| point.0) / hop).round().max(0.0) as usize + 1;
        check_count(count)?;
        let mut next = 0;
        let value_at = |n: usize| {
            let time = n as f64 * hop;
            next += points[next..].iter().take_while(|point| point.0 <= time).count();
            let around = [points[..next].last(), points.get(next)];
            let is_bridged = matches!(around, [Some(before), Some(after)] if after.0 - before.0 <= GAP_HOPS * hop);
            let distance = |point: &(f64, _)| (point.0 - time).abs();
            let nearest = around.into_iter().flatten().min_by(|a, b| distance(a).total_cmp(&distance(b)))?;
            nearest.1.filter(|_| is_bridged || distance(nearest) <= hop / 2.0)
        };
        Ok(Self { hop: Some(Seconds(hop)), pitches: (0..count).map(value_at).collect() })
    }
}

#[derive(Clone, Copy)]
struct Columns {
    time: usize,
    pitch: usize,
    seconds_per_unit: f64,
    /// How many the header has.
    count: Option<usize>,
}

impl Columns {
    /// The columns that a header names. Nothing if the row is not a header of several.
    fn named_in(line: usize, row: &str) -> Option<Result<Self, FileError>> {
        let names: Vec<String> = Delimiter::of(row).split(row).map(|name| name.to_lowercase()).collect();
        let column = |wanted: &[&str]| column(&names, wanted);
        let pitch = column(&["hz", "f0", "frequency", "freq", "frekans", "pitch"])?;
        if column(&["onset"]).is_some() {
            return Some(Err(
                FileError::malformed("a table of notes needs a column of offsets or durations").at_line(line)
            ));
        }
        let time = column(&["time", "zaman", "timestamp", "seconds", "saniye", "sec", "ms", "t"])
            .filter(|&time| time != pitch)?;
        let seconds_per_unit = if column(&["ms"]) == Some(time) { 0.001 } else { 1.0 };
        // Words between spaces may be a title, or names of two words, so their places say nothing.
        let is_plain = Delimiter::of(row) != Delimiter::Spaces || names.len() == 2;
        is_plain.then_some(Ok(Self { time, pitch, seconds_per_unit, count: Some(names.len()) }))
    }

    fn read(&self, delimiter: Delimiter, row: &str, previous: Option<f64>) -> Result<(f64, Option<Hz>), FileError> {
        let (mut time, mut hz, mut filled) = (Cow::from(""), None, 0);
        for (index, cell) in delimiter.split(row).enumerate() {
            filled = if cell.trim().is_empty() { filled } else { index + 1 };
            match index {
                _ if index == self.time => time = cell,
                _ if index == self.pitch => hz = Some(cell),
                _ => {}
            }
        }
        let is_overfull =
            self.count.map_or(filled > 2 && !row.contains(['.', '"']) && filled % 2 == 0, |count| filled > count);
        if delimiter == Delimiter::Comma && is_overfull {
            return Err(FileError::malformed(
                "too many commas: they seem to mark both decimals and columns; put semicolons between the columns",
            ));
        }
        let time = parse_number(&time).ok_or_else(|| not_a("time", &time))? * self.seconds_per_unit;
        check_time(time.abs())?;
        if let Some(previous) = previous.filter(|&previous| time < previous) {
            return Err(FileError::malformed(format!("the time runs backwards, from {previous} s to {time} s")));
        }
        Ok((time, pitch(&hz.ok_or_else(|| FileError::malformed("the row has no pitch"))?)?))
    }
}

/// The rows that are not comments.
pub(crate) fn table_rows(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    rows(text).filter(|(_, row)| !row.trim_start().starts_with(['#', '%']))
}

/// The place of the first of the `wanted` words among a header's names, which are in lower case.
pub(crate) fn column(names: &[String], wanted: &[&str]) -> Option<usize> {
    let has =
        |name: &String, wanted: &str| name.split(|letter: char| !letter.is_alphanumeric()).any(|word| word == wanted);
    wanted.iter().find_map(|wanted| names.iter().position(|name| has(name, wanted)))
}

/// Takes a table's first times.
pub(crate) fn refuse_frames(times: impl Iterator<Item = f64>) -> Result<(), FileError> {
    let times: Vec<f64> = times.collect();
    let are_far_apart = times.len() > 1 && times.windows(2).all(|pair| pair[1] - pair[0] >= FEWEST_FRAMES);
    if are_far_apart && times.iter().all(|time| time.fract() == 0.0) {
        return Err(FileError::malformed(
            "its times seem to be sample frames; export it with times in seconds, or if they are milliseconds, head the column 'ms'",
        ));
    }
    Ok(())
}

/// Whether a row holds only values, as a title or a header does not.
pub(crate) fn is_data(row: &str) -> bool {
    let is_value = |cell: Cow<str>| parse_number(&cell).is_some() || is_unvoiced_mark(&cell);
    let is_number = |cell: Cow<str>| parse_number(&cell).is_some();
    let cells = || Delimiter::of(row).split(row);
    // A label may follow the numbers.
    cells().all(is_value)
        || is_mistyped_number(row.trim())
        || cells().filter_map(|cell| is_number(cell).then_some(())).count() >= 2 && cells().take(2).all(is_value)
}

/// A number with one stray letter in it, such as `22O.5`. Taken for a title, it would shift the whole track unseen.
fn is_mistyped_number(cell: &str) -> bool {
    let strays = cell.chars().filter(|letter| !letter.is_ascii_digit() && !matches!(letter, '.' | ',')).count();
    strays == 1 && cell.starts_with(|letter: char| letter.is_ascii_digit()) && cell.len() > 2
}

fn lone_cell(row: &str) -> &str {
    row.trim_end_matches([',', ';', '\t', ' ']).trim().trim_matches('"')
}

fn has_several_cells(row: &str) -> bool {
    let cell = lone_cell(row);
    parse_number(cell).is_none() && Delimiter::of(cell).split(cell).take(2).count() > 1
}

fn is_unvoiced_mark(cell: &str) -> bool {
    ["", "nan", "-nan", "na", "n/a", "#n/a", "null", "none", "-", "?", "--undefined--"]
        .iter()
        .any(|mark| cell.trim().eq_ignore_ascii_case(mark))
}

/// Zero is unvoiced, and so is a negative pitch, which is how Melodia marks a guess.
pub(crate) fn pitch(cell: &str) -> Result<Option<Hz>, FileError> {
    match parse_number(cell) {
        Some(hz) if hz > MAX_HZ => Err(FileError::malformed(format!("{hz} Hz is too high to be a pitch"))),
        Some(hz) => Ok((hz >= LOWEST_HZ).then_some(Hz(hz))),
        None if is_unvoiced_mark(cell) => Ok(None),
        None => Err(not_a("pitch in hertz", cell)),
    }
}

pub(crate) fn not_a(thing: &str, cell: &str) -> FileError {
    FileError::malformed(format!("'{}' is not a {thing}", cell.trim().chars().take(40).collect::<String>()))
}

pub(crate) fn check_count(values: usize) -> Result<(), FileError> {
    if values > MAX_VALUES {
        return Err(FileError::over_limit(format!("a pitch track of more than {MAX_VALUES} values")));
    }
    Ok(())
}

pub(crate) fn check_time(seconds: f64) -> Result<(), FileError> {
    if seconds > MAX_HOURS * 3600.0 {
        return Err(FileError::over_limit(format!("a pitch track of more than {MAX_HOURS} hours")));
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    const PITCHES: [Option<Hz>; 4] = [None, Some(Hz(220.5)), Some(Hz(221.0)), None];

    #[test]
    fn one_column_reads_the_same_however_it_is_saved() {
        for text in [
            "0\n220.5\n221\n0\n",
            "0,0\n220,5\n221,0\n0,0",
            "Hicaz taksim, 1928\n\nHz\nNaN\n\n2.205e+02\n \"221\" \n-219\n",
            "# Melodia\n0;;\n220,5;;\n221;;\n0;;\n;;\n",
        ] {
            assert_eq!(PitchTrack::parse(text).unwrap(), PitchTrack { hop: None, pitches: PITCHES.to_vec() }, "{text}");
        }
    }

    #[test]
    fn timed_rows_read_the_same_however_they_are_saved() {
        for text in [
            "time,hz,confidence\n0,0,0\n0.25,220.5,1\n0.5,221,1\n0.75,0,0\n",
            "0,0\n0.25,220.5\n0.5,221\n0.75,0\n",
            "Take 3;;\n\nTIME;HZ\n0;0\n0,25;220,5\n;\n0,5;221\n0,75;\n",
            "0 0\n0,25 220,5\n0,5 221\n0,75 0\n",
            "Time_s   F0_Hz\n0.0   --undefined--\n0.25   220.5\n0.5   221\n0.75   --undefined--\n",
            "Frekans (Hz)\tZaman (ms)\n220,5\t250\n221\t500\n0\t750\n",
            "\"time\",\"frequency\"\n\"0,25\",\"220,5\"\n\"0,5\",\"221\"\n\"0,75\",\"0\"\n",
        ] {
            let expected = PitchTrack { hop: Some(Seconds(0.25)), pitches: PITCHES.to_vec() };
            assert_eq!(PitchTrack::parse(text).unwrap(), expected, "{text}");
        }
    }

    #[test]
    fn rows_left_out_are_silence() {
        let track = PitchTrack::parse("0.0,220\n0.25,220\n0.5,220\n1.5,330\n1.75,330\n").unwrap();
        let hertz: Vec<_> = track.pitches.iter().map(|pitch| pitch.map_or(0.0, |hz| hz.0)).collect();
        assert_eq!(hertz, [220.0, 220.0, 220.0, 0.0, 0.0, 0.0, 330.0, 330.0]);
    }

    #[test]
    fn a_fault_is_named_with_its_line() {
        for (text, message) in [
            ("220\n\n22O\n", "line 3: '22O' is not a pitch"),
            ("22O.5\n220\n", "line 1: '22O.5' is not a pitch"),
            ("time,hz\n0,01,220,5\n", "line 2: too many commas"),
            ("0.2,220\n0.1,220\n", "line 2: the time runs backwards"),
            ("0.1,220\n1e9,220\n", "line 2: over the limit"),
            ("onset,hz\n0.1,220\n", "line 1: a table of notes needs"),
            ("0,220\n256,220.5\n512,221\n", "its times seem to be sample frames"),
            ("441000,220\n441256,220.5\n", "its times seem to be sample frames"),
            ("time,hz\n0,220\n10,220\n", "its rows are 10 s apart"),
            ("Dear diary,\n", "neither audio nor a pitch track"),
        ] {
            let error = PitchTrack::parse(text).unwrap_err().to_string();
            assert!(error.starts_with(message), "{error}");
        }
    }
}
