//! The tuner across the top of the window: the written note, the perde's name, and how far off it the singer is.

mod needle;
mod reading;
mod staff;

use egui::{Align2, Color32, Rect, Shape, Stroke, Ui, pos2, vec2};
use needle::Needle;
use perde_engine::notes::Voice;
use perde_formats::score::{Spelled, Speller};
use perde_tuning::{Cents, Commas, Grid, Hz, Makam, Seconds, Sign, Tradition};
pub use reading::{Reading, middle, reference};

use super::theme::{self, CARD, CARD_RADIUS, CORAL, DIM, FAINT, GOLD, INK, TURQUOISE};
use super::words::capitalised;
use super::{Panel, status, widgets};
use crate::bridge::History;
use crate::params::Voices;

/// The height at which the sizes here are given. A taller readout scales them.
pub const HEIGHT: f32 = 116.0;

/// Nearer than this, no other comma is a better name for the pitch.
const IN_TUNE: Commas = Commas(0.5);

/// The needle's time constant. Shorter twitches at each new note; longer trails the numbers.
const NEEDLE_EASE: Seconds = Seconds(0.06);

#[derive(Default)]
pub struct Readout {
    reading: Option<Reading>,
    needle: Cents,
    speller: Option<(Option<Makam>, Speller)>,
}

impl Readout {
    /// The pitch that the singer is being measured against.
    pub fn target(&self) -> Option<Hz> {
        self.reading.map(|reading| reading.target)
    }

    pub fn show(&mut self, ui: &Ui, panel: &Panel, rect: Rect, history: &History) {
        let (painter, tuning) = (ui.painter(), &panel.tuning);
        let scale = (rect.height() / HEIGHT).min(rect.width() / 900.0).max(1.0);
        painter.rect_filled(rect, CARD_RADIUS, CARD);
        let inside = rect.shrink2(vec2(16.0, 6.0) * scale);
        let inside = Rect::from_center_size(inside.center(), vec2(inside.width(), 104.0 * scale));
        let staff = inside.with_max_x(inside.left() + 100.0 * scale);
        let words = inside.with_min_x(staff.right() + 22.0 * scale);

        let silence = history.silence(panel.params).filter(|&silence| !status::is_warning(silence));
        let mut played: Vec<Hz> = history.sounding().map(|note| note.centre).collect();
        played.sort_by(|a, b| a.0.total_cmp(&b.0));
        let is_poly = panel.params.voices.get() == Voices::Poly;
        let pad = history.sounding().find(|note| note.voice == Voice::PAD);
        let by_hand = pad.map(|note| Reading::of_note(note.centre, tuning));
        let sung = Reading::take(history, tuning, self.target()).or(by_hand);
        self.reading = sung.filter(|_| silence.is_none() && !is_poly);

        if is_poly && silence.is_none() {
            return self.chord(ui, panel, inside, scale, &played);
        }
        let [name, dial] = widgets::columns(words, [0.42, 0.58]);
        let (dial, figures) = dial.split_left_right_at_x(dial.right() - 136.0 * scale);
        let Some(reading) = self.reading else {
            staff::show(painter, staff, None, INK);
            needle::show(painter, panel, dial, scale, None);
            self.needle = Cents(0.0);
            deviation(ui, panel, figures, scale, None);
            return status::explain(ui, panel, name, scale, silence);
        };

        let gap = reading.off() - self.needle;
        let share = 1.0 - (-f64::from(ui.input(|input| input.stable_dt)) / NEEDLE_EASE.0).exp();
        self.needle = if gap.0.abs() < 0.1 { reading.off() } else { self.needle + gap * share };
        if self.needle != reading.off() {
            ui.ctx().request_repaint();
        }
        let note = self.spell(panel, reading.target);
        staff::show(painter, staff, Some(note), INK);
        heading(ui, panel, name, scale, &reading, note, history.followed);
        let needle = Needle { at: self.needle, swing: reading.swing, colour: colour(reading.off()) };
        needle::show(painter, panel, dial, scale, Some(needle));
        deviation(ui, panel, figures, scale, Some(reading.off()));
    }

    /// The note as this makam's scores draw it, or as its own tradition does.
    fn spell(&mut self, panel: &Panel, pitch: Hz) -> Spelled {
        let (makam, (tradition, perde)) = (panel.tuning.makam, panel.tuning.written(pitch));
        if !tradition.is_turkish() {
            let (letter, sign, octave) = perde.with_sign();
            return Spelled { letter, octave: octave as i8, accidental: staff::shape_of(sign, tradition) };
        }
        self.speller.take_if(|(known, _)| *known != makam);
        self.speller.get_or_insert_with(|| (makam, Speller::new(makam))).1.spell(perde).drawn
    }

    /// Every sounding voice, from the lowest.
    fn chord(&mut self, ui: &Ui, panel: &Panel, rect: Rect, scale: f32, centres: &[Hz]) {
        let painter = ui.painter();
        let lines = if centres.len() > 6 { 2 } else { 1 };
        let across = centres.len().div_ceil(lines).max(4);
        let size = vec2(rect.width() / across as f32, rect.height() / lines as f32);
        for index in 0..across * lines {
            let corner = rect.min + size * vec2((index % across) as f32, (index / across) as f32);
            let tile = Rect::from_min_size(corner, size).shrink2(vec2(3.0, 4.0));
            painter.rect_filled(tile, theme::RADIUS, theme::STAGE);
            let Some(&centre) = centres.get(index) else { continue };
            let scale = scale * if lines == 1 { 1.0 } else { 0.75 };
            let (above, below) = tile.shrink2(vec2(10.0, 0.0)).split_top_bottom_at_fraction(0.58);
            let name = capitalised(&panel.tuning.name(centre));
            fitted(ui, above, &name, 28.0 * scale, name_colour(panel, centre));
            let rest = written(ui, panel, below, 15.0 * scale, self.spell(panel, centre));
            let commas = from_karar(panel, centre);
            theme::line(painter, rest, Align2::LEFT_CENTER, &commas, theme::plain(12.0 * scale), DIM);
            widgets::spoken(ui, tile, &format!("{name}, {commas}"));
        }
    }
}

pub fn is_in_tune(off: Cents) -> bool {
    Commas::from(off).0.abs() <= IN_TUNE.0
}

fn colour(off: Cents) -> Color32 {
    if is_in_tune(off) { TURQUOISE } else { CORAL }
}

fn name_colour(panel: &Panel, pitch: Hz) -> Color32 {
    if (panel.tuning.perde(pitch).0 - panel.tuning.karar().0) % 53 == 0 { GOLD } else { INK }
}

/// Text as large as `size`, or as fits. Sizes go in steps, since each needs its own glyphs.
fn fitted(ui: &Ui, rect: Rect, text: &str, size: f32, colour: Color32) {
    let size = size.round();
    let fitting = size * rect.width() / theme::width(ui.painter(), text, theme::strong(size));
    let size = if fitting < size { ((fitting / 3.0).floor() * 3.0).max(9.0) } else { size };
    theme::line(ui.painter(), rect, Align2::LEFT_CENTER, text, theme::strong(size), colour);
}

/// `B♭4`, or `Si♭4`, with the true accidental. Returns the room to its right.
fn written(ui: &Ui, panel: &Panel, rect: Rect, size: f32, note: Spelled) -> Rect {
    let letter = note.letter as usize;
    let name = panel.say(["C", "D", "E", "F", "G", "A", "B"], ["Do", "Re", "Mi", "Fa", "Sol", "La", "Si"])[letter];
    let text = |left: f32, text: &str| {
        theme::line(ui.painter(), rect.with_min_x(left), Align2::LEFT_CENTER, text, theme::strong(size), INK).right()
    };
    let mut right = text(rect.left(), name);
    if note.accidental != 0 {
        let drop = if note.accidental < 0 { 0.17 * size } else { 0.0 };
        staff::accidental(
            ui.painter(),
            pos2(right + 0.4 * size, rect.center().y + drop),
            0.42 * size,
            note.accidental,
            INK,
        );
        right += 0.8 * size;
    }
    rect.with_min_x(text(right, &note.octave.to_string()) + 0.7 * size)
}

/// `karar +22`, in commas.
fn from_karar(panel: &Panel, pitch: Hz) -> String {
    match panel.tuning.commas(pitch).0 {
        -0.05..0.05 => "karar".into(),
        commas => format!("karar {}", panel.signed(commas, usize::from((commas - commas.round()).abs() > 0.05))),
    }
}

/// The written note, for a screen reader.
fn in_words(panel: &Panel, pitch: Hz, note: Spelled) -> String {
    let (tradition, written) = panel.tuning.written(pitch);
    let sign = match (tradition, written.with_sign().1) {
        (Tradition::Turkish, _) => return panel.say(note.lettered(), note.solfege()),
        (_, Sign::Natural) => "",
        (Tradition::Persian, Sign::HalfFlat) => " koron",
        (Tradition::Persian, Sign::HalfSharp) => " sori",
        (_, Sign::HalfFlat) => panel.say(" half-flat", " yarım bemol"),
        (_, Sign::HalfSharp) => panel.say(" half-sharp", " yarım diyez"),
        (_, Sign::Flat) => panel.say(" flat", " bemol"),
        (_, Sign::Sharp) => panel.say(" sharp", " diyez"),
    };
    format!("{}{}{sign}", note.letter.as_char(), note.octave)
}

fn heading(ui: &Ui, panel: &Panel, rect: Rect, scale: f32, reading: &Reading, note: Spelled, drift: Cents) {
    let (above, below) = rect.split_top_bottom_at_fraction(0.66);
    let name = capitalised(&panel.tuning.name(reading.target));
    fitted(ui, above.translate(vec2(0.0, 3.0 * scale)), &name, 54.0 * scale, name_colour(panel, reading.target));
    widgets::spoken(ui, above, &name);
    widgets::spoken(ui, below, &in_words(panel, reading.target, note));

    let rest = written(ui, panel, below.translate(vec2(2.0, -3.0 * scale)), (19.0 * scale).round(), note);
    let is_foreign = panel.tuning.makam.is_some_and(|makam| !makam.has_degree(reading.perde));
    let place = if is_foreign && reference(&panel.tuning).grid == Grid::Makam {
        panel.say("outside the makam", "makam dışı").into()
    } else {
        from_karar(panel, reading.target)
    };
    let details = format!("{}  ·  {place}", panel.hertz(reading.sung.shifted(drift)));
    theme::line(ui.painter(), rest, Align2::LEFT_CENTER, &details, theme::plain((13.0 * scale).round()), DIM);
}

/// The figures, with a word and a sign that say what the colour says.
fn deviation(ui: &Ui, panel: &Panel, rect: Rect, scale: f32, off: Option<Cents>) {
    let (painter, centre) = (ui.painter(), rect.center() + vec2(8.0 * scale, 0.0));
    let text = |down: f32, text: &str, font, colour| {
        painter.text(centre + vec2(0.0, down * scale), Align2::CENTER_CENTER, text, font, colour)
    };
    let (large, small) = (theme::strong((38.0 * scale).round()), theme::plain((12.0 * scale).round()));
    let unit = panel.say("commas", "koma");
    let Some(off) = off else {
        text(-7.0, "–", large, theme::RULE);
        text(25.0, unit, small, FAINT);
        return;
    };
    let (commas, colour) = (panel.signed(Commas::from(off).0, 1), colour(off));
    let cents = panel.cents(off);
    let verdict = match off.0 {
        _ if is_in_tune(off) => panel.say("in tune", "yerinde"),
        0.0.. => panel.say("sharp", "dik"),
        _ => panel.say("flat", "pes"),
    };
    text(-7.0, &commas, large, colour);
    text(25.0, unit, small.clone(), DIM);
    text(41.0, &cents, small, DIM);
    let word = centre + vec2(8.0, -39.0) * scale;
    let word = painter.text(word, Align2::CENTER_CENTER, verdict, theme::strong((13.0 * scale).round()), colour);
    let sign = word.left_center() - vec2(11.0 * scale, 0.0);
    if is_in_tune(off) {
        theme::tick_sign(painter, sign, 12.0 * scale);
    } else {
        let corners =
            [vec2(0.0, -4.5), vec2(5.5, 4.5), vec2(-5.5, 4.5)].map(|to| sign + to * scale * off.0.signum() as f32);
        painter.add(Shape::convex_polygon(corners.into(), colour, Stroke::NONE));
    }
    widgets::spoken(ui, rect, &format!("{commas} {unit}, {cents}, {verdict}"));
}
