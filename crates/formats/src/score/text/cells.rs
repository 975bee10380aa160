//! The cells of one row, read with errors that name the column and the value.

use std::borrow::Cow;

use crate::files::{Delimiter, FileError, parse_number, rows};
use crate::score::{Event, Length, Spelled};

/// How many lines of title may stand above a header.
pub const TITLE_LINES: usize = 20;

/// The longest lyric or title, in bytes. Repeats copy a lyric, so without a limit a small file could fill the memory.
const MAX_TEXT: usize = 1000;

/// The most cells that are looked at in a row.
const MAX_CELLS: usize = 256;

/// How a table's rows are cut into cells.
#[derive(Clone, Copy)]
pub struct Layout {
    delimiter: Delimiter,
    /// SymbTr and Mus2 know no quoting, so in their own layout a quote belongs to the lyric.
    literal: bool,
}

impl Layout {
    pub fn of(header: &str) -> Self {
        let delimiter = Delimiter::of(header);
        Self { delimiter, literal: delimiter == Delimiter::Tab && !header.contains('"') }
    }

    pub fn cells(self, row: &str) -> Cells<'_> {
        let mut cells = Vec::with_capacity(16);
        if self.literal {
            // For cells this short, looking at each byte is twice as quick as `split`.
            let tabs = row.bytes().enumerate().filter(|&(_, byte)| byte == b'\t').map(|(at, _)| at);
            let mut start = 0;
            for end in tabs.chain([row.len()]).take(MAX_CELLS) {
                cells.push(Cow::Borrowed(&row[start..end]));
                start = end + 1;
            }
        } else {
            cells.extend(self.delimiter.split(row).take(MAX_CELLS));
        }
        Cells(cells)
    }
}

/// The first row near the top that `is_header` accepts: its line number, its layout and its cells.
pub fn find_header(text: &str, is_header: impl Fn(&Cells) -> bool) -> Option<(usize, Layout, Cells<'_>)> {
    let cut = |(line, row)| (line, Layout::of(row), Layout::of(row).cells(row));
    rows(text).take(TITLE_LINES).map(cut).find(|(_, _, cells)| is_header(cells))
}

pub struct Cells<'a>(pub Vec<Cow<'a, str>>);

impl Cells<'_> {
    /// The cell as it stands; empty past the end of the row.
    pub fn raw(&self, column: usize) -> &str {
        self.0.get(column).map_or("", |cell| cell)
    }

    pub fn trimmed(&self, column: usize) -> &str {
        self.raw(column).trim()
    }

    pub fn text(&self, column: usize) -> Result<String, FileError> {
        match self.raw(column) {
            long if long.len() > MAX_TEXT => Err(FileError::over_limit(format!("a text of over {MAX_TEXT} bytes"))),
            text => Ok(text.to_owned()),
        }
    }

    /// A whole number, which a spreadsheet may have written as `95,0`; nothing if the cell is empty.
    pub fn signed(&self, column: usize, name: &str) -> Result<Option<i32>, FileError> {
        if let Ok(number) = self.raw(column).parse() {
            return Ok(Some(number));
        }
        let cell = self.trimmed(column);
        if cell.is_empty() {
            return Ok(None);
        }
        // In `1.000` the point may group thousands.
        let is_doubtful = cell.ends_with(".000") || cell.ends_with(",000");
        let number = parse_number(cell).filter(|n| n.fract() == 0.0 && n.abs() < 2e9 && !is_doubtful).map(|n| n as i32);
        number.map(Some).ok_or_else(|| wrong(name, cell, "a whole number in plain digits"))
    }

    pub fn unsigned(&self, column: usize, name: &str) -> Result<Option<u32>, FileError> {
        let positive = |number| u32::try_from(number).map_err(|_| wrong(name, self.trimmed(column), "0 or more"));
        self.signed(column, name)?.map(positive).transpose()
    }

    /// The fraction in two columns. An empty cell is 0.
    pub fn length(&self, count: usize, unit: usize) -> Result<Length, FileError> {
        let term = |column, name| match self.unsigned(column, name)?.unwrap_or(0) {
            term if term <= Length::LARGEST_TERM => Ok(term),
            term => Err(FileError::over_limit(format!("{name} is {term}, and may be {}", Length::LARGEST_TERM))),
        };
        Ok(Length::new(term(count, "the numerator (Pay)")?, term(unit, "the denominator (Payda)")?))
    }

    /// A note's name; nothing for a rest or an empty cell.
    pub fn pitch(&self, column: usize, name: &str) -> Result<Option<Spelled>, FileError> {
        let cell = self.trimmed(column);
        if cell.is_empty() || is_rest(cell) {
            return Ok(None);
        }
        Spelled::parse(cell).map(Some).ok_or_else(|| wrong(name, cell, "a note from C0 to G9, such as La4 or B4b1"))
    }
}

pub fn is_rest(name: &str) -> bool {
    ["es", "sus", "rest", "r"].iter().any(|rest| rest.eq_ignore_ascii_case(name))
}

/// The error for a cell that does not hold what its column needs.
pub fn wrong(column: &str, cell: &str, needed: &str) -> FileError {
    let shown: String = cell.chars().take(40).collect();
    FileError::malformed(format!("{column} is {shown:?}, but must be {needed}"))
}

/// A text made safe for one cell of a tab-separated row.
pub fn one_cell(text: &str) -> Cow<'_, str> {
    let breaks = |letter: char| matches!(letter, '\t' | '\n' | '\r' | '\0' | '\u{85}' | '\u{2028}');
    if text.contains(breaks) { text.replace(breaks, " ").into() } else { text.into() }
}

/// A place in cycles of the usul, to `digits` significant digits, without trailing zeros.
pub fn decimal(number: f64, digits: usize) -> String {
    let before_point = if number >= 1.0 { number.log10() as usize + 1 } else { 0 };
    let leading_zeros = if number > 0.0 && number < 0.1 { -number.log10() as usize } else { 0 };
    let text = format!("{number:.*}", (digits + leading_zeros).saturating_sub(before_point).max(1));
    text.trim_end_matches('0').trim_end_matches('.').to_owned()
}

/// Counts the cycles of the usul that have passed, which both formats give in their last column.
#[derive(Default)]
pub struct CycleCount {
    cycle: Length,
    before_this_usul: f64,
    wholes: f64,
}

impl CycleCount {
    /// The count at the end of `event`. It stands still in free rhythm.
    pub fn after(&mut self, event: &Event) -> f64 {
        match event {
            Event::Note(note) => self.wholes += note.wholes(),
            Event::Usul(usul) => {
                *self = Self { cycle: usul.cycle, before_this_usul: self.cycles(), wholes: 0.0 };
            }
            _ => {}
        }
        self.cycles()
    }

    fn cycles(&self) -> f64 {
        self.before_this_usul + if self.cycle.is_none() { 0.0 } else { self.wholes / self.cycle.wholes() }
    }
}
