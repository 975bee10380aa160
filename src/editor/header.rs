//! The strip along the top: size and language, standing warnings, and what applies to the whole plugin.

use egui::{Align2, Popup, Rect, Stroke, Ui, pos2, vec2};
use perde_tuning::{Grid, Tuning};

use super::theme::{self, CORAL, GAP, GOLD, INK, TURQUOISE, tint};
use super::widgets::{self, Look, button};
use super::window::ZOOM_PERCENTS;
use super::{Panel, status};
use crate::bridge::History;
use crate::params::Language;

pub const HEIGHT: f32 = 44.0;

pub fn show(ui: &Ui, panel: &Panel, rect: Rect, history: &History) {
    let row = Rect::from_center_size(rect.center(), vec2(rect.width(), 26.0));
    let from_left = |left: f32, width: f32| Rect::from_min_size(row.min + vec2(left, 0.0), vec2(width, row.height()));
    let from_right = |right: f32, width: f32| from_left(row.width() - right - width, width);
    logo(ui, row);
    // These come first, so that they are still on the screen when the window has been made too large for it.
    zoom(ui, panel, from_left(108.0, 56.0));
    let languages = [Language::Turkish, Language::English];
    let responses = widgets::segments(ui, from_left(168.0, 72.0), ["TR", "EN"], panel.say(1, 0));
    for ((response, language), name) in responses.into_iter().zip(languages).zip(["Türkçe", "English"]) {
        if response.on_hover_text(name).clicked() {
            panel.params.stored.change(|stored| stored.view.language = Some(language));
        }
    }

    let about = panel.about(
        ["Bypass", "Ends the notes, and lets the audio through untouched."],
        ["Devre dışı", "Notaları bitirir ve sesi olduğu gibi geçirir."],
    );
    widgets::toggle(ui, panel, from_right(0.0, 104.0), &panel.params.bypass, about);
    let about = panel.about(
        ["Panic", "Ends every note, and sends the synth its set-up again."],
        ["Panik", "Bütün notaları susturur ve synth'e ayarlarını yeniden gönderir."],
    );
    if button(ui, from_right(120.0, 62.0), about, Look::Plain).clicked() {
        panel.params.panic_trigger.pull();
    }
    warnings(ui, panel, from_left(256.0, row.width() - 256.0 - 198.0), history);
}

/// A voice scooping up to a lane and settling on it.
fn logo(ui: &Ui, row: Rect) {
    let origin = row.left_center() + vec2(4.0, -3.0);
    ui.painter().line_segment([origin, origin + vec2(28.0, 0.0)], Stroke::new(1.5, GOLD));
    let height = |x: f32| 12.0 * (-x / 11.0).exp() * (x * 0.42).cos();
    ui.painter()
        .line((0..=28).map(|x| origin + vec2(x as f32, height(x as f32))).collect(), Stroke::new(2.2, TURQUOISE));
    ui.painter().text(pos2(origin.x + 36.0, row.center().y), Align2::LEFT_CENTER, "Perde", theme::strong(19.0), INK);
}

fn zoom(ui: &Ui, panel: &Panel, rect: Rect) {
    let (factor, shown) = (ui.ctx().zoom_factor(), panel.percent(ui.ctx().zoom_factor()));
    let about = panel.about(
        [&shown, "Magnifies the whole window. To give it more room, drag its corner."],
        [&shown, "Bütün pencereyi büyütür. Yer açmak için köşesini sürükleyin."],
    );
    Popup::menu(&button(ui, rect, about, Look::Quiet)).show(|ui| {
        for percent in ZOOM_PERCENTS {
            let choice = f32::from(percent) / 100.0;
            if ui.selectable_label(choice == factor, panel.percent(choice)).clicked() {
                ui.ctx().set_zoom_factor(choice);
                panel.params.stored.change(|stored| stored.view.zoom_percent = Some(percent));
            }
        }
    });
}

fn warnings(ui: &Ui, panel: &Panel, mut room: Rect, history: &History) {
    let (warnings, font) = (status::warnings(panel, history), theme::plain(12.0));
    if warnings.is_empty() && panel.params.follow_tonic.value() {
        let text = format!(
            "{}: {}",
            panel.say("Following the singer's karar", "Okunan karar izleniyor"),
            panel.cents(history.drift)
        );
        widgets::spoken(
            ui,
            theme::line(ui.painter(), room, Align2::CENTER_CENTER, &text, font.clone(), theme::DIM),
            &text,
        );
    } else if warnings.is_empty()
        && panel.tuning.makam.is_none()
        && !matches!(panel.tuning.grid, Grid::Custom(_))
        && panel.tuning.tonic == Tuning::default().tonic
    {
        let hint = panel.say(
            "Choose a makam and set the tonic, to give the perdes their true names.",
            "Perdelerin doğru adlandırılması için makamı seçin ve kararı ayarlayın.",
        );
        widgets::spoken(ui, theme::line(ui.painter(), room, Align2::CENTER_CENTER, hint, font.clone(), GOLD), hint);
    }
    for (index, (title, advice)) in warnings.iter().enumerate() {
        let share = room.width() / (warnings.len() - index) as f32;
        let chip = room.with_max_x(room.left() + share.min(theme::width(ui.painter(), title, font.clone()) + 42.0));
        ui.painter().rect_filled(chip, theme::RADIUS, tint(CORAL, 0.16));
        theme::warning_sign(ui.painter(), chip.left_center() + vec2(15.0, 0.0));
        theme::line(ui.painter(), chip.with_min_x(chip.left() + 30.0), Align2::LEFT_CENTER, title, font.clone(), INK);
        widgets::spoken(ui, chip, title).on_hover_text(format!("{title}. {advice}"));
        room.min.x = chip.right() + GAP / 2.0;
    }
}
