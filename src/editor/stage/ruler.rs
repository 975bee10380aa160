//! Time over an open take: the beat, the cursor, the playhead, and the range that is saved.

use std::sync::Arc;

use egui::{Align2, CursorIcon, Painter, Rect, Role, Sense, Stroke, Ui, WidgetInfo, pos2};
use perde_engine::editing::{Beat, NoteValue, SHORTEST, Span};
use perde_engine::pitch::HOP;
use perde_tuning::Seconds;

use super::view::Lens;
use crate::bridge::History;
use crate::editor::Panel;
use crate::editor::take::{OpenTake, Shown};
use crate::editor::theme::{self, CARD, CARD_RADIUS, DIM, FAINT, GOLD, INK, SMALL, STAGE, TURQUOISE};
use crate::editor::words::clock;

const HEIGHT: f32 = 20.0;
/// In points.
const CLOSEST_BEATS: f32 = 8.0;
const CLOSEST_TIMES: f32 = 60.0;

#[derive(Default)]
pub struct Ruler {
    /// While a range is dragged: the take as it was, and where the drag began.
    drag: Option<(Arc<Shown>, Seconds)>,
}

impl Ruler {
    /// A line at each point that notes are quantised to, where there is room.
    pub fn paint_beats(painter: &Painter, lens: &Lens, shown: &Shown, value: NoteValue) {
        let (Some(steps), pulse) = (value.to_a_quarter(), &shown.arrangement.pulse) else { return };
        let [first, last] =
            [lens.rect.left(), lens.rect.right()].map(|x| (pulse.quarters_at(lens.seconds(x)) * steps) as i64);
        if last.saturating_sub(first) as f32 * CLOSEST_BEATS <= lens.rect.width() {
            for step in first..=last {
                let quarters = step as f64 / steps;
                let colour = STAGE.lerp_to_gamma(DIM, if quarters.fract() == 0.0 { 0.25 } else { 0.1 });
                painter.vline(lens.x_of(pulse.time_at(quarters)), lens.rect.y_range(), Stroke::new(1.0, colour));
            }
        }
    }

    pub fn show(
        &mut self,
        ui: &Ui,
        panel: &Panel,
        (plot, lens): (Rect, &Lens),
        history: &mut History,
        take: &mut OpenTake,
        shown: &Arc<Shown>,
    ) {
        let rect = plot.with_max_y(plot.top() + HEIGHT);
        paint(&ui.painter_at(plot), rect, lens, shown);
        for (time, colour) in [(Some(take.cursor), FAINT), (panel.bridge.audio.playhead(), GOLD)] {
            time.inspect(|&time| {
                _ = ui.painter_at(plot).vline(lens.x_of(time), plot.y_range(), Stroke::new(1.0, colour))
            });
        }
        let response = ui.interact(rect, ui.scope_id().with("ruler"), Sense::click_and_drag());
        response.widget_info(|| WidgetInfo::labeled(Role::Slider, true, panel.say("Ruler", "Cetvel")));
        let time_at = |x: f32| Seconds(lens.seconds(x).0.clamp(0.0, shown.draft.found.length().0));
        if response.drag_started() {
            self.drag = ui.input(|input| input.pointer.press_origin()).map(|origin| (shown.clone(), time_at(origin.x)));
        }
        self.drag.take_if(|_| !response.dragged());
        match (response.interact_pointer_pos().map(|pointer| time_at(pointer.x)), &self.drag) {
            (Some(to), Some((before, from))) => {
                let range = Span { start: Seconds(from.0.min(to.0)), end: Seconds(from.0.max(to.0)) };
                take.set_range(history, before, Some(range).filter(|range| range.length() >= SHORTEST));
                take.cursor = range.start;
            }
            (Some(_), None) if response.double_clicked() => take.set_range(history, shown, None),
            (Some(time), None) if response.clicked() => {
                take.cursor = time;
                if panel.bridge.audio.playhead().is_some() {
                    take.play(shown);
                }
            }
            _ => {}
        }
        response.on_hover_cursor(CursorIcon::Text).on_hover_text(panel.say(
            "Click to put the cursor. Drag to choose the range that is saved, and double-click to save it all again.",
            "İmleci koymak için tıklayın. Kaydedilecek aralığı seçmek için sürükleyin; yine tümünü kaydetmek için çift tıklayın.",
        ));
    }
}

/// The times are the song's, if the take has a place in it.
fn paint(painter: &Painter, rect: Rect, lens: &Lens, shown: &Shown) {
    painter.rect_filled(rect, egui::CornerRadius { nw: CARD_RADIUS as u8, ..Default::default() }, CARD);
    if let Some(Span { start, end }) = shown.corrections.range {
        let range = Rect::from_x_y_ranges(lens.x_of(start)..=lens.x_of(end), lens.rect.y_range());
        painter.rect_filled(range, 0.0, INK.gamma_multiply(0.03));
        painter.rect_filled(range.with_max_y(rect.bottom()), 0.0, TURQUOISE.gamma_multiply(0.3));
    }
    let start = shown.draft.take.song_start().unwrap_or_default();
    let step = [1.0, 2.0, 5.0, 10.0]
        .into_iter()
        .find(|step| (step / HOP.0) as f32 * lens.hop >= CLOSEST_TIMES)
        .unwrap_or(20.0);
    let [first, last] = [rect.left(), rect.right()].map(|x| ((lens.seconds(x) + start).0 / step) as u64);
    for time in (first..=last).map(|count| Seconds(count as f64 * step)) {
        let x = lens.x_of(time - start);
        painter.vline(x, rect.center().y..=rect.bottom(), Stroke::new(1.0, FAINT));
        painter.text(pos2(x + 4.0, rect.center().y), Align2::LEFT_CENTER, clock(time), theme::plain(SMALL), DIM);
    }
}
