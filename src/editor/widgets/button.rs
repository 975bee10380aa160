//! Things to press.

use egui::{Align2, Color32, Rect, Response, Role, Sense, Ui, WidgetInfo, lerp, pos2, vec2};
use nice_plug::prelude::BoolParam;

use super::{fill, finish, interact};
use crate::editor::Panel;
use crate::editor::theme::{self, BODY, DIM, FIELD, HOVER, INK, RADIUS, RULE, TURQUOISE, WINDOW, tint};
use crate::editor::words::About;

#[derive(Clone, Copy, PartialEq)]
pub enum Look {
    Plain,
    /// The thing to do on its page.
    Primary,
    /// Only text, until the pointer is on it.
    Quiet,
    /// Switched on.
    Lit(Color32),
    Disabled,
}

pub fn button(ui: &Ui, rect: Rect, about: About, look: Look) -> Response {
    let enabled = look != Look::Disabled;
    let id = ui.scope_id().with((about.name, about.tip));
    let response = ui.interact(rect, id, if enabled { Sense::click() } else { Sense::hover() });
    let hovered = fill(&response) == HOVER;
    let (back, ink) = match look {
        Look::Plain => (fill(&response), INK),
        Look::Primary => (tint(TURQUOISE, if hovered { 1.0 } else { 0.88 }), WINDOW),
        Look::Quiet if hovered => (HOVER, INK),
        Look::Quiet => (Color32::TRANSPARENT, DIM),
        Look::Lit(colour) => (tint(colour, if hovered { 0.3 } else { 0.22 }), colour),
        Look::Disabled => (tint(FIELD, 0.5), theme::FAINT),
    };
    let size = if rect.height() < 24.0 { theme::SMALL } else { BODY };
    let font = if matches!(look, Look::Primary | Look::Lit(_)) { theme::strong(size) } else { theme::plain(size) };
    ui.painter().rect_filled(rect, RADIUS, back);
    theme::line(ui.painter(), rect.shrink2(vec2(3.0, 0.0)), Align2::CENTER_CENTER, about.name, font, ink);
    response.widget_info(|| WidgetInfo::labeled(Role::Button, enabled, about.name));
    response.on_hover_text(about.tip)
}

/// A row of choices, of which the chosen one is raised and bold.
pub fn segments<const N: usize>(ui: &Ui, rect: Rect, names: [&str; N], chosen: usize) -> [Response; N] {
    ui.painter().rect_filled(rect, RADIUS, FIELD);
    std::array::from_fn(|index| {
        let edge = |index: usize| lerp(rect.x_range(), index as f32 / N as f32).round();
        let part = Rect::from_x_y_ranges(edge(index)..=edge(index + 1), rect.y_range()).shrink(2.0);
        let response = interact(ui, part, names[index], Sense::click());
        let (back, font, ink) = match index == chosen {
            true => (tint(TURQUOISE, 0.28), theme::strong(12.0), TURQUOISE),
            false => (fill(&response), theme::plain(12.0), DIM),
        };
        ui.painter().rect_filled(part, RADIUS - 1.0, back);
        theme::line(ui.painter(), part, Align2::CENTER_CENTER, names[index], font, ink);
        response.widget_info(|| WidgetInfo::selected(Role::RadioButton, true, index == chosen, names[index]));
        response
    })
}

/// Two segments for what is no parameter. Gives the one that was clicked: whether it is the second.
pub fn either(ui: &Ui, rect: Rect, names: [&str; 2], tips: [&str; 2], is_second: bool) -> Option<bool> {
    let [first, second] = segments(ui, rect, names, usize::from(is_second));
    let clicks = [(first, tips[0]), (second, tips[1])].map(|(response, tip)| response.on_hover_text(tip).clicked());
    clicks.contains(&true).then_some(clicks[1])
}

/// A button that is listening, with a rail that fills as `progress` goes from 0 to 1.
pub fn busy_button(ui: &Ui, rect: Rect, about: About, progress: f32) -> Response {
    let response = button(ui, rect, about, Look::Lit(theme::GOLD));
    let rail = rect.shrink2(vec2(4.0, 1.0)).with_min_y(rect.bottom() - 4.0);
    ui.painter().rect_filled(rail.with_max_x(rail.left() + progress * rail.width()), 1.5, theme::GOLD);
    response
}

/// A sliding switch with its name beside it.
pub fn switch(ui: &Ui, rect: Rect, name: &str, on: bool) -> Response {
    let response = interact(ui, rect, name, Sense::click());
    let track = Rect::from_center_size(pos2(rect.left() + 15.0, rect.center().y), vec2(30.0, 16.0));
    let off = if fill(&response) == HOVER { theme::FAINT } else { RULE };
    ui.painter().rect_filled(track, 8.0, if on { TURQUOISE } else { off });
    let across = lerp(-7.0..=7.0, ui.ctx().animate_bool(response.id, on));
    ui.painter().circle_filled(track.center() + vec2(across, 0.0), 6.0, if on { WINDOW } else { INK });
    theme::line(ui.painter(), rect.with_min_x(track.right() + 8.0), Align2::LEFT_CENTER, name, theme::plain(BODY), INK);
    response.widget_info(|| WidgetInfo::selected(Role::CheckBox, true, on, name));
    response
}

pub fn toggle(ui: &Ui, panel: &Panel, rect: Rect, param: &BoolParam, about: About) {
    let response = switch(ui, rect, about.name, param.value());
    if response.clicked() && !response.double_clicked() {
        panel.set(param, !param.value());
    }
    finish(ui, panel, &response, param, about);
}
