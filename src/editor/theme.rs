//! Colours, type and the look of egui's own widgets.

use std::sync::Arc;

use egui::text::{LayoutJob, TextWrapping};
use egui::{
    Align2, Color32, Context, FontData, FontDefinitions, FontFamily, FontId, Margin, Painter, Pos2, Rect, Stroke,
    TextStyle, Theme, vec2,
};

pub const WINDOW: Color32 = Color32::from_rgb(0x0d, 0x11, 0x17);
pub const STAGE: Color32 = Color32::from_rgb(0x11, 0x17, 0x1f);
pub const CARD: Color32 = Color32::from_rgb(0x17, 0x1e, 0x28);
pub const FIELD: Color32 = Color32::from_rgb(0x23, 0x2c, 0x39);
pub const HOVER: Color32 = Color32::from_rgb(0x2f, 0x3b, 0x4b);
pub const RULE: Color32 = Color32::from_rgb(0x3a, 0x47, 0x59);
pub const FAINT: Color32 = Color32::from_rgb(0x6f, 0x7d, 0x90);
pub const DIM: Color32 = Color32::from_rgb(0x9b, 0xa8, 0xb9);
pub const INK: Color32 = Color32::from_rgb(0xee, 0xf2, 0xf6);
/// Notes, what is in tune, and what is switched on.
pub const TURQUOISE: Color32 = Color32::from_rgb(0x3a, 0xd6, 0xc8);
/// The karar.
pub const GOLD: Color32 = Color32::from_rgb(0xf0, 0xbd, 0x5a);
/// What is out of tune, or wrong.
pub const CORAL: Color32 = Color32::from_rgb(0xff, 0x8a, 0x70);
/// What came over OSC.
pub const VIOLET: Color32 = Color32::from_rgb(0xb4, 0x9c, 0xff);

pub const GAP: f32 = 8.0;
pub const CARD_RADIUS: f32 = 8.0;
pub const RADIUS: f32 = 5.0;
pub const SMALL: f32 = 11.5;
pub const BODY: f32 = 13.0;

const STRONG: &str = "strong";

pub fn plain(size: f32) -> FontId {
    FontId::proportional(size)
}

pub fn strong(size: f32) -> FontId {
    FontId::new(size, FontFamily::Name(STRONG.into()))
}

/// A colour laid thinly over the cards.
pub fn tint(colour: Color32, share: f32) -> Color32 {
    CARD.lerp_to_gamma(colour, share)
}

/// Takes effect from the next frame.
pub fn install(context: &Context) {
    let mut fonts = FontDefinitions::default();
    let fallbacks = fonts.families.get(&FontFamily::Proportional).cloned().unwrap_or_default();
    let faces: [(FontFamily, &str, &[u8]); 2] = [
        (FontFamily::Proportional, "Inter", include_bytes!("../../assets/fonts/Inter-Regular.otf")),
        (FontFamily::Name(STRONG.into()), "Inter SemiBold", include_bytes!("../../assets/fonts/Inter-SemiBold.otf")),
    ];
    for (family, name, bytes) in faces {
        fonts.font_data.insert(name.into(), Arc::new(FontData::from_static(bytes)));
        fonts.families.insert(family, [name.into()].into_iter().chain(fallbacks.clone()).collect());
    }
    context.set_fonts(fonts);
    context.set_theme(Theme::Dark);
    context.options_mut(|options| options.zoom_with_keyboard = false);
    context.all_styles_mut(|style| {
        style.text_styles.extend([TextStyle::Body, TextStyle::Button].map(|kind| (kind, plain(BODY))));
        style.interaction.selectable_labels = false;
        style.spacing.button_padding = vec2(8.0, 4.0);
        style.spacing.item_spacing = vec2(4.0, 2.0);
        style.spacing.menu_margin = Margin::same(8);
        style.spacing.tooltip_width = 320.0;
        style.spacing.scroll = egui::style::ScrollStyle::thin();
        let visuals = &mut style.visuals;
        (visuals.window_fill, visuals.window_stroke) = (FIELD, Stroke::new(1.0, RULE));
        (visuals.extreme_bg_color, visuals.weak_text_color) = (WINDOW, Some(DIM));
        (visuals.selection.bg_fill, visuals.selection.stroke) = (tint(TURQUOISE, 0.3), Stroke::new(1.0, INK));
        // A blinking cursor would repaint for ever.
        visuals.text_cursor.blink = false;
        let widgets = &mut visuals.widgets;
        widgets.noninteractive.bg_stroke.color = RULE;
        for (state, fill) in [
            (&mut widgets.noninteractive, FIELD),
            (&mut widgets.inactive, HOVER),
            (&mut widgets.hovered, RULE),
            (&mut widgets.active, RULE),
            (&mut widgets.open, RULE),
        ] {
            (state.bg_fill, state.weak_bg_fill, state.fg_stroke.color) = (fill, fill, INK);
            (state.corner_radius, state.expansion) = (RADIUS.into(), 0.0);
        }
    });
}

/// One line of text, placed in `rect` and cut short with an ellipsis if it does not fit. Returns where it lies.
pub fn line(painter: &Painter, rect: Rect, align: Align2, text: &str, font: FontId, colour: Color32) -> Rect {
    let mut job = LayoutJob::simple_singleline(text.into(), font, colour);
    job.wrap = TextWrapping::truncate_at_width(rect.width());
    let galley = painter.layout_job(job);
    let place = align.align_size_within_rect(galley.size(), rect);
    painter.galley(place.min, galley, colour);
    place
}

pub fn width(painter: &Painter, text: &str, font: FontId) -> f32 {
    painter.layout_no_wrap(text.into(), font, INK).size().x
}

/// A small arrowhead that points along `towards`.
pub fn chevron(painter: &Painter, centre: Pos2, towards: egui::Vec2, colour: Color32) {
    let (back, across) = (centre - 2.0 * towards, 3.5 * towards.rot90());
    painter.line(vec![back + across, centre + 1.5 * towards, back - across], Stroke::new(1.4, colour));
}

/// A triangle with an exclamation mark, so that colour is not a warning's only sign.
pub fn warning_sign(painter: &Painter, centre: Pos2) {
    let corners = [vec2(0.0, -7.0), vec2(7.5, 6.0), vec2(-7.5, 6.0)].map(|corner| centre + corner);
    painter.add(egui::Shape::convex_polygon(corners.into(), CORAL, Stroke::NONE));
    painter.line_segment([centre - vec2(0.0, 2.5), centre + vec2(0.0, 1.8)], Stroke::new(1.6, WINDOW));
    painter.circle_filled(centre + vec2(0.0, 3.8), 0.9, WINDOW);
}

pub fn tick_sign(painter: &Painter, centre: Pos2, size: f32) {
    let points = [vec2(-0.45, 0.0), vec2(-0.12, 0.33), vec2(0.45, -0.35)].map(|point| centre + size * point);
    painter.line(points.into(), Stroke::new(size / 6.0, TURQUOISE));
}
