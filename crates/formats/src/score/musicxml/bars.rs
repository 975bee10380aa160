//! Lays a score's rows out in bars: ties across bar lines, tuplets and beams.

use super::values::{Value, WHOLE, tuplet, values};
use crate::files::FileError;
use crate::score::{Code, Event, Length, Mark, Note, Score, Tempo, Usul};

/// The most note heads and bars in one file.
const MAX_HEADS: usize = 300_000;

/// A cycle longer than this many whole notes would not fit on a line. It is cut into bars of one whole note, with
/// dashed lines between them, as printed editions do.
pub const LONGEST_BAR: f64 = 4.0;

/// In free rhythm an unseen bar ends after about this long, so that a line has somewhere to break.
const UNSEEN_BAR: u64 = WHOLE;

pub struct Bar<'a> {
    /// None in free rhythm.
    pub metre: Option<Length>,
    pub items: Vec<Item<'a>>,
    pub line: BarLine,
    /// Whether a change of usul or the end of the piece leaves it short.
    pub is_short: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum BarLine {
    Plain,
    Unseen,
    Dashed,
    Double,
    Final,
}

pub enum Item<'a> {
    Head(Head<'a>),
    Usul(&'a Usul),
    Tempo(Tempo),
    Mark(&'a Mark),
}

/// One note head or rest sign. A note that needs several has them tied.
pub struct Head<'a> {
    pub note: &'a Note,
    pub value: Value,
    pub is_first: bool,
    pub is_last: bool,
    pub tied_from_last: bool,
    pub tied_to_next: bool,
    pub starts_tuplet: bool,
    pub ends_tuplet: bool,
    /// How many beams join it to the head before it, and to the one after.
    pub beams: (u32, u32),
    /// Its place in the bar.
    at: u64,
}

impl Head<'_> {
    fn is_beamable(&self) -> bool {
        self.note.pitch.is_some() && self.value.beams() > 0
    }
}

pub fn lay_out(score: &Score) -> Result<Vec<Bar<'_>>, FileError> {
    score.wholes()?;
    let mut layout = Layout { bars: Vec::new(), items: Vec::new(), usul: Usul::free(), at: 0, in_cycle: 0, heads: 0 };
    if let Some(usul) = &score.heading.usul {
        layout.change_usul(usul);
    }
    let (mut notes, mut wholes, mut tied) = (score.notes().skip(1), 0.0, false);
    // Rounding places, and not lengths, keeps odd lengths from adding up to a drift.
    let ticks = |wholes: f64| (wholes * WHOLE as f64).round() as u64;
    for event in score.events() {
        match event {
            Event::Note(note) => {
                let ties_on = notes.next().is_some_and(|next| note.is_tied_to(next));
                let length = ticks(wholes + note.wholes()) - ticks(wholes);
                wholes += note.wholes();
                layout.add_note(note, length, [std::mem::replace(&mut tied, ties_on), ties_on])?;
            }
            Event::Usul(usul) => layout.change_usul(usul),
            Event::Tempo(tempo) => layout.add(Item::Tempo(*tempo)),
            Event::Mark(mark) if mark.code == Code::PHRASE_END => layout.items.push(Item::Mark(mark)),
            Event::Mark(mark) => layout.add(Item::Mark(mark)),
            Event::Repeat(_) => {}
        }
    }
    layout.end_bar(BarLine::Final);
    Ok(layout.bars)
}

struct Layout<'a> {
    bars: Vec<Bar<'a>>,
    /// Those of the open bar, which is ended only when something comes that belongs in the next.
    items: Vec<Item<'a>>,
    usul: Usul,
    /// Ticks since the start of the open bar, and from the start of the cycle to that.
    at: u64,
    in_cycle: u64,
    heads: usize,
}

fn ticks_of(length: Length) -> u64 {
    (length.wholes() * WHOLE as f64).round() as u64
}

impl<'a> Layout<'a> {
    /// The open bar's metre.
    fn metre(&self) -> Option<Length> {
        let cycle = Some(self.usul.cycle).filter(|&cycle| ticks_of(cycle) > 0)?;
        if cycle.wholes() <= LONGEST_BAR {
            return Some(cycle);
        }
        let left = (ticks_of(cycle) - self.in_cycle) as f64 / WHOLE as f64;
        let units = if left < 2.0 { (left * f64::from(cycle.unit)).round() as u32 } else { cycle.unit };
        Some(Length::new(units.max(1), cycle.unit))
    }

    /// Ends the open bar if it is full.
    fn make_room(&mut self) {
        match self.metre().map(ticks_of) {
            Some(length) if self.at >= length => {
                let in_cycle = Some(self.in_cycle + length).filter(|&ticks| ticks < ticks_of(self.usul.cycle));
                self.end_bar(if in_cycle.is_some() { BarLine::Dashed } else { BarLine::Plain });
                self.in_cycle = in_cycle.unwrap_or(0);
            }
            None => {
                let in_run = matches!(self.items.last(), Some(Item::Head(last)) if last.is_beamable());
                let wait = if tuplet(self.at).is_some() { 3 } else { 1 + u64::from(in_run) };
                if self.at >= wait * UNSEEN_BAR {
                    self.end_bar(BarLine::Unseen);
                }
            }
            _ => {}
        }
    }

    fn add(&mut self, item: Item<'a>) {
        self.make_room();
        self.items.push(item);
    }

    fn change_usul(&mut self, usul: &'a Usul) {
        if self.at > 0 {
            self.end_bar(BarLine::Double);
        }
        (self.usul, self.in_cycle) = (usul.clone(), 0);
        self.items.push(Item::Usul(usul));
    }

    fn add_note(&mut self, note: &'a Note, length: u64, [from_last, to_next]: [bool; 2]) -> Result<(), FileError> {
        let mut left = length;
        loop {
            // A grace note that borrows from the last note stays in that note's bar.
            let borrows = matches!(self.items.last(), Some(Item::Head(last)) if last.note.code == Code::LENDS_TIME);
            if !(length == 0 && borrows) {
                self.make_room();
            }
            let room = self.metre().map_or(4 * UNSEEN_BAR, |metre| ticks_of(metre).saturating_sub(self.at));
            let pieces = if length == 0 { vec![Value::GRACE] } else { self.pieces(left.min(room), note) };
            for value in pieces {
                let (is_first, is_last) = (left == length, left == value.ticks);
                let is_pitched = note.pitch.is_some();
                self.items.push(Item::Head(Head {
                    note,
                    value,
                    is_first,
                    is_last,
                    tied_from_last: is_pitched && (from_last || !is_first),
                    tied_to_next: is_pitched && (to_next || !is_last),
                    starts_tuplet: false,
                    ends_tuplet: false,
                    beams: (0, 0),
                    at: self.at,
                }));
                (self.at, left, self.heads) = (self.at + value.ticks, left - value.ticks, self.heads + 1);
            }
            if self.heads > MAX_HEADS {
                return Err(FileError::over_limit(format!("a page may have at most {MAX_HEADS} note heads")));
            }
            if left == 0 {
                return Ok(());
            }
        }
    }

    /// A length that has no single value is cut where it reaches a beat, so that the beat shows. So is a long rest.
    fn pieces(&self, ticks: u64, note: &Note) -> Vec<Value> {
        let whole = values(ticks, tuplet(self.at));
        if (whole.len() == 1 && note.pitch.is_some()) || self.usul.is_free() {
            return whole;
        }
        match self.beats().into_iter().find(|&beat| beat >= self.at).map(|beat| beat - self.at) {
            Some(to_beat) if (1..ticks).contains(&to_beat) => {
                [values(to_beat, tuplet(self.at)), values(ticks - to_beat, None)].concat()
            }
            _ => whole,
        }
    }

    /// The places in the open bar where beats start.
    fn beats(&self) -> Vec<u64> {
        let Some(metre) = self.metre().filter(|metre| metre.count <= 255) else { return Vec::new() };
        let beats = if metre == self.usul.cycle { self.usul.beats() } else { Usul::metre(metre).beats() };
        let ends = beats.into_iter().scan(0, |units, beat| {
            *units += beat;
            Some(ticks_of(Length::new(*units, metre.unit)))
        });
        [0].into_iter().chain(ends).collect()
    }

    fn end_bar(&mut self, line: BarLine) {
        let (metre, beats, mut items) = (self.metre(), self.beats(), std::mem::take(&mut self.items));
        let timed = items.iter_mut().filter_map(|item| match item {
            Item::Head(head) if head.value.ticks > 0 => Some(head),
            _ => None,
        });
        let mut heads: Vec<&mut Head> = timed.collect();
        let beats = if metre.is_some() { beats } else { free_beats(&heads) };
        bracket_tuplets(&mut heads);
        join_beams(&mut heads, &beats);
        let is_short = metre.is_some_and(|metre| self.at < ticks_of(metre));
        self.bars.push(Bar { metre, items, line, is_short });
        self.at = 0;
    }
}

/// With no metre, a run of short notes is beamed by quarters from its own start.
fn free_beats(heads: &[&mut Head]) -> Vec<u64> {
    let mut beats = vec![0];
    for pair in heads.windows(2) {
        if !pair[0].is_beamable() || pair[1].at - beats[beats.len() - 1] >= WHOLE / 4 {
            beats.push(pair[1].at);
        }
    }
    beats
}

/// A bracket closes as soon as its notes add up to a plain value.
fn bracket_tuplets(heads: &mut [&mut Head]) {
    let mut ticks = 0;
    for index in 0..heads.len() {
        let Some(ratio) = heads[index].value.tuplet else { continue };
        heads[index].starts_tuplet = ticks == 0;
        ticks += heads[index].value.ticks;
        if tuplet(ticks).is_none() || heads.get(index + 1).is_none_or(|next| next.value.tuplet != Some(ratio)) {
            (heads[index].ends_tuplet, ticks) = (true, 0);
        }
    }
}

/// Short notes within a beat are beamed together, and so are those of a tuplet. No beam leaves a tuplet.
fn join_beams(heads: &mut [&mut Head], beats: &[u64]) {
    let beat = |head: &Head| beats.partition_point(|&beat| beat <= head.at);
    for index in 1..heads.len() {
        let (last, next) = (&*heads[index - 1], &*heads[index]);
        let in_tuplet = last.value.tuplet.is_some() && !last.ends_tuplet;
        let in_beat = beat(last) == beat(next) && !last.ends_tuplet && !next.starts_tuplet;
        if (in_tuplet || in_beat) && last.is_beamable() && next.is_beamable() {
            let beams = last.value.beams().min(next.value.beams());
            (heads[index - 1].beams.1, heads[index].beams.0) = (beams, beams);
        }
    }
}
