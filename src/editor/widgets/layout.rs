//! Cards of two rows of cells, and text within them.

use egui::{Align2, Color32, Rect, Role, Sense, Ui, WidgetInfo, pos2, vec2};

use crate::editor::theme::{self, CARD, CARD_RADIUS, FAINT, GAP};

pub const CONTROL_HEIGHT: f32 = 28.0;
/// A caption and a control.
const CELL_HEIGHT: f32 = 45.0;
const TITLE_HEIGHT: f32 = 28.0;
const PADDING: f32 = 12.0;
pub const CARD_HEIGHT: f32 = TITLE_HEIGHT + 2.0 * CELL_HEIGHT + GAP + PADDING;

/// Splits a width in these proportions.
pub fn columns<const N: usize>(rect: Rect, shares: [f32; N]) -> [Rect; N] {
    let unit = (rect.width() - GAP * (N - 1) as f32) / shares.iter().sum::<f32>();
    let mut left = rect.left();
    shares.map(|share| {
        let column = Rect::from_x_y_ranges(left.round()..=(left + share * unit).round(), rect.y_range());
        left += share * unit + GAP;
        column
    })
}

pub fn rows(rect: Rect) -> [Rect; 2] {
    [rect.with_max_y(rect.top() + CELL_HEIGHT), rect.with_min_y(rect.bottom() - CELL_HEIGHT)]
}

/// The part of a cell below its caption.
pub fn control_part(cell: Rect) -> Rect {
    cell.with_min_y(cell.bottom() - CONTROL_HEIGHT)
}

/// Paints titled cards side by side, in these proportions, and returns the room inside each.
pub fn cards<const N: usize>(ui: &Ui, rect: Rect, cards: [(&str, f32); N]) -> [Rect; N] {
    let places = columns(rect, cards.map(|card| card.1));
    for (place, (title, _)) in places.iter().zip(cards) {
        ui.painter().rect_filled(*place, CARD_RADIUS, CARD);
        let heading = place.with_max_y(place.top() + TITLE_HEIGHT).shrink2(vec2(PADDING, 0.0));
        theme::line(ui.painter(), heading, Align2::LEFT_CENTER, title, theme::strong(10.5), FAINT);
    }
    places.map(|place| Rect::from_min_max(place.min + vec2(PADDING, TITLE_HEIGHT), place.max - vec2(PADDING, PADDING)))
}

/// Wrapped text from the top of `rect`. Returns the room left beneath it.
pub fn paragraph(ui: &Ui, rect: Rect, text: &str, colour: Color32) -> Rect {
    let galley = ui.painter().layout(text.into(), theme::plain(12.0), colour, rect.width());
    let bottom = rect.top() + galley.size().y;
    ui.painter().with_clip_rect(rect.expand(4.0)).galley(rect.min, galley, colour);
    spoken(ui, rect.with_max_y(bottom), text);
    Rect::from_min_max(pos2(rect.left(), bottom + 6.0), rect.max)
}

/// Tells a screen reader what has been painted in `rect`.
pub fn spoken(ui: &Ui, rect: Rect, text: &str) -> egui::Response {
    let id = ui.scope_id().with(("text", rect.left() as i32, rect.top() as i32));
    let response = ui.interact(rect, id, Sense::hover());
    response.widget_info(|| WidgetInfo::labeled(Role::Label, true, text));
    response
}
