//! The scrolling picture of the singing, over the grid's lanes.

mod lanes;
mod marks;
mod melody;
mod roll;
mod ruler;
mod trace;
mod view;

use std::time::Duration;

use egui::{Align2, CursorIcon, Painter, Rect, Response, Role, Sense, Stroke, Ui, WidgetInfo, lerp, pos2, vec2};
use lanes::Lanes;
use perde_engine::pitch::HOP;
use perde_tuning::{Commas, Hz, Seconds};
pub use roll::Roll;
use trace::Trace;
use view::{Lens, View};

use super::Panel;
use super::readout::Reading;
use super::theme::{self, CARD, CARD_RADIUS, DIM, FAINT, GOLD, INK, RULE, SMALL, STAGE};
use super::widgets::{self, Look, button};
use super::words::{About, clock};
use crate::bridge::{History, PlayedNote};
use crate::params::Voices;

const TRAY_WIDTH: f32 = 262.0;

/// What one press of a zoom button does.
const ZOOM_STEP: f32 = std::f32::consts::SQRT_2;

/// The audio thread asks for no repaint in silence, so the stage asks for its own while a pause scrolls in.
const FRAME: Duration = Duration::from_millis(16);

/// The view holds the chords of this long. Shorter swings between a bass and its melody; longer stays needlessly wide.
const CHORDS_HELD: Seconds = Seconds(2.0);

#[derive(Default)]
pub struct Stage {
    trace: Trace,
    lanes: Lanes,
    pub view: View,
}

/// The parts of the stage. The curve ends a little short of the plot's right edge.
struct Parts {
    all: Rect,
    plot: Rect,
    curve: Rect,
    names: Rect,
    histogram: Rect,
}

impl Parts {
    fn new(all: Rect) -> Self {
        let side = (all.width() * 0.125).clamp(128.0, 190.0).round();
        let (rest, histogram) = all.split_left_right_at_x(all.right() - (0.6 * side).round());
        let (plot, names) = rest.split_left_right_at_x(rest.right() - side);
        Self { all, plot, curve: plot.with_max_x(plot.right() - 12.0), names, histogram }
    }

    fn within(&self, ui: &Ui) -> Painter {
        ui.painter_at(self.plot.shrink2(vec2(0.0, 2.0)))
    }
}

impl Stage {
    /// `target` is the pitch that the readout names.
    pub fn show(&mut self, ui: &Ui, panel: &Panel, rect: Rect, history: &History, target: Option<Hz>) {
        let (chords, before) = (panel.params.voices.get() == Voices::Poly, self.trace.span().end);
        let take_start = history.takes.list().next_back().map_or(0, |take| take.start);
        self.trace.catch_up(history, take_start, chords);
        self.lanes.update(panel);

        let parts = Parts::new(rect);
        let Parts { plot, curve, .. } = parts;
        let response = ui.interact(rect, ui.scope_id().with("stage"), Sense::click_and_drag());
        response.widget_info(|| WidgetInfo::labeled(Role::Canvas, true, panel.say("Stage", "Sahne")));
        self.steer(ui, &response, self.view.lens(curve, &self.trace));

        let mut lit: Vec<Hz> = target.into_iter().collect();
        if self.view.frozen.is_none() && (chords || history.frames().back().is_some_and(|frame| frame.pitch.is_none()))
        {
            self.hold_notes(history, chords);
        }
        lit.extend(history.sounding().filter(|_| chords).map(|note| note.centre));
        self.view.follow(&self.trace, panel.tuning.tonic);
        if self.view.ease(Seconds(ui.input(|input| input.stable_dt).into())) {
            ui.ctx().request_repaint();
        } else if self.trace.is_moving() && self.trace.span().end != before {
            // Long enough for the host's next block, whatever its size.
            ui.ctx().request_repaint_after(FRAME);
        }

        let (lens, within) = (self.view.lens(curve, &self.trace), parts.within(ui));
        self.paint_ground(ui, panel, &parts, &lens, if self.view.frozen.is_none() { &lit } else { &[] });
        melody::paint_clock(&within, &lens, &self.trace);
        let sung = ui.painter_at(within.clip_rect().with_max_x(curve.right()));
        melody::paint_notes(&sung, &lens, &self.trace, history);
        melody::paint_curve(&sung, &lens, &self.trace);
        marks::show(ui, panel, &lens, &self.trace, melody::notes_near(&lens, &self.trace, history));

        if self.view.frozen.is_some() {
            let behind = HOP * (self.trace.span().end as f64 - lens.end);
            self.scroll_bar(ui, panel, plot, &lens, &format!("−{}", clock(behind)));
            self.inspect(ui, panel, &response, &lens);
        } else if let Some(key) = self.trace.keys(self.trace.span()).next_back().filter(|key| !key.is_nan()) {
            let head = pos2(curve.right(), lens.y(key));
            within.circle_filled(head, 8.0, INK.gamma_multiply(0.16));
            within.circle_filled(head, 3.5, INK);
        }
        let tip = panel.say(
            "Holds the picture still. Drag the stage to scroll back, turn the wheel to zoom, double-click to start afresh.",
            "Görüntüyü durdurur. Geri gitmek için sahneyi sürükleyin, tekerlekle yakınlaştırın, sıfırlamak için çift tıklayın.",
        );
        let (name, look) = match self.view.frozen {
            Some(_) => (panel.say("Resume", "Sürdür"), Look::Lit(GOLD)),
            None => (panel.say("Freeze", "Dondur"), Look::Quiet),
        };
        if self.tools(ui, panel, plot, About { name, tip }, look) {
            self.view.frozen = self.view.frozen.is_none().then_some(self.trace.span().end as f64);
        }
    }

    /// The lanes, their names and the histogram. The lanes in `lit` are sounding.
    fn paint_ground(&self, ui: &Ui, panel: &Panel, parts: &Parts, lens: &Lens, lit: &[Hz]) {
        let Parts { all, plot, names, histogram, .. } = *parts;
        let (painter, within, tonic) = (ui.painter_at(all), parts.within(ui), panel.tuning.tonic);
        painter.rect_filled(all, CARD_RADIUS, CARD);
        painter.rect_filled(plot, egui::CornerRadius { ne: 0, se: 0, ..CARD_RADIUS.into() }, STAGE);
        self.lanes.paint_grid(&within, lens, plot.x_range(), tonic);
        self.lanes.paint(&within, lens, plot.x_range(), tonic, lit);
        self.lanes.paint_names(&painter, panel, lens, names, lit);
        let beside = ui.painter_at(histogram.shrink2(vec2(0.0, CARD_RADIUS)));
        self.lanes.paint(&beside, lens, histogram.x_range(), tonic, &[]);
        painter.vline(histogram.left(), all.y_range(), Stroke::new(1.0, theme::FIELD));
        melody::paint_histogram(&painter, lens, &self.trace, histogram);
        widgets::spoken(ui, histogram, "Histogram").on_hover_text(panel.say(
            "How long the take dwelt on each pitch. A peak beside its lane is a perde sung sharp or flat.",
            "Kayıtta her seste ne kadar durulduğu. Çizgisinden kayan bir tepe, dik veya pes okunan bir perdedir.",
        ));
    }

    /// Keeps in view the notes that have no curve: the pad's, and the latest chords'.
    fn hold_notes(&mut self, history: &History, chords: bool) {
        let is_fresh = |note: &&PlayedNote| chords && HOP * ((history.now() - note.start) as f64) < CHORDS_HELD;
        let notes = history.notes().iter().rev().take_while(is_fresh).chain(history.sounding());
        let keys: Vec<f32> = notes.map(|note| note.centre.midi_key() as f32).collect();
        let (Some(low), Some(high)) = (keys.iter().copied().reduce(f32::min), keys.iter().copied().reduce(f32::max))
        else {
            return;
        };
        // Chords wider than the stage open it out, a little in each frame.
        self.view.zoom_pitch(((0.75 * self.view.semitones) / (high - low)).clamp(0.97, 1.0));
        self.view.hold(low, high);
    }

    /// A drag scrolls, the wheel zooms time (or pitch, over the names), and a double click starts afresh.
    fn steer(&mut self, ui: &Ui, response: &Response, lens: Lens) {
        let mut moved = response.drag_delta();
        if let Some(pointer) = response.hover_pos() {
            let (wheel, pinch) = ui.input(|input| (input.smooth_scroll_delta, input.zoom_delta()));
            let factor = pinch * (wheel.y / 300.0).exp();
            if pointer.x > lens.rect.right() {
                self.view.zoom_pitch(factor);
            } else if factor != 1.0 {
                let before = self.view.length;
                self.view.zoom_time(factor);
                if self.view.frozen.is_some() {
                    let anchor = lens.time(pointer.x) as f64;
                    self.view.freeze_at(anchor + (lens.end - anchor) * self.view.length.0 / before.0, &self.trace);
                }
            }
            moved.x += wheel.x;
        }
        if moved != egui::Vec2::ZERO {
            self.view.freeze_at(lens.end - f64::from(moved.x / lens.hop), &self.trace);
            self.view.pan(moved.y / lens.semitone);
        }
        if response.dragged() {
            ui.ctx().set_cursor_icon(CursorIcon::Grabbing);
        }
        if response.double_clicked() {
            self.view.reset();
        }
    }

    /// The zoom buttons, after one other. Says whether that was pressed.
    fn tools(&mut self, ui: &Ui, panel: &Panel, plot: Rect, first: About, look: Look) -> bool {
        // A melody lies mostly above its karar, so this corner is the emptiest.
        let tray = Rect::from_min_size(plot.left_bottom() + vec2(8.0, -34.0), vec2(TRAY_WIDTH, 26.0));
        ui.painter().rect(tray, 6.0, CARD.gamma_multiply(0.94), (1.0, theme::FIELD), egui::StrokeKind::Inside);
        let mut left = tray.left() + 2.0;
        let mut next = |width: f32| {
            left += width;
            Rect::from_x_y_ranges(left - width..=left, tray.y_range().shrink(2.0))
        };
        let is_pressed = button(ui, next(62.0), first, look).clicked();
        let time = format!("{} {}", panel.number(self.view.length.0, 0), panel.say("s", "sn"));
        let pitch = format!("{} {}", panel.number(f64::from(self.view.semitones) / 12.0, 1), panel.say("oct", "okt"));
        let time_tips =
            panel.say(["Show more time", "Show less time"], ["Daha uzun süre göster", "Daha kısa süre göster"]);
        let pitch_tips =
            panel.say(["Show more perdes", "Show fewer perdes"], ["Daha çok perde göster", "Daha az perde göster"]);
        type Zoom = fn(&mut View, f32);
        let zooms: [(_, _, Zoom); 2] = [(time, time_tips, View::zoom_time), (pitch, pitch_tips, View::zoom_pitch)];
        for (extent, tips, zoom) in zooms {
            ui.painter().vline(next(8.0).center().x, tray.y_range().shrink(6.0), Stroke::new(1.0, RULE));
            let (out, middle, within) = (next(22.0), next(46.0), next(22.0));
            theme::line(ui.painter(), middle, Align2::CENTER_CENTER, &extent, theme::plain(SMALL), FAINT);
            for (place, name, tip, factor) in [(out, "−", tips[0], 1.0 / ZOOM_STEP), (within, "+", tips[1], ZOOM_STEP)]
            {
                if button(ui, place, About { name, tip }, Look::Quiet).accessible_name(tip).clicked() {
                    zoom(&mut self.view, factor);
                }
            }
        }
        is_pressed
    }

    fn scroll_bar(&mut self, ui: &Ui, panel: &Panel, plot: Rect, lens: &Lens, label: &str) {
        let track =
            Rect::from_min_max(plot.left_bottom() + vec2(TRAY_WIDTH + 20.0, -29.0), plot.max - vec2(12.0, 13.0));
        let (kept, shown) = (self.trace.span(), self.view.length.0 / HOP.0);
        let all = ((kept.end - kept.start) as f64).max(shown);
        let x = |time: f64| lerp(track.x_range(), (1.0 - (kept.end as f64 - time) / all).clamp(0.0, 1.0) as f32);
        let response = ui.interact(track, ui.scope_id().with("scroll"), Sense::click_and_drag());
        response.widget_info(|| WidgetInfo::labeled(Role::ScrollBar, true, panel.say("Scroll back", "Geri git")));
        if let Some(pointer) = response.interact_pointer_pos() {
            let back = f64::from((track.right() - pointer.x) / track.width()) * all;
            self.view.freeze_at(kept.end as f64 - back + shown / 2.0, &self.trace);
            self.view.aim(&self.trace, self.view.frozen.unwrap_or_default() as u64);
        }
        let rail = track.shrink2(vec2(0.0, 6.0));
        ui.painter().rect_filled(rail, 2.0, theme::FIELD);
        let thumb = Rect::from_x_y_ranges(x(lens.end - shown).min(x(lens.end) - 8.0)..=x(lens.end), rail.y_range());
        ui.painter().rect_filled(thumb, 2.0, if response.hovered() { INK } else { FAINT });
        ui.painter().text(track.right_top(), Align2::RIGHT_BOTTOM, label, theme::plain(SMALL), DIM);
    }

    /// Names the point of the curve under the pointer.
    fn inspect(&self, ui: &Ui, panel: &Panel, response: &Response, lens: &Lens) {
        let Some(pointer) = response.hover_pos().filter(|at| lens.rect.contains(*at) && !response.dragged()) else {
            return;
        };
        let time = lens.time(pointer.x);
        let Some(key) = self.trace.keys(time..time + 1).find(|key| !key.is_nan()) else { return };
        let reading = Reading::of_note(Hz::from_midi_key(key.into()), &panel.tuning);
        let off = panel.signed(Commas::from(reading.off()).0, 1);
        let text = format!("{} {off}  ·  {}", panel.tuning.name(reading.target), panel.hertz(reading.sung));
        let (painter, point) = (ui.painter_at(lens.rect), lens.at(time, key));
        let galley = painter.layout_no_wrap(text, theme::plain(12.0), INK);
        let align = if point.x > lens.rect.center().x { Align2::RIGHT_BOTTOM } else { Align2::LEFT_BOTTOM };
        let label = align.anchor_size(point - vec2(0.0, 14.0), galley.size());
        painter.circle_stroke(point, 4.5, Stroke::new(1.5, GOLD));
        painter.rect_filled(label.expand(5.0), theme::RADIUS, theme::HOVER);
        painter.galley(label.min, galley, INK);
    }
}
