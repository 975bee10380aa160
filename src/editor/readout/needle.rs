//! The tuner's scale, in commas above and cents below.

use egui::{Align2, Color32, Painter, Rect, Shape, Stroke, pos2, vec2};
use perde_tuning::{Cents, Commas};

use super::IN_TUNE;
use crate::editor::Panel;
use crate::editor::theme::{self, DIM, FAINT, INK, RULE, TURQUOISE, WINDOW, tint};

/// Beyond this a pitch is nearer some other perde.
const REACH: i32 = 3;

pub struct Needle {
    pub at: Cents,
    pub swing: (Cents, Cents),
    pub colour: Color32,
}

pub fn show(painter: &Painter, panel: &Panel, rect: Rect, scale: f32, needle: Option<Needle>) {
    let reach = f64::from(REACH);
    let x = |off: Commas| rect.center().x + (off.0 / reach).clamp(-1.0, 1.0) as f32 * (rect.width() / 2.0 - 14.0);
    let track = Rect::from_center_size(rect.center(), vec2(rect.width(), (40.0 * scale).round()));
    let between = |from: Commas, to: Commas| Rect::from_x_y_ranges(x(from)..=x(to), track.y_range());
    painter.rect_filled(track, 6.0, WINDOW);
    let is_in_tune = needle.as_ref().is_some_and(|needle| needle.colour == TURQUOISE);
    painter.rect_filled(between(-IN_TUNE, IN_TUNE), 0.0, tint(TURQUOISE, if is_in_tune { 0.3 } else { 0.08 }));

    for quarter in -4 * REACH..=4 * REACH {
        let at = x(Commas(f64::from(quarter) / 4.0));
        let (length, colour) = match quarter {
            0 => (0.5, INK),
            _ if quarter % 4 == 0 => (0.28, DIM),
            _ => (0.12, RULE),
        };
        let reach = length * track.height();
        painter.vline(at, track.center().y - reach..=track.center().y + reach, Stroke::new(1.0, colour));
        if quarter % 4 == 0 {
            let mark = panel.signed(f64::from(quarter / 4), 0);
            painter.text(
                pos2(at, track.top() - 9.0 * scale),
                Align2::CENTER_BOTTOM,
                mark,
                theme::plain(12.0 * scale),
                DIM,
            );
        }
    }
    for cents in [-50.0, -25.0, 0.0, 25.0, 50.0] {
        let at = x(Cents(cents).into());
        let mark = if cents == 0.0 { panel.say("cents", "sent").into() } else { panel.signed(cents, 0) };
        painter.vline(at, track.bottom()..=track.bottom() + 4.0 * scale, Stroke::new(1.0, RULE));
        painter.text(
            pos2(at, track.bottom() + 6.0 * scale),
            Align2::CENTER_TOP,
            mark,
            theme::plain(10.5 * scale),
            FAINT,
        );
    }

    let Some(Needle { at, swing, colour }) = needle else { return };
    let swing = between(swing.0.into(), swing.1.into()).with_min_y(track.bottom() - 3.0 * scale);
    painter.rect_filled(swing, 1.5, colour.gamma_multiply(0.5));
    let at = x(at.into());
    let blade = Rect::from_center_size(pos2(at, track.center().y), vec2(4.0 * scale, track.height() + 4.0));
    painter.rect_filled(blade.expand2(vec2(4.0 * scale, 0.0)), 4.0, colour.gamma_multiply(0.18));
    painter.rect_filled(blade, 2.0, colour);
    let head = [vec2(-7.0, -7.0), vec2(7.0, -7.0), vec2(0.0, 3.0)].map(|corner| pos2(at, track.top()) + corner * scale);
    painter.add(Shape::convex_polygon(head.into(), colour, Stroke::NONE));
}
