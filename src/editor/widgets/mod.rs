//! The controls, each painted into a rectangle that it is given.

mod button;
mod choice;
mod continuous;
mod layout;

pub use button::{Look, busy_button, button, either, segments, switch, toggle};
pub use choice::{choice, menu_button, segmented_choice};
pub use continuous::{bar, gate_meter, knob, number, tonic};
use egui::{Align2, Color32, Rect, Response, Sense, Ui};
pub use layout::{CARD_HEIGHT, CONTROL_HEIGHT, cards, columns, control_part, paragraph, rows, spoken};
use nice_plug::prelude::Param;

use super::Panel;
use super::theme::{self, DIM, FIELD, HOVER, SMALL, VIOLET};
use super::words::About;

/// Writes a control's name at the top of its cell, and returns the room beneath.
pub fn caption(ui: &Ui, cell: Rect, name: &str) -> Rect {
    theme::line(ui.painter(), cell, Align2::LEFT_TOP, name, theme::plain(SMALL), DIM);
    control_part(cell)
}

fn interact(ui: &Ui, rect: Rect, name: &str, sense: Sense) -> Response {
    ui.interact(rect, ui.scope_id().with(name), sense)
}

fn fill(response: &Response) -> Color32 {
    if response.hovered() || response.dragged() || response.has_focus() { HOVER } else { FIELD }
}

/// What every parameter's control does: it has a tooltip, resets on a double click, and says when OSC has set it.
pub fn finish(ui: &Ui, panel: &Panel, response: &Response, param: &impl Param, about: About) {
    if response.double_clicked() {
        panel.reset(param);
    }
    let overridden = panel.override_of(param).is_some();
    if overridden {
        let corner = response.rect.right_top() - egui::vec2(0.0, 2.0);
        ui.painter().text(corner, Align2::RIGHT_BOTTOM, "OSC", theme::strong(10.0), VIOLET);
        ui.painter().rect_stroke(response.rect, theme::RADIUS, (1.0, VIOLET), egui::StrokeKind::Inside);
    }
    response.clone().on_hover_ui(|ui| {
        ui.label(about.tip);
        if overridden {
            let note =
                panel.say("Set over OSC. Move it to take it back.", "OSC ile ayarlandı. Geri almak için değiştirin.");
            ui.colored_label(VIOLET, note);
        }
        ui.weak(if response.sense.senses_drag() {
            panel.say(
                "Drag, finely with Shift. Right-click to type. Double-click to reset.",
                "Sürükleyin; Shift ile ince ayar. Yazmak için sağ, sıfırlamak için çift tıklayın.",
            )
        } else {
            panel.say("Double-click to reset.", "Sıfırlamak için çift tıklayın.")
        });
    });
}
