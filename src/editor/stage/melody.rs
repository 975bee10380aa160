//! What was sung and played: the curve, the notes, and the histogram.

use std::collections::vec_deque::Iter;

use egui::epaint::Mesh;
use egui::{Color32, Painter, Pos2, Rangef, Rect, Shape, Stroke, Vec2, pos2, vec2};
use perde_engine::notes::Voice;
use perde_engine::pitch::HOP;
use perde_tuning::Hz;

use super::trace::{BINS_PER_KEY, Trace};
use super::view::Lens;
use crate::bridge::{History, PlayedNote};
use crate::editor::theme::{DIM, INK, RULE, STAGE, TURQUOISE, VIOLET};

/// No voice moves this many semitones in a hop, so the curve is broken there and not joined.
const LEAP: f32 = 2.5;

/// A faint upright line every second, or as often as there is room for, and a dashed one where a pause was cut.
pub fn paint_clock(painter: &Painter, lens: &Lens, trace: &Trace) {
    let steps = [1.0, 5.0, 10.0].map(|seconds| (seconds / HOP.0).round() as u64);
    let step = steps.into_iter().find(|&step| step as f32 * lens.hop >= 50.0).unwrap_or(steps[2]);
    let phase = (lens.end % step as f64) as f32 * lens.hop;
    let lines = (0..).map(|index| lens.rect.right() - phase - (index * step) as f32 * lens.hop);
    for x in lines.take_while(|&x| x > lens.rect.left()) {
        painter.vline(x, lens.rect.y_range(), Stroke::new(1.0, STAGE.lerp_to_gamma(DIM, 0.05)));
    }
    for x in trace.cuts().map(|time| lens.x(time)).filter(|&x| lens.rect.x_range().contains(x)) {
        let ends = [pos2(x, lens.rect.top()), pos2(x, lens.rect.bottom())];
        painter.extend(Shape::dashed_line(&ends, Stroke::new(1.0, RULE), 4.0, 8.0));
    }
}

/// The notes in view, and some before them.
pub fn notes_near<'a>(lens: &Lens, trace: &Trace, history: &'a History) -> Iter<'a, PlayedNote> {
    let (first, notes) = (lens.time(lens.rect.left()), history.notes());
    let begun = notes.partition_point(|note| trace.time_of(note.start) as f64 <= lens.end);
    // Notes are in order of starting, and in a chord a long one may start many short ones before the left edge.
    let earliest = notes.partition_point(|note| trace.time_of(note.start) < first).saturating_sub(256);
    notes.range(earliest.min(begun)..begun)
}

pub fn paint_notes(painter: &Painter, lens: &Lens, trace: &Trace, history: &History) {
    let mut ribbons = Ribbons::new(painter, lens);
    for note in notes_near(lens, trace, history) {
        let [left, right] = [note.start, note.end.unwrap_or(history.now())].map(|time| lens.x(trace.time_of(time)));
        if right >= lens.rect.left() {
            let keys = history.path_of(*note).map(|(time, key)| (left + (time - note.start) as f32 * lens.hop, key));
            let colour = if note.voice == Voice::PAD { VIOLET } else { TURQUOISE };
            let strength = if note.end.is_none() { 0.6 } else { 0.25 + 0.25 * note.velocity };
            ribbons.add(Rangef::new(left, right), note.centre, keys, colour, strength);
        }
    }
    ribbons.finish();
}

/// Each note is a ribbon along the pitch that is sent, so it is a flat bar only where the synth holds still.
pub struct Ribbons<'a> {
    painter: &'a Painter,
    lens: &'a Lens,
    fill: Mesh,
}

impl<'a> Ribbons<'a> {
    pub fn new(painter: &'a Painter, lens: &'a Lens) -> Self {
        Self { painter, lens, fill: Mesh::default() }
    }

    pub fn half_height(lens: &Lens) -> f32 {
        (0.3 * lens.semitone).clamp(2.0, 9.0)
    }

    /// `keys` has each pitch with its place across the screen.
    pub fn add(
        &mut self,
        across: Rangef,
        centre: Hz,
        keys: impl Iterator<Item = (f32, f32)>,
        colour: Color32,
        strength: f32,
    ) {
        let (half, is_wide) = (vec2(0.0, Self::half_height(self.lens)), across.span() >= 6.0);
        let path = middle_line(self.lens, centre, keys, across.min, (across.max - 1.0).max(across.min + 1.0));
        let inside = colour.gamma_multiply(if is_wide { strength } else { 0.6 });
        for (index, &point) in path.iter().enumerate() {
            let top = self.fill.vertices.len() as u32;
            [point - half, point + half].into_iter().for_each(|at| self.fill.colored_vertex(at, inside));
            if index > 0 {
                self.fill.indices.extend([top - 2, top - 1, top, top - 1, top, top + 1]);
            }
        }
        if is_wide {
            self.painter.add(outline(&path, half, colour.gamma_multiply(0.8)));
        }
    }

    pub fn finish(self) {
        self.painter.add(self.fill);
    }
}

/// An open line that returns to its start: egui gives a closed one spikes at its sharp corners, which look like pitches.
fn outline(path: &[Pos2], half: Vec2, colour: Color32) -> Shape {
    let (top, bottom) = (path.iter().map(|&point| point - half), path.iter().rev().map(|&point| point + half));
    Shape::line(top.clone().chain(bottom).chain(top.take(1)).collect(), Stroke::new(1.0, colour))
}

/// Its points are no closer than can be seen.
fn middle_line(lens: &Lens, centre: Hz, keys: impl Iterator<Item = (f32, f32)>, left: f32, right: f32) -> Vec<Pos2> {
    const SPACING: f32 = 1.5;
    let (mut path, mut y): (Vec<Pos2>, _) = (Vec::new(), lens.y(centre.midi_key() as f32));
    for (x, key) in keys {
        if x > (right - SPACING).min(lens.rect.right()) && !path.is_empty() {
            break;
        }
        let before = std::mem::replace(&mut y, lens.y(key));
        match path.last() {
            Some(last) if x < last.x + SPACING || x < lens.rect.left() - SPACING => {}
            // A pitch that was held is drawn level up to where it moves.
            Some(last) if x > last.x + 3.0 * SPACING => {
                path.extend([pos2(last.x + SPACING, before), pos2(x - SPACING, before), pos2(x, y)])
            }
            _ => path.push(pos2(x, y)),
        }
    }
    match path.last() {
        None => path.push(pos2(left, y)),
        Some(last) if last.x + 2.0 * SPACING < right => path.push(pos2(last.x + SPACING, y)),
        Some(_) => {}
    }
    path.push(pos2(right, y));
    path
}

/// Takes the pitches in buckets about a point wide, fixed to the clock so that the curve does not shimmer as it
/// scrolls. A wide bucket gives its extremes, so that vibrato keeps its depth.
pub fn paint_curve(painter: &Painter, lens: &Lens, trace: &Trace) {
    let bucket = (1.2 / lens.hop).ceil() as u64;
    let stroke = Stroke::new(if bucket > 8 { 1.0 } else { (lens.semitone / 11.0).clamp(1.4, 2.2) }, INK);
    let mut run: Vec<Pos2> = Vec::new();
    let finish = |run: &mut Vec<Pos2>| {
        if run.len() > 1 {
            painter.line(std::mem::take(run), stroke);
        }
        run.clear();
    };
    let first = lens.time(lens.rect.left()) / bucket * bucket;
    for start in (first..(lens.end as u64).min(trace.span().end)).step_by(bucket as usize) {
        let keys = trace.keys(start..start + bucket).filter(|key| !key.is_nan());
        let (low, high) = keys.fold((f32::MAX, f32::MIN), |(low, high), key| (low.min(key), high.max(key)));
        if low > high || high - low > 2.0 * LEAP {
            finish(&mut run);
            continue;
        }
        let middle = lens.at(start, (low + high) / 2.0);
        let before = run.last().map_or(middle.y, |point| point.y);
        if (middle.y - before).abs() > (LEAP + high - low) * lens.semitone {
            finish(&mut run);
        }
        if bucket > 8 && (high - low) * lens.semitone > 2.0 {
            let [near, far] = if before > middle.y { [low, high] } else { [high, low] };
            run.extend([lens.at(start, near), lens.at(start + bucket / 2, far)]);
        } else {
            run.push(middle);
        }
    }
    finish(&mut run);
}

pub fn paint_histogram(painter: &Painter, lens: &Lens, trace: &Trace, rect: Rect) {
    let bin = |y: f32| (lens.key(y) * BINS_PER_KEY) as usize;
    let bins = bin(rect.bottom()).saturating_sub(1)..bin(rect.top()) + 2;
    let tallest = bins.clone().map(|bin| trace.dwelling(bin)).fold(0.0, f32::max);
    if tallest == 0.0 {
        return;
    }
    let (mut area, mut outline) = (Mesh::default(), Vec::new());
    for bin in bins {
        let (y, share) = (lens.y(bin as f32 / BINS_PER_KEY), trace.dwelling(bin) / tallest);
        let tip = pos2(rect.left() + share * (rect.width() - 10.0), y);
        for (point, strength) in [(pos2(rect.left(), y), 0.15), (tip, 0.15 + 0.5 * share)] {
            area.colored_vertex(point, TURQUOISE.gamma_multiply(strength));
            if let Some(first) = (area.vertices.len() as u32).checked_sub(3) {
                area.add_triangle(first, first + 1, first + 2);
            }
        }
        outline.push(tip);
    }
    painter.add(area);
    painter.line(outline, Stroke::new(1.0, TURQUOISE.gamma_multiply(0.7)));
}

#[cfg(test)]
mod tests {
    use egui::epaint::Tessellator;

    use super::*;

    #[test]
    fn a_quick_dip_is_drawn_no_deeper_than_it_was_played() {
        let path = [pos2(0.0, 100.0), pos2(10.0, 100.0), pos2(11.5, 160.0), pos2(13.0, 100.0), pos2(20.0, 100.0)];
        let mut mesh = Mesh::default();
        Tessellator::new(1.0, Default::default(), [1, 1], Vec::new())
            .tessellate_shape(outline(&path, vec2(0.0, 5.0), TURQUOISE), &mut mesh);
        let drawn = mesh.calc_bounds().y_range();
        assert!((drawn.min - 95.0).abs() < 2.0 && (drawn.max - 165.0).abs() < 2.0, "{drawn:?}");
    }
}
