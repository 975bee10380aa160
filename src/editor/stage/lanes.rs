//! The grid as lanes, and their names down the side.

use std::sync::Arc;

use egui::{Align2, Painter, Rangef, Rect, Stroke, vec2};
use perde_tuning::{Cents, Commas, Grid, Hz, Makam, Scale};

use super::view::Lens;
use crate::editor::Panel;
use crate::editor::readout::reference;
use crate::editor::theme::{self, DIM, FAINT, GOLD, INK, STAGE, TURQUOISE, WINDOW};
use crate::osc::GridName;

/// The lanes reach this far each way from the tonic, which covers every pitch that is tracked from any tonic.
const REACH: Cents = Cents(7200.0);

/// The main perdes, from rast's scale with acem, in commas above C. They are named first when there is no makam.
const MAIN_TONES: [i32; 8] = [0, 9, 18, 22, 26, 31, 40, 48];

/// Lines closer than this, in points, are a smear.
const CLOSEST_LINES: f32 = 4.5;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    Karar,
    KararOctave,
    Degree,
    Other,
}

struct Lane {
    /// Semitones above the tonic.
    height: f32,
    rank: Rank,
    name: String,
}

/// The makam, the grid, its divisions and the custom scale.
type Choice = (Option<Makam>, GridName, u32, Option<Arc<Scale>>);

/// Worked out when the grid changes. A change of tonic only moves them.
#[derive(Default)]
pub struct Lanes {
    made_for: Option<Choice>,
    /// By rank, so that the names that matter most get room first.
    named: Vec<Lane>,
    /// The heights of the grid's own points, rising.
    points: Vec<f32>,
}

impl Lanes {
    pub fn update(&mut self, panel: &Panel) {
        let (controls, tuning) = (&panel.controls, &panel.tuning);
        let wanted = Some((controls.makam, controls.grid, controls.divisions, panel.stored.scale.clone()));
        if wanted == self.made_for {
            return;
        }
        self.made_for = wanted;
        let (low, high) = (tuning.tonic.shifted(-REACH), tuning.tonic.shifted(REACH));
        let height = |pitch: Hz| pitch.above(tuning.tonic).0 as f32 / 100.0;
        self.points = tuning.points(low, high).map(height).collect();
        let reference = reference(tuning);
        let lane = |pitch: Hz| {
            let (perde, height) = (tuning.perde(pitch), height(pitch));
            let rank = if height.abs() < 0.01 {
                Rank::Karar
            } else if (height / 12.0 - (height / 12.0).round()).abs() < 0.001 {
                Rank::KararOctave
            } else if reference.grid != Grid::Aeu24 || MAIN_TONES.contains(&perde.commas_above_c()) {
                Rank::Degree
            } else {
                Rank::Other
            };
            Lane { height, rank, name: tuning.name(pitch) }
        };
        self.named = reference.points(low, high).map(lane).collect();
        self.named.sort_by_key(|lane| lane.rank);
    }

    /// Draws a faint line at each of the grid's points, where they are not too close.
    pub fn paint_grid(&self, painter: &Painter, lens: &Lens, across: Rangef, tonic: Hz) {
        let spacing = 2.0 * REACH.0 as f32 / 100.0 * lens.semitone / self.points.len() as f32;
        if spacing >= CLOSEST_LINES {
            let tonic = tonic.midi_key() as f32;
            for y in
                self.points.iter().map(|height| lens.y(tonic + height)).filter(|&y| lens.rect.y_range().contains(y))
            {
                painter.hline(across, y, Stroke::new(1.0, STAGE.lerp_to_gamma(DIM, 0.06)));
            }
        }
    }

    /// Draws the perdes' lanes. Those in `lit` are being sung.
    pub fn paint(&self, painter: &Painter, lens: &Lens, across: Rangef, tonic: Hz, lit: &[Hz]) {
        let tonic = tonic.midi_key() as f32;
        let y = |height: f32| lens.y(tonic + height);
        let shown = |y: &f32| lens.rect.y_range().expand(8.0).contains(*y);
        // A lane is as tall as what counts as in tune.
        let half = (lens.semitone * Cents::from(Commas(0.5)).0 as f32 / 100.0).max(1.0);
        let mut drawn = 0;
        for lane in self.named.iter().filter(|lane| shown(&y(lane.height))) {
            drawn += 1;
            if drawn as f32 * CLOSEST_LINES > lens.rect.height() {
                break;
            }
            let (colour, band, line) = match lane.rank {
                Rank::Karar => (GOLD, 0.16, 0.8),
                Rank::KararOctave => (GOLD, 0.09, 0.42),
                Rank::Degree => (DIM, 0.08, 0.34),
                Rank::Other => (DIM, 0.0, 0.1),
            };
            let y = y(lane.height);
            painter.rect_filled(Rect::from_x_y_ranges(across, y - half..=y + half), 0.0, colour.gamma_multiply(band));
            painter.hline(across, y, Stroke::new(1.0, STAGE.lerp_to_gamma(colour, line)));
        }
        for y in lit.iter().map(|pitch| lens.y(pitch.midi_key() as f32)) {
            painter.rect_filled(
                Rect::from_x_y_ranges(across, y - half..=y + half),
                0.0,
                TURQUOISE.gamma_multiply(0.14),
            );
        }
    }

    /// Names as many as have room in `column`, each with its commas from the karar. Those in `lit` are being sung.
    pub fn paint_names(&self, painter: &Painter, panel: &Panel, lens: &Lens, column: Rect, lit: &[Hz]) {
        let tonic = panel.tuning.tonic;
        let size = (column.width() / 11.5).round();
        let label =
            |y: f32| Rect::from_center_size(egui::pos2(column.center().x, y), vec2(column.width() - 8.0, size + 5.0));
        let write = |place: Rect, height: f32, name: &str, font: egui::FontId, colours: [egui::Color32; 2]| {
            let inside = place.shrink2(vec2(6.0, 0.0));
            let commas = panel.number(Commas::from(Cents(100.0 * f64::from(height))).0, 0);
            let figure =
                theme::line(painter, inside, Align2::RIGHT_CENTER, &commas, theme::plain(size - 2.0), colours[1]);
            theme::line(painter, inside.with_max_x(figure.left() - 2.0), Align2::LEFT_CENTER, name, font, colours[0]);
        };
        let mut taken: Vec<f32> = Vec::new();
        let mut claim = |y: f32| {
            let is_free = taken.iter().all(|other| (other - y).abs() >= size + 1.0);
            taken.extend(is_free.then_some(y));
            is_free
        };
        for &pitch in lit {
            let (y, height) = (lens.y(pitch.midi_key() as f32), pitch.above(tonic).0 as f32 / 100.0);
            if claim(y) {
                painter.rect_filled(label(y), 4.0, if height.abs() < 0.01 { GOLD } else { TURQUOISE });
                write(label(y), height, &panel.tuning.name(pitch), theme::strong(size), [WINDOW; 2]);
            }
        }
        for lane in &self.named {
            let y = lens.y(tonic.midi_key() as f32 + lane.height);
            if column.y_range().shrink(size / 2.0).contains(y) && claim(y) {
                let (font, colour) = match lane.rank {
                    Rank::Karar => (theme::strong(size), GOLD),
                    Rank::KararOctave => (theme::plain(size), GOLD),
                    Rank::Degree => (theme::plain(size), DIM.lerp_to_gamma(INK, 0.5)),
                    Rank::Other => (theme::plain(size - 1.0), FAINT),
                };
                write(label(y), lane.height, &lane.name, font, [colour, FAINT]);
            }
        }
    }
}
