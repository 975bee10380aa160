//! An open take on the stage: the notes that will be saved, over the sung curve, to be moved with the mouse.

use std::sync::Arc;

use egui::{
    Align2, CursorIcon, Painter, PointerButton, Pos2, Rangef, Rect, Response, Role, Sense, Stroke, StrokeKind, Ui,
    WidgetInfo,
};
use perde_engine::editing::{Edit, Moment, ShapedNote, Span};
use perde_engine::pitch::HOP;
use perde_tuning::{Cents, Hz, Seconds};

use super::melody::{self, Ribbons};
use super::ruler::Ruler;
use super::trace::Trace;
use super::view::Lens;
use super::{Parts, Stage};
use crate::bridge::{Draft, History};
use crate::editor::Panel;
use crate::editor::take::{OpenTake, Shown};
use crate::editor::theme::{self, DIM, FAINT, INK, TURQUOISE, VIOLET};
use crate::editor::widgets::Look;
use crate::editor::words::clock;

/// A take opens on this much. More makes its notes too small to grasp.
const FIRST_SIGHT: Seconds = Seconds(16.0);
/// Left before the first note and after the last.
const MARGIN: Seconds = Seconds(0.4);
/// Within this many points of its end, a note is grasped by that end.
const END_REACH: f32 = 6.0;
/// A drag by commas is this much slower, since a comma is only a few points high.
const FINE: f32 = 0.33;

#[derive(Clone, Copy, PartialEq)]
enum Grasp {
    Start,
    Body,
    End,
}

impl Grasp {
    fn at(x: f32, note: Rect) -> Self {
        let reach = END_REACH.min(note.width() / 4.0);
        match (x < note.left() + reach, x > note.right() - reach) {
            (true, _) => Self::Start,
            (_, true) => Self::End,
            _ => Self::Body,
        }
    }

    fn icon(self) -> CursorIcon {
        if self == Self::Body { CursorIcon::ResizeVertical } else { CursorIcon::ResizeHorizontal }
    }
}

/// Each step is made from the take as it was `before`, so a neighbour that was pushed springs back.
struct Drag {
    before: Arc<Shown>,
    index: usize,
    grasp: Grasp,
    origin: Pos2,
    has_moved: bool,
}

#[derive(Default)]
pub struct Roll {
    stage: Stage,
    traced: Option<Arc<Draft>>,
    ruler: Ruler,
    drag: Option<Drag>,
}

impl Roll {
    pub fn show(
        &mut self,
        ui: &Ui,
        panel: &Panel,
        rect: Rect,
        history: &mut History,
        take: &mut OpenTake,
        shown: &Arc<Shown>,
    ) {
        let parts = Parts::new(rect);
        let ground = ui.interact(rect, ui.scope_id().with("roll"), Sense::click_and_drag());
        ground
            .widget_info(|| WidgetInfo::labeled(Role::Canvas, true, panel.say("The take's notes", "Kaydın notaları")));
        self.aim(ui, panel, &ground, parts.curve, shown);
        let (lens, within) = (self.stage.view.lens(parts.curve, &self.stage.trace), parts.within(ui));
        if let Some(pointer) = ground.interact_pointer_pos().filter(|_| ground.clicked()) {
            take.select(shown, None);
            take.cursor = lens.seconds(pointer.x);
        }

        let (notes, selected, playhead) =
            (&shown.arrangement.notes, take.selected(shown), panel.bridge.audio.playhead());
        let is_lit = |index: &usize| playhead.map_or(Some(*index) == selected, |time| shown.place(*index).holds(time));
        let lit: Vec<Hz> = (0..notes.len()).filter(is_lit).map(|index| notes[index].centre).collect();
        self.stage.paint_ground(ui, panel, &parts, &lens, &lit);
        Ruler::paint_beats(&within, &lens, shown, panel.stored.bounce.quantise);

        let in_view = Span { start: lens.seconds(parts.plot.left()), end: lens.seconds(parts.plot.right()) };
        let visible: Vec<usize> = (0..notes.len()).filter(|&index| shown.place(index).overlaps(in_view)).collect();
        paint_notes(&within, panel, &lens, shown, &visible, selected);
        melody::paint_curve(&within, &lens, &self.stage.trace);
        for index in visible {
            let note = bounds(&lens, shown, index);
            let reach = note.expand2(egui::vec2(0.0, 3.0)).intersect(parts.plot);
            let response = ui.interact(reach, ui.scope_id().with(("note", index)), Sense::click_and_drag());
            let label =
                || format!("{} {}: {}", panel.say("Note", "Nota"), index + 1, panel.tuning.name(notes[index].centre));
            response.widget_info(|| WidgetInfo::selected(Role::Button, true, Some(index) == selected, label()));
            self.handle(&response, note, history, take, shown, index);
        }
        self.go_on_dragging(ui, panel, &lens, history, take);
        self.ruler.show(ui, panel, (parts.plot, &lens), history, take, shown);

        self.stage.scroll_bar(ui, panel, parts.plot, &lens, &clock(shown.draft.found.length()));
        let about = panel.about(
            ["Fit", "Shows the take from its start. Drag the stage to scroll, and turn the wheel to zoom."],
            ["Sığdır", "Kaydı başından gösterir. Kaydırmak için sahneyi sürükleyin, tekerlekle yakınlaştırın."],
        );
        if self.stage.tools(ui, panel, parts.plot, about, Look::Quiet) {
            self.stage.view.frozen = None;
        }
    }

    /// Fits a take that is new, and turns the page for the playhead.
    fn aim(&mut self, ui: &Ui, panel: &Panel, ground: &Response, curve: Rect, shown: &Shown) {
        let stage = &mut self.stage;
        stage.lanes.update(panel);
        let last = self.traced.replace(shown.draft.clone());
        if !last.as_ref().is_some_and(|last| Arc::ptr_eq(last, &shown.draft)) {
            stage.trace = Trace::of_take(&shown.draft.found);
        }
        stage.steer(ui, ground, stage.view.lens(curve, &stage.trace));
        if stage.view.frozen.is_none() || last.is_none_or(|last| last.wish.id != shown.id()) {
            let notes = &shown.arrangement.notes;
            let start = notes.first().map_or(Seconds(0.0), |first| first.span.start - MARGIN);
            let end = notes.last().map_or(shown.draft.found.length(), |last| last.span.end + MARGIN);
            stage.view.length = Seconds((end - start).0.min(FIRST_SIGHT.0));
            stage.view.zoom_time(1.0);
            stage.view.freeze_at((start + stage.view.length).0 / HOP.0, &stage.trace);
            let first = || {
                notes
                    .iter()
                    .filter(|note| note.span.start < start + FIRST_SIGHT)
                    .map(|note| note.centre.midi_key() as f32)
            };
            let tonic = panel.tuning.tonic.midi_key() as f32;
            stage.view.fit(first().reduce(f32::min).unwrap_or(tonic), first().reduce(f32::max).unwrap_or(tonic));
        }
        let (end, length) = (HOP * stage.view.frozen.unwrap_or_default(), stage.view.length);
        if let Some(time) = panel.bridge.audio.playhead().filter(|time| !(end - length..end).contains(time)) {
            stage.view.freeze_at((time + length * 0.95).0 / HOP.0, &stage.trace);
            stage.view.aim(&stage.trace, stage.view.frozen.unwrap_or_default() as u64);
        }
        if stage.view.ease(Seconds(ui.input(|input| input.stable_dt).into())) {
            ui.ctx().request_repaint();
        }
    }

    fn handle(
        &mut self,
        response: &Response,
        note: Rect,
        history: &mut History,
        take: &mut OpenTake,
        shown: &Arc<Shown>,
        index: usize,
    ) {
        if let Some(pointer) = response.hover_pos() {
            response.ctx.set_cursor_icon(Grasp::at(pointer.x, note).icon());
        }
        let Some(pointer) = response.interact_pointer_pos() else { return };
        let shaped = &shown.arrangement.notes[index];
        let time = shaped.span.at(f64::from((pointer.x - note.left()) / note.width()));
        if response.double_clicked() {
            take.edit(history, shown, index, Edit::Split(time));
        } else if response.clicked() {
            take.select(shown, Some(shaped));
            take.cursor = time;
            take.sound(shaped.centre);
        } else if response.drag_started_by(PointerButton::Primary) {
            let origin = response.ctx.input(|input| input.pointer.press_origin()).unwrap_or(pointer);
            take.select(shown, Some(shaped));
            self.drag =
                Some(Drag { before: shown.clone(), index, grasp: Grasp::at(origin.x, note), origin, has_moved: false });
        }
    }

    fn go_on_dragging(&mut self, ui: &Ui, panel: &Panel, lens: &Lens, history: &mut History, take: &mut OpenTake) {
        let (pointer, by_commas) = ui.input(|input| (input.pointer.latest_pos(), input.modifiers.shift));
        self.drag.take_if(|_| !ui.input(|input| input.pointer.primary_down()));
        let Some((Drag { before, index, grasp, origin, has_moved }, pointer)) = self.drag.as_mut().zip(pointer) else {
            return;
        };
        ui.ctx().set_cursor_icon(grasp.icon());
        let (ShapedNote { span, centre, .. }, tuning) = (&before.arrangement.notes[*index], &panel.tuning);
        let later = lens.seconds(pointer.x) - lens.seconds(origin.x);
        let higher =
            |pace: f32| centre.shifted(Cents(f64::from(100.0 * pace * (origin.y - pointer.y) / lens.semitone)));
        let edit = match grasp {
            Grasp::Start => Edit::Start(span.start + later),
            Grasp::End => Edit::End(span.end + later),
            Grasp::Body if by_commas => Edit::Comma(tuning.sounding(tuning.perde(higher(FINE)))),
            Grasp::Body => Edit::Degree(tuning.snap(higher(1.0))),
        };
        // A twitch that changes nothing is no correction.
        *has_moved |= !matches!(edit, Edit::Degree(pitch) | Edit::Comma(pitch) if pitch.above(*centre).0.abs() < 0.01);
        if *has_moved {
            take.edit(history, before, *index, edit);
        }
    }
}

fn bounds(lens: &Lens, shown: &Shown, index: usize) -> Rect {
    let (place, y) = (shown.place(index), lens.y(shown.arrangement.notes[index].centre.midi_key() as f32));
    Rect::from_x_y_ranges(
        lens.x_of(place.start)..=lens.x_of(place.end),
        Rangef::point(y).expand(Ribbons::half_height(lens)),
    )
}

/// Violet ones have been corrected, and grey ones will not be saved.
fn paint_notes(
    painter: &Painter,
    panel: &Panel,
    lens: &Lens,
    shown: &Shown,
    visible: &[usize],
    selected: Option<usize>,
) {
    const NARROWEST_NAMED: f32 = 36.0;
    let mut ribbons = Ribbons::new(painter, lens);
    for &index in visible {
        let (note, rect) = (&shown.arrangement.notes[index], bounds(lens, shown, index));
        let is_saved = shown.arrangement.places[index].is_some_and(|place| shown.arrangement.is_saved(place));
        let colour = [FAINT, if note.correction.is_some() { VIOLET } else { TURQUOISE }][usize::from(is_saved)];
        let key = note.centre.midi_key();
        let point =
            |moment: &Moment| (rect.left() + moment.share as f32 * rect.width(), (key + moment.bend.0 / 100.0) as f32);
        ribbons.add(rect.x_range(), note.centre, note.shape.iter().map(point), colour, 0.45);
        if Some(index) == selected {
            painter.rect_stroke(rect.expand(1.5), 2.0, Stroke::new(1.5, INK), StrokeKind::Outside);
        }
        if rect.width() >= NARROWEST_NAMED {
            let (under, font) = (rect.translate(egui::vec2(0.0, rect.height() + 3.0)), theme::plain(11.0));
            theme::line(painter, under, Align2::CENTER_TOP, &panel.tuning.name(note.centre), font, DIM);
        }
    }
    ribbons.finish();
}
