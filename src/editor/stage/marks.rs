//! Over each held note, its perde and how far off it was sung, so that a phrase can be judged after it is over.

use egui::{Align2, Ui, pos2, vec2};
use perde_engine::pitch::HOP;
use perde_tuning::{Commas, Seconds};

use super::trace::Trace;
use super::view::Lens;
use crate::bridge::PlayedNote;
use crate::editor::readout::{Reading, is_in_tune, middle};
use crate::editor::theme::{self, CORAL, DIM, STAGE, TURQUOISE};
use crate::editor::{Panel, widgets};

/// A shorter note is all scoop and ornament, and its middle says little. Longer leaves a quick tune unmarked.
const HELD: Seconds = Seconds(0.3);

/// A note narrower than this, in points, has no room for a figure.
const NARROWEST: f32 = 26.0;

pub fn show<'a>(ui: &Ui, panel: &Panel, lens: &Lens, trace: &Trace, notes: impl Iterator<Item = &'a PlayedNote>) {
    let (painter, font) = (ui.painter_at(lens.rect), theme::plain((lens.semitone / 2.6).clamp(11.0, 16.0).round()));
    for note in notes {
        let Some(end) = note.end.filter(|end| HOP * (end - note.start) as f64 >= HELD) else { continue };
        let [start, end] = [note.start, end].map(|time| trace.time_of(time));
        let (left, right) = (lens.x(start), lens.x(end));
        if right - left < NARROWEST || right < lens.rect.left() {
            continue;
        }
        let keys: Vec<f64> = trace.keys(start..end).filter(|key| !key.is_nan()).map(f64::from).collect();
        let Some(sung) = middle(&keys) else { continue };
        let reading = Reading::of_note(sung, &panel.tuning);
        let (name, off) = (panel.tuning.name(reading.target), panel.signed(Commas::from(reading.off()).0, 1));

        let colour = if is_in_tune(reading.off()) { TURQUOISE } else { CORAL };
        let figure = painter.layout_no_wrap(off.clone(), font.clone(), colour);
        let word = painter.layout_no_wrap(format!("{name} "), font.clone(), DIM);
        let word = Some(word).filter(|word| word.size().x + figure.size().x <= right - left);
        let size = figure.size() + vec2(word.as_ref().map_or(0.0, |word| word.size().x), 0.0);

        // Clear of the vibrato's crests beneath it.
        let centre = (left + right) / 2.0;
        let beneath =
            trace.keys(lens.time(centre - size.x / 2.0).max(start)..lens.time(centre + size.x / 2.0).min(end));
        let top = lens.y(beneath.fold(note.centre.midi_key() as f32 + 0.3, f32::max));
        let place = Align2::CENTER_BOTTOM.anchor_size(pos2(centre, top - 4.0), size);
        painter.rect_filled(place.expand2(vec2(3.0, 0.0)), 3.0, STAGE.gamma_multiply(0.8));
        painter.galley(place.right_top() - vec2(figure.size().x, 0.0), figure, colour);
        word.into_iter().for_each(|word| painter.galley(place.min, word, DIM));
        widgets::spoken(ui, place.intersect(lens.rect), &format!("{name} {off}"));
    }
}
