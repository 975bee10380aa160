//! One model of written music, which every format is read into and written from.

use perde_tuning::{Makam, Seconds};

use super::{Length, Pitch, Spelled, Usul};
use crate::files::FileError;

/// The most rows in a score, with its repeats written out. The corpus's longest has some 3,000.
const MAX_ROWS: usize = 500_000;

/// A single line of melody.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Score {
    pub heading: Heading,
    pub rows: Vec<Row>,
}

/// What stands above the first staff. An empty text is one that is not known.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Heading {
    pub title: String,
    pub makam: String,
    pub form: String,
    pub composer: String,
    pub lyricist: String,
    /// `TSM` for art music, `THM` for folk music.
    pub genre: String,
    /// The key signature, where the file gives its own.
    pub signature: Option<Vec<Spelled>>,
    /// The usul of a score that has no row for one.
    pub usul: Option<Usul>,
    /// Whether all of this came from the name of the file, and none from inside it.
    pub is_file_name: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Row {
    pub event: Event,
    /// Present in a row that was read from a SymbTr text.
    pub symbtr: Option<SymbtrCells>,
}

/// The cells of a SymbTr row that could be worked out from the others, kept so that they come out as they went in.
#[derive(Clone, Debug, PartialEq)]
pub struct SymbtrCells {
    pub number: Option<u32>,
    pub milliseconds: u32,
    /// An usul has none, but a few of the corpus's rows give one.
    pub velocity: u32,
    pub offset: Option<Box<str>>,
    /// For a row with no pitch: whether it is named `Es`, and its two comma numbers.
    pub unpitched: Option<(bool, [i32; 2])>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Event {
    Note(Note),
    Usul(Usul),
    Tempo(Tempo),
    Repeat(RepeatSign),
    Mark(Mark),
}

/// A note, or a rest.
#[derive(Clone, Debug, PartialEq)]
pub struct Note {
    pub code: Code,
    pub pitch: Option<Pitch>,
    pub length: Length,
    /// The percentage of the length that sounds: SymbTr's LNS.
    pub legato: u32,
    pub velocity: u32,
    /// How fast the key is let go, which only Mus2 records.
    pub release: Option<u32>,
    /// The syllable. One trailing space ends a word, and two end a line.
    pub lyric: String,
    /// The syllable of a second verse, or the carets with which Mus2 lifts the first above the staff.
    pub second_lyric: String,
}

/// A row that takes no time: a phrase's end, a modulation, Mus2's layout, or a code that Perde does not know.
#[derive(Clone, Debug, PartialEq)]
pub struct Mark {
    pub code: Code,
    pub length: Length,
    /// The cells in which a note has its legato, velocity and release.
    pub numbers: [u32; 3],
    pub texts: [String; 2],
}

/// What a row is, by the numbers that SymbTr and Mus2 share.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Code(pub u32);

impl Code {
    pub const SMALL: Self = Self(1);
    pub const GLISSANDO: Self = Self(4);
    pub const TREMOLO: Self = Self(7);
    /// Takes its time from the next note.
    pub const GRACE: Self = Self(8);
    pub const PLAIN: Self = Self(9);
    /// Lends its time to the grace note that follows.
    pub const LENDS_TIME: Self = Self(10);
    pub const TRILL: Self = Self(12);
    pub const BEAMING: Self = Self(14);
    pub const LINE_BREAK: Self = Self(21);
    pub const UPPER_MORDENT: Self = Self(23);
    pub const LOWER_MORDENT: Self = Self(24);
    pub const TURN: Self = Self(28);
    pub const SECOND_TRILL: Self = Self(32);
    pub const LONG_UPPER_MORDENT: Self = Self(43);
    pub const LONG_LOWER_MORDENT: Self = Self(44);
    pub const USUL: Self = Self(51);
    pub const TEMPO: Self = Self(52);
    pub const PHRASE_END: Self = Self(53);
    pub const PRINTED_BAR: Self = Self(56);

    /// Whether the row only tells Mus2 how to lay out its page.
    pub fn is_layout(self) -> bool {
        matches!(self, Self::BEAMING | Self::LINE_BREAK | Self::PRINTED_BAR)
    }

    /// Whether a note with this code is more than a plain or a grace note.
    pub fn is_ornament(self) -> bool {
        !matches!(self, Self::PLAIN | Self::GRACE | Self::LENDS_TIME)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tempo {
    pub beat: Length,
    pub per_minute: f64,
}

impl Tempo {
    /// For a score that gives none.
    pub const DEFAULT: Self = Self::quarters(60.0);

    pub const fn quarters(per_minute: f64) -> Self {
        Self { beat: Length::QUARTER, per_minute }
    }

    pub fn quarters_per_minute(self) -> f64 {
        self.per_minute * self.beat.wholes() * 4.0
    }

    /// How long so many whole notes last.
    pub fn time(self, wholes: f64) -> Seconds {
        Seconds(240.0 / self.quarters_per_minute() * wholes)
    }

    /// The same speed, counted in the first of its own beat, quarters, eighths and sixteenths that gives a whole number.
    pub fn in_whole_beats(self) -> Self {
        let counted = |beat: Length| Self { beat, per_minute: self.quarters_per_minute() / (4.0 * beat.wholes()) };
        let tempo = [self.beat, Length::QUARTER, Length::EIGHTH, Length::new(1, 16)]
            .map(counted)
            .into_iter()
            .find(|tempo| (tempo.per_minute - tempo.per_minute.round()).abs() < 1e-3 * tempo.per_minute)
            .unwrap_or(counted(Length::EIGHTH));
        Self { per_minute: tempo.per_minute.round().max(1.0), ..tempo }
    }
}

/// Mus2's signs for what is played more than once.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RepeatSign {
    Start,
    End,
    /// Where the second time through leaves for the second ending.
    Leave,
    FirstEnding,
    FirstEndingEnd,
    SecondEnding,
    SecondEndingEnd,
    /// A score may name three passages, such as a teslim, and play each again from further on.
    PassageStart(u8),
    PassageEnd(u8),
    PlayPassage(u8),
}

impl Note {
    /// SymbTr's usual LNS: the last twentieth of a note is silent.
    pub const USUAL_LEGATO: u32 = 95;
    /// The LNS of a note that is slurred to the next.
    pub const SLURRED: u32 = 99;
    /// The LNS that ties a note to a next one of the same pitch.
    pub const TIED: u32 = 100;
    pub const USUAL_VELOCITY: u32 = 96;
    pub const USUAL_RELEASE: u32 = 64;

    /// A plain note, or with no pitch a rest.
    pub fn new(pitch: Option<Pitch>, length: Length) -> Self {
        let (legato, velocity) = pitch.map_or((Self::TIED, 0), |_| (Self::USUAL_LEGATO, Self::USUAL_VELOCITY));
        let (lyric, second_lyric) = Default::default();
        Self { code: Code::PLAIN, pitch, length, legato, velocity, release: None, lyric, second_lyric }
    }

    /// The time that it takes in its bar, in whole notes. A grace note takes none, whatever value it is drawn with.
    pub fn wholes(&self) -> f64 {
        if self.code == Code::GRACE { 0.0 } else { self.length.wholes() }
    }

    pub fn has_second_verse(&self) -> bool {
        self.second_lyric.contains(|letter: char| letter != '^' && !letter.is_whitespace())
    }

    pub fn is_grace(&self) -> bool {
        self.wholes() == 0.0
    }

    pub fn is_tied_to(&self, next: &Self) -> bool {
        let same_pitch = self.pitch.zip(next.pitch).is_some_and(|(a, b)| a.played.perde() == b.played.perde());
        self.legato == Self::TIED && same_pitch && !self.is_grace() && !next.is_grace()
    }
}

impl From<Event> for Row {
    fn from(event: Event) -> Self {
        Self { event, symbtr: None }
    }
}

impl Heading {
    pub fn known_makam(&self) -> Option<Makam> {
        // Most names are spelled exactly, and finding those is a hundred times quicker.
        let exact = Makam::all().find(|makam| makam.name() == self.makam || makam.slug() == self.makam);
        exact.or_else(|| Makam::parse(&self.makam))
    }
}

impl Score {
    pub fn events(&self) -> impl Iterator<Item = &Event> + Clone {
        self.rows.iter().map(|row| &row.event)
    }

    /// The notes and rests, as they stand on the page.
    pub fn notes(&self) -> impl Iterator<Item = &Note> + Clone {
        self.events().filter_map(|event| if let Event::Note(note) = event { Some(note) } else { None })
    }

    pub fn marks(&self) -> impl Iterator<Item = &Mark> + Clone {
        self.events().filter_map(|event| if let Event::Mark(mark) = event { Some(mark) } else { None })
    }

    pub fn first_usul(&self) -> Option<&Usul> {
        let row = self.events().find_map(|event| if let Event::Usul(usul) = event { Some(usul) } else { None });
        row.or(self.heading.usul.as_ref())
    }

    pub fn first_tempo(&self) -> Option<Tempo> {
        self.events().find_map(|event| if let Event::Tempo(tempo) = event { Some(*tempo) } else { None })
    }

    /// Adds a row, within the limit on a score's size.
    pub(super) fn push(&mut self, row: impl Into<Row>) -> Result<(), FileError> {
        if self.rows.len() >= MAX_ROWS {
            return Err(FileError::over_limit(format!("a score may have at most {MAX_ROWS} rows")));
        }
        self.rows.push(row.into());
        Ok(())
    }

    /// Makes the score start at `tempo`. Later changes of tempo keep their proportion to it.
    pub fn set_tempo(&mut self, tempo: Tempo) {
        let first = self.first_tempo();
        let factor = tempo.quarters_per_minute() / first.unwrap_or(Tempo::DEFAULT).quarters_per_minute();
        for row in &mut self.rows {
            if let Event::Tempo(tempo) = &mut row.event {
                tempo.per_minute *= factor;
            }
            row.symbtr = None;
        }
        if first.is_none() {
            self.rows.insert(0, Event::Tempo(tempo).into());
        }
    }

    /// Bars the whole score in `usul`.
    pub fn set_usul(&mut self, usul: Usul) {
        self.rows.retain(|row| !matches!(row.event, Event::Usul(_)));
        self.rows.insert(0, Event::Usul(usul).into());
        for cells in self.rows.iter_mut().filter_map(|row| row.symbtr.as_mut()) {
            (cells.number, cells.offset) = (None, None);
        }
    }
}
