//! Gedik's figure: the pitch as performed, the quantised notes over it, and their names. It runs in rows, as a score.

use perde_engine::notes::{Note, Performance};
use perde_engine::pitch::{Frame, HOP};
use perde_engine::recognition::perde_for;
use perde_tuning::{Commas, Makam, Perde, Tuning, piano_name};

use super::svg::{FAINT_INK, FOUND, HEADING, HEARD, INK, LABEL, LETTER, MARGIN, Point, RULE, Svg, WIDTH};

/// The room on the left is for the lanes' names.
const LEFT: f64 = MARGIN + 104.0;
const RIGHT: f64 = WIDTH - MARGIN;

/// The most seconds in a row. More leaves no room for the names of short notes; fewer breaks up every phrase.
const ROW_SECONDS: f64 = 10.0;

/// The height of a comma, unless the row would then be taller than `TALLEST_ROW`. It keeps apart the names of lanes a
/// semitone apart.
const COMMA_HEIGHT: f64 = 3.6;
const TALLEST_ROW: f64 = 480.0;

/// The commas shown above and below a row's notes.
const OVERHANG: f64 = 7.0;

/// A note within this many commas of a lane needs no lane of its own.
const SAME_LANE: i32 = 2;

/// The room under a row, for its times.
const ROW_GAP: f64 = 40.0;

const NOTE: &str = r#"stroke-width="5" stroke-opacity="0.75""#;

pub fn transcription(performance: &Performance, tuning: &Tuning, title: &str) -> String {
    let notes = performance.notes();
    let end = notes.iter().map(|note| note.offset.0).fold(performance.frames.len() as f64 * HOP.0, f64::max);
    // Less a hop or two, lest the frame that closes the recording get a row to itself.
    let end = (end - 2.0 * HOP.0).ceil().max(1.0);
    let rows = (end / ROW_SECONDS).ceil();
    let seconds = (end / rows).ceil();
    let (mut svg, mut top) = (Svg::default(), HEADING);
    let (mut coming, mut sounding) = (notes.iter().peekable(), Vec::new());
    for start in (0..rows as usize).map(|row| row as f64 * seconds) {
        sounding.retain(|note: &&Note| note.offset.0 > start);
        sounding.extend(std::iter::from_fn(|| coming.next_if(|note| note.onset.0 < start + seconds)));
        // A row without notes is left out, as a score leaves out a long rest, unless there is no other.
        if !sounding.is_empty() || (notes.is_empty() && start == 0.0) {
            let row = Row::new(tuning, &sounding, start, seconds, top);
            row.draw_lanes(&mut svg);
            row.draw_notes(&mut svg);
            row.draw_pitch(&mut svg, &performance.frames);
            row.draw_names(&mut svg);
            top = row.y(row.low) + ROW_GAP;
        }
    }
    svg.legend(&[(HEARD, "", "pitch as performed"), (FOUND, NOTE, "quantised notes")]);
    let known = |makam: Makam| format!("{}; karar", makam.name());
    let makam = tuning.makam.map_or_else(|| "No makam; names are counted from".to_owned(), known);
    let (karar, tonic) = (tuning.karar().name(), tuning.tonic);
    svg.finish(title, &format!("{makam} {karar} at {:.1} Hz ({})", tonic.0, piano_name(tonic)), top)
}

/// One stretch of time, as tall as its notes need.
struct Row<'a> {
    tuning: &'a Tuning<'a>,
    notes: &'a [&'a Note],
    start: f64,
    seconds: f64,
    /// In commas above the karar.
    low: f64,
    high: f64,
    top: f64,
}

impl<'a> Row<'a> {
    fn new(tuning: &'a Tuning, notes: &'a [&'a Note], start: f64, seconds: f64, top: f64) -> Self {
        let intervals = || notes.iter().map(|note| tuning.commas(note.centre).0);
        let low = intervals().reduce(f64::min).unwrap_or(0.0) - OVERHANG;
        let high = intervals().reduce(f64::max).unwrap_or(53.0) + OVERHANG;
        Self { tuning, notes, start, seconds, low, high, top }
    }

    fn x(&self, time: f64) -> f64 {
        LEFT + ((time - self.start) / self.seconds).clamp(0.0, 1.0) * (RIGHT - LEFT)
    }

    fn y(&self, commas: f64) -> f64 {
        self.top + (self.high - commas) * COMMA_HEIGHT.min(TALLEST_ROW / (self.high - self.low))
    }

    /// The makam's degrees, and the theory's tone for any note outside them.
    fn lanes(&self) -> Vec<Perde> {
        let karar = self.tuning.karar();
        let (low, high) = (Perde(karar.0 + self.low.ceil() as i32), Perde(karar.0 + self.high.floor() as i32));
        let mut lanes: Vec<Perde> = self.tuning.makam.iter().flat_map(|makam| makam.degrees(low, high)).collect();
        for perde in self.notes.iter().map(|note| self.tuning.perde(note.centre)) {
            if lanes.iter().all(|lane| (lane.0 - perde.0).abs() > SAME_LANE) {
                lanes.push(perde.nearest_aeu(Commas(0.0)));
            }
        }
        lanes.sort_unstable();
        lanes
    }

    fn draw_lanes(&self, svg: &mut Svg) {
        let (karar, bottom) = (self.tuning.karar(), self.y(self.low));
        let (width, height) = (RIGHT - LEFT, bottom - self.top);
        let top = self.top;
        svg.add(format_args!(
            r##"<rect x="{LEFT}" y="{top:.1}" width="{width}" height="{height:.1}" fill="#f7f8fa"/>"##
        ));
        for second in self.start as u64..=(self.start + self.seconds) as u64 {
            let (x, clock) = (self.x(second as f64), format!("{}:{:02}", second / 60, second % 60));
            svg.line((x, bottom), (x, bottom + 4.0), FAINT_INK, "");
            svg.text((x, bottom + 16.0), FAINT_INK, r#"text-anchor="middle""#, &clock);
        }
        let mut named_to = f64::MAX;
        for lane in self.lanes() {
            let y = self.y(lane.above(karar).0);
            let is_foreign = self.tuning.makam.is_some_and(|makam| !makam.has_degree(lane));
            let (colour, weight) = if lane == karar { (FAINT_INK, "bold") } else { (RULE, "normal") };
            svg.line((LEFT, y), (RIGHT, y), colour, if is_foreign { r#"stroke-dasharray="4 4""# } else { "" });
            if lane == karar || named_to - y >= LABEL - 1.0 {
                let style = format!(r#"text-anchor="end" font-weight="{weight}""#);
                svg.text((LEFT - 6.0, y + 4.0), FAINT_INK, &style, &lane.name());
                named_to = y;
            }
        }
    }

    fn draw_notes(&self, svg: &mut Svg) {
        for note in self.notes {
            let (x, y) = (self.x(note.onset.0), self.y(self.tuning.commas(note.centre).0));
            // A hair short, so that a repeated note shows as two.
            svg.line((x, y), ((self.x(note.offset.0) - 1.0).max(x + 1.0), y), FOUND, NOTE);
        }
    }

    fn draw_pitch(&self, svg: &mut Svg, frames: &[Frame]) {
        let (first, count) = ((self.start / HOP.0).round() as usize, (self.seconds / HOP.0).round() as usize);
        let point = |n: usize| {
            let commas = self.tuning.commas(frames[n].pitch?).0;
            (self.low..=self.high).contains(&commas).then(|| (self.x(n as f64 * HOP.0), self.y(commas)))
        };
        let frames_in_a_pixel = (count / (RIGHT - LEFT) as usize).max(1);
        let points = (first..frames.len().min(first + count + 1)).step_by(frames_in_a_pixel).map(point);
        svg.curve(points, &format!(r#"fill="none" stroke="{HEARD}""#));
    }

    /// The longest notes are named first, above or else below. One with no room still has its lane's name.
    fn draw_names(&self, svg: &mut Svg) {
        let mut notes = self.notes.to_vec();
        notes.sort_by(|a, b| (b.offset - b.onset).0.total_cmp(&(a.offset - a.onset).0));
        // The middle and the width of each name so far.
        let mut taken: Vec<(Point, f64)> = Vec::new();
        for note in notes {
            let name = self.name(note);
            let width = LETTER * name.chars().count() as f64;
            let x = (self.x(note.onset.0) + self.x(note.offset.0)) / 2.0;
            let x = x.clamp(LEFT + width / 2.0, RIGHT - width / 2.0);
            let y = self.y(self.tuning.commas(note.centre).0);
            let is_free = |y: &f64| {
                taken
                    .iter()
                    .all(|&(at, other)| (at.0 - x).abs() > (width + other) / 2.0 || (at.1 - y).abs() > LABEL + 1.0)
            };
            if let Some(y) = [y - 9.0, y + 17.0].into_iter().find(is_free) {
                let haloed = r#"text-anchor="middle" stroke="white" stroke-width="2.5" paint-order="stroke""#;
                svg.text((x, y), INK, haloed, &name);
                taken.push(((x, y), width));
            }
        }
    }

    fn name(&self, note: &Note) -> String {
        let commas = self.tuning.commas(note.centre);
        self.tuning
            .makam
            .map_or_else(|| self.tuning.karar().nearest_aeu(commas), |makam| perde_for(makam, commas))
            .name()
    }
}
