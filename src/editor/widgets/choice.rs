//! One of a list.

use egui::{Align2, Popup, Rect, Response, Role, Sense, Ui, Vec2, WidgetInfo, vec2};

use super::{caption, fill, finish, interact, segments};
use crate::editor::Panel;
use crate::editor::theme::{self, BODY, DIM, INK, RADIUS};
use crate::editor::words::About;
use crate::params::{Choice, Named};

/// A field that shows a value and opens a menu.
pub fn menu_button(ui: &Ui, rect: Rect, name: &str, value: &str) -> Response {
    let response = interact(ui, rect, name, Sense::click());
    ui.painter().rect_filled(rect, RADIUS, fill(&response));
    let room = Rect::from_min_max(rect.min + vec2(9.0, 0.0), rect.max - vec2(20.0, 0.0));
    theme::line(ui.painter(), room, Align2::LEFT_CENTER, value, theme::plain(BODY), INK);
    theme::chevron(ui.painter(), rect.right_center() - vec2(12.0, 0.0), Vec2::DOWN, DIM);
    response.widget_info(|| WidgetInfo {
        current_text_value: Some(value.into()),
        ..WidgetInfo::labeled(Role::ComboBox, true, name)
    });
    response
}

pub fn choice<T: Named>(ui: &Ui, panel: &Panel, cell: Rect, param: &Choice<T>, about: About) {
    let shown = panel.text(&**param);
    let response = menu_button(ui, caption(ui, cell, about.name), about.name, &shown);
    Popup::menu(&response).gap(4.0).show(|ui| {
        ui.set_min_width(response.rect.width() - 18.0);
        for variant in T::all() {
            let name = panel.value(variant.label());
            if ui.selectable_label(name == shown, &name).clicked() {
                panel.choose(param, variant);
            }
        }
    });
    finish(ui, panel, &response, &**param, about);
}

/// For a parameter with two values.
pub fn segmented_choice<T: Named>(ui: &Ui, panel: &Panel, cell: Rect, param: &Choice<T>, about: About) {
    let names = [0, 1].map(|index| panel.value(T::TABLE[index].2));
    let rect = caption(ui, cell, about.name);
    let responses = segments(ui, rect, names.each_ref().map(String::as_str), param.get().position() as usize);
    for (response, variant) in responses.iter().zip(T::all()) {
        if response.clicked() {
            panel.choose(param, variant);
        }
        finish(ui, panel, response, &**param, about);
    }
}
