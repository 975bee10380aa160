//! Controls that are dragged. Each also takes the wheel, and a typed value after a right click.

use std::f32::consts::PI;

use egui::{
    Align2, CursorIcon, Event, Key, MouseWheelUnit, Popup, PopupCloseBehavior, Rect, Response, Role, Sense, Stroke,
    TextEdit, Ui, Vec2, WidgetInfo, lerp, pos2, vec2,
};
use nice_plug::prelude::{FloatParam, IntParam, Param};
use perde_tuning::{Decibels, Hz};

use super::{caption, fill, finish, interact};
use crate::editor::Panel;
use crate::editor::theme::{self, BODY, DIM, FIELD, HOVER, INK, RADIUS, RULE, SMALL, TURQUOISE, tint};
use crate::editor::words::About;

/// The drag, in points, that turns a knob from end to end.
const KNOB_TRAVEL: f32 = 180.0;
/// About two cents a point in the middle of the tonic's range.
const TONIC_TRAVEL: f32 = 2400.0;
/// How much slower a drag is with Shift.
const FINE: f32 = 0.1;
/// The points of a touchpad's scroll that make one notch. Fewer sends a value flying at a brush; more feels stuck.
const TOUCHPAD_NOTCH: f32 = 40.0;

/// `travel` is the drag that crosses the whole range, and `step` gives the value one notch up or down.
fn operate(
    ui: &Ui,
    panel: &Panel,
    rect: Rect,
    param: &impl Param,
    about: About,
    travel: f32,
    step: impl Fn(f32) -> f32,
) -> Response {
    let response = interact(ui, rect, about.name, Sense::click_and_drag());
    if response.dragged_by(egui::PointerButton::Primary) {
        let (delta, fine) = (response.drag_delta(), ui.input(|input| input.modifiers.shift));
        panel.drag(param, |value| value + (delta.x - delta.y) / travel * if fine { FINE } else { 1.0 });
    }
    if let Some(direction) = notch(ui, &response) {
        panel.set_normalized(param, step(direction));
    }
    typing(ui, panel, &response, param);
    response.widget_info(|| WidgetInfo {
        current_text_value: Some(panel.text(param)),
        ..WidgetInfo::labeled(Role::Slider, true, about.name)
    });
    response
}

/// The way that the wheel has turned over a control, once it has turned far enough.
fn notch(ui: &Ui, response: &Response) -> Option<f32> {
    let turn = |event: &Event| match *event {
        Event::MouseWheel { unit: MouseWheelUnit::Point, delta, .. } => delta.y / TOUCHPAD_NOTCH,
        Event::MouseWheel { delta, .. } => delta.y,
        _ => 0.0,
    };
    let turned: f32 = ui.input(|input| input.events.iter().map(turn).sum());
    (response.hovered() && turned != 0.0).then_some(())?;
    ui.data_mut(|data| {
        let total: &mut f32 = data.get_temp_mut_or_default(response.id.with("wheel"));
        *total += turned;
        (total.abs() >= 1.0).then(|| std::mem::take(total).signum())
    })
}

fn typing(ui: &Ui, panel: &Panel, response: &Response, param: &impl Param) {
    let id = response.id.with("typed");
    if response.secondary_clicked() {
        ui.data_mut(|data| data.insert_temp(id, String::new()));
    }
    Popup::context_menu(response).close_behavior(PopupCloseBehavior::CloseOnClickOutside).show(|ui| {
        let mut text: String = ui.data(|data| data.get_temp(id)).unwrap_or_default();
        let value = param.string_to_normalized_value(&text);
        let ink = if value.is_some() { INK } else { theme::CORAL };
        let field = TextEdit::singleline(&mut text).hint_text(panel.text(param)).desired_width(110.0).text_color(ink);
        ui.add(field).request_focus();
        if let Some(value) = param.string_to_normalized_value(&text).filter(|_| ui.input(|i| i.key_pressed(Key::Enter)))
        {
            panel.set_normalized(param, value);
            ui.close();
        }
        ui.data_mut(|data| data.insert_temp(id, text));
    });
}

fn operate_smoothly(ui: &Ui, panel: &Panel, rect: Rect, param: &impl Param, about: About, travel: f32) -> Response {
    operate(ui, panel, rect, param, about, travel, |direction| panel.normalized(param) + 0.02 * direction)
}

/// A knob as tall as both rows of a card, with its name above and its value below.
pub fn knob(ui: &Ui, panel: &Panel, cell: Rect, param: &impl Param, about: About) {
    const SWEEP: f32 = 1.5 * PI;
    let response = operate_smoothly(ui, panel, cell, param, about, KNOB_TRAVEL);
    let (painter, value, room) = (ui.painter(), panel.normalized(param), cell.expand2(vec2(4.0, 0.0)));
    theme::line(painter, room, Align2::CENTER_TOP, about.name, theme::plain(SMALL), DIM);
    theme::line(painter, room, Align2::CENTER_BOTTOM, &panel.text(param), theme::plain(12.0), INK);
    let (centre, radius) = (cell.center() + vec2(0.0, 2.0), (cell.width() / 2.0 - 4.0).min(26.0));
    let at = |value: f32, radius: f32| centre + radius * Vec2::angled(0.75 * PI + SWEEP * value);
    let arc = |to: f32| (0..=32).map(|index| at(to * index as f32 / 32.0, radius)).collect();
    painter.line(arc(1.0), Stroke::new(3.0, HOVER));
    if value > 0.0 {
        painter.line(arc(value), Stroke::new(3.0, TURQUOISE));
    }
    painter.circle(centre, radius - 6.0, fill(&response), Stroke::new(1.0, RULE));
    painter.line_segment([at(value, radius * 0.25), at(value, radius - 8.0)], Stroke::new(2.0, INK));
    finish(ui, panel, &response.on_hover_cursor(CursorIcon::ResizeVertical), param, about);
}

/// An upright fader, with `mark` beneath it.
pub fn bar(ui: &Ui, panel: &Panel, cell: Rect, param: &FloatParam, about: About, mark: &str) {
    let rect = cell.with_max_y(cell.bottom() - 16.0);
    let response = operate_smoothly(ui, panel, rect, param, about, rect.height());
    let top = lerp(rect.bottom()..=rect.top() + 2.0, panel.normalized(param)) - 2.0;
    ui.painter().rect_filled(rect, 3.0, fill(&response));
    ui.painter().rect_filled(rect.with_min_y(top), 3.0, tint(TURQUOISE, 0.45));
    ui.painter().rect_filled(Rect::from_x_y_ranges(rect.x_range(), top..=top + 2.0), 1.0, TURQUOISE);
    let mark = if response.hovered() || response.dragged() { &panel.percent(panel.normalized(param)) } else { mark };
    ui.painter().text(cell.center_bottom(), Align2::CENTER_BOTTOM, mark, theme::plain(SMALL), DIM);
    finish(ui, panel, &response.on_hover_cursor(CursorIcon::ResizeVertical), param, about);
}

/// A value between two arrows.
fn stepper(
    ui: &Ui,
    panel: &Panel,
    cell: Rect,
    (param, about): (&impl Param, About),
    (text, travel): (&str, f32),
    step: impl Fn(f32) -> f32,
) {
    const ARROW: f32 = 18.0;
    let rect = caption(ui, cell, about.name);
    let middle = rect.shrink2(vec2(ARROW, 0.0));
    let response = operate(ui, panel, middle, param, about, travel, &step);
    ui.painter().rect_filled(rect, RADIUS, fill(&response));
    let size = if theme::width(ui.painter(), text, theme::plain(BODY)) > middle.width() { 11.0 } else { BODY };
    theme::line(ui.painter(), middle.expand(3.0), Align2::CENTER_CENTER, text, theme::plain(size), INK);
    for (direction, end, word) in [
        (-1.0, rect.with_max_x(middle.left()), panel.say("down", "azalt")),
        (1.0, rect.with_min_x(middle.right()), panel.say("up", "artır")),
    ] {
        let name = format!("{} {word}", about.name);
        let arrow = interact(ui, end, &name, Sense::click());
        arrow.widget_info(|| WidgetInfo::labeled(Role::Button, true, &name));
        if arrow.hovered() {
            ui.painter().rect_filled(end, RADIUS, HOVER);
        }
        theme::chevron(ui.painter(), end.center(), vec2(direction, 0.0), if arrow.hovered() { INK } else { DIM });
        if arrow.on_hover_text(about.tip).clicked() {
            panel.set_normalized(param, step(direction));
        }
    }
    finish(ui, panel, &response.on_hover_cursor(CursorIcon::ResizeHorizontal).with_new_rect(rect), param, about);
}

pub fn number(ui: &Ui, panel: &Panel, cell: Rect, param: &IntParam, about: About) {
    let steps = param.step_count().unwrap_or(1) as f32;
    let travel = steps * (KNOB_TRAVEL / steps).clamp(1.0, 20.0);
    let step = |direction: f32| panel.normalized(param) + direction / steps;
    stepper(ui, panel, cell, (param, about), (&panel.text(param), travel), step);
}

/// The arrows go to the next piano note.
pub fn tonic(ui: &Ui, panel: &Panel, cell: Rect, about: About) {
    let (param, tonic) = (&panel.params.tonic, panel.tuning.tonic);
    let step = |direction: f32| {
        let key = (tonic.midi_key() + 0.51 * f64::from(direction)).round();
        param.preview_normalized(Hz::from_midi_key(key).0 as f32)
    };
    stepper(ui, panel, cell, (param, about), (&panel.pitch(tonic), TONIC_TRAVEL), step);
}

/// The input's level, with the gate as a handle on it.
pub fn gate_meter(ui: &Ui, panel: &Panel, cell: Rect, level: Decibels, about: About) {
    let (param, painter) = (&panel.params.gate_db, ui.painter());
    let rect = caption(ui, cell, panel.say("Level", "Seviye"));
    let track = rect.shrink2(vec2(8.0, 9.0));
    let response = operate_smoothly(ui, panel, rect, param, about, track.width());
    theme::line(
        painter,
        cell,
        Align2::RIGHT_TOP,
        &format!("{} {}", about.name, panel.text(param)),
        theme::plain(SMALL),
        DIM,
    );
    painter.rect_filled(rect, RADIUS, fill(&response));
    painter.rect_filled(track, 2.0, theme::WINDOW);
    let [gate, heard] =
        [panel.normalized(param), param.preview_normalized(level.0)].map(|at| lerp(track.x_range(), at));
    painter.rect_filled(track.with_max_x(heard), 2.0, TURQUOISE);
    painter.rect_filled(
        track.with_max_x(heard.min(gate)),
        2.0,
        if heard > gate { tint(TURQUOISE, 0.45) } else { theme::FAINT },
    );
    let handle = Rect::from_center_size(pos2(gate, rect.center().y), vec2(4.0, 20.0));
    painter.rect(handle, 2.0, INK, Stroke::new(1.0, FIELD), egui::StrokeKind::Outside);
    finish(ui, panel, &response.on_hover_cursor(CursorIcon::ResizeHorizontal), param, about);
}
