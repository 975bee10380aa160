//! Rows, cells and numbers, as spreadsheets in any locale save them.

use std::borrow::Cow;

use perde_tuning::parse_number;

/// The lines that hold something, each with its number counted from 1. A spreadsheet's empty row (`;;;`) is empty.
pub fn rows(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    let filler = |letter: char| letter.is_whitespace() || matches!(letter, ',' | ';' | '"');
    (1..).zip(text.lines()).filter(move |(_, line)| !line.chars().all(filler))
}

/// What stands between the cells of a row.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Delimiter {
    Tab,
    Semicolon,
    Bar,
    Comma,
    /// Any run of white space.
    Spaces,
}

impl Delimiter {
    /// The delimiter of a header or another row of several cells. A comma comes last but for spaces, since beside
    /// any of the others, or within numbers that spaces part, it is a decimal mark.
    pub fn of(row: &str) -> Self {
        let unquoted = |wanted: char| row.split('"').step_by(2).any(|part| part.contains(wanted));
        let is_number = |word: &str| !word.starts_with(',') && !word.ends_with(',') && parse_number(word).is_some();
        let is_spaced_numbers = || row.split_whitespace().nth(1).is_some() && row.split_whitespace().all(is_number);
        [Self::Tab, Self::Semicolon, Self::Bar, Self::Comma]
            .into_iter()
            .find(|&delimiter| unquoted(delimiter.letter()) && !(delimiter == Self::Comma && is_spaced_numbers()))
            .unwrap_or(Self::Spaces)
    }

    fn letter(self) -> char {
        match self {
            Self::Tab => '\t',
            Self::Semicolon => ';',
            Self::Bar => '|',
            Self::Comma => ',',
            Self::Spaces => ' ',
        }
    }

    fn separates(self, letter: char) -> bool {
        letter == self.letter() || (self == Self::Spaces && letter.is_whitespace())
    }

    /// The cells of a row, untrimmed. A cell wholly in quotes loses them; any other quote is part of its cell.
    pub fn split(self, row: &str) -> impl Iterator<Item = Cow<'_, str>> {
        let mut rest = Some(row);
        std::iter::from_fn(move || {
            let mut text = rest?;
            if self == Self::Spaces {
                text = Some(text.trim_start()).filter(|text| !text.is_empty())?;
            }
            let (cell, after) = self.quoted_cell(text).unwrap_or_else(|| {
                let (cell, after) = text.split_at(text.find(|letter| self.separates(letter)).unwrap_or(text.len()));
                (Cow::Borrowed(cell), after)
            });
            rest = after.strip_prefix(|letter| self.separates(letter));
            Some(cell)
        })
    }

    /// The quoted cell that `text` starts with, and what follows it.
    fn quoted_cell(self, text: &str) -> Option<(Cow<'_, str>, &str)> {
        let inside = text.trim_start_matches(' ').strip_prefix('"')?;
        let mut end = inside.find('"')?;
        while inside[end + 1..].starts_with('"') {
            end += 2 + inside[end + 2..].find('"')?;
        }
        let (cell, after) = (&inside[..end], &inside[end + 1..]);
        let cell = if cell.contains('"') { Cow::Owned(cell.replace("\"\"", "\"")) } else { Cow::Borrowed(cell) };
        after.chars().next().is_none_or(|letter| self.separates(letter)).then_some((cell, after))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cells(row: &str) -> Vec<String> {
        Delimiter::of(row).split(row).map(String::from).collect()
    }

    #[test]
    fn a_row_splits_on_its_own_delimiter() {
        for row in ["0,5;220", "0,5\t220", "0,5|220", "0,5  220", "\"0,5\",220", "\"0,5\", \"220\""] {
            assert_eq!(cells(row), ["0,5", "220"], "{row}");
        }
        assert_eq!(cells("  0.5   220 "), ["0.5", "220"]);
    }

    #[test]
    fn cells_keep_their_spaces_and_stray_quotes() {
        assert_eq!(cells("9\t\tgel  \t\"ah\t\"a \"\"b\"\"\"\t"), ["9", "", "gel  ", "\"ah", "a \"b\"", ""]);
    }

    #[test]
    fn empty_rows_are_skipped_but_counted() {
        assert_eq!(rows("a\n\n;;\n \t\nb").collect::<Vec<_>>(), [(1, "a"), (5, "b")]);
    }

    #[test]
    fn numbers_read_the_same_in_any_locale() {
        for cell in ["1234.5", " 1234,5 ", "1.234,5", "1,234.5", "1\u{A0}234,5", "1,2345E+3"] {
            assert_eq!(parse_number(cell), Some(1234.5), "{cell}");
        }
        assert_eq!(parse_number("\u{2212}1"), Some(-1.0));
        for cell in ["", "NaN", "inf", "1e999", "1,2,3", "0.5,220", "0.500,220", "A4"] {
            assert_eq!(parse_number(cell), None, "{cell}");
        }
    }
}
