//! The running estimate of tonic, makam and tuning. Nothing is applied until it is clicked.

use std::sync::Arc;

use egui::{Align2, Rect, Stroke, Ui, pos2, vec2};
use perde_engine::recognition::{Basis, CannotTell, Degree, Guess, Identity};
use perde_tuning::{Ahenk, Hz, Makam};

use crate::bridge::Listen;
use crate::editor::Panel;
use crate::editor::theme::{self, BODY, DIM, FAINT, FIELD, GOLD, INK, RULE, SMALL, TURQUOISE};
use crate::editor::widgets::{self, CONTROL_HEIGHT, Look, button, cards, columns, paragraph};
use crate::editor::words::clock;
use crate::osc::GridName;

pub fn show(ui: &Ui, panel: &Panel, rect: Rect, listen: &mut Listen) {
    let titles = panel.say(
        ["FIND TONIC AND MAKAM", "LIKELIEST", "AS PERFORMED, COMMAS FROM THEORY"],
        ["KARARI VE MAKAMI BUL", "EN OLASI", "İCRADA, NAZARİYATTAN KOMA FARKI"],
    );
    let [first, second, third] = cards(ui, rect, [(titles[0], 0.2), (titles[1], 0.42), (titles[2], 0.38)]);
    let about = match listen.is_on() {
        false => panel.about(
            ["Start listening", "Estimates the tonic and the makam from all that it hears from now on."],
            ["Dinlemeye başla", "Bundan sonra duyduklarından kararı ve makamı tahmin eder."],
        ),
        true => panel
            .about(["Stop listening", "The last estimate stays."], ["Dinlemeyi bitir", "Son tahmin yerinde kalır."]),
    };
    let look = if listen.is_on() { Look::Lit(TURQUOISE) } else { Look::Primary };
    if button(ui, first.with_max_y(first.top() + CONTROL_HEIGHT), about, look).clicked() {
        if listen.is_on() { listen.stop() } else { listen.start() }
    }
    paragraph(ui, first.with_min_y(first.top() + CONTROL_HEIGHT + 8.0), &progress(panel, listen), DIM);

    let Some(Ok(identity)) = listen.estimate() else {
        paragraph(
            ui,
            second,
            panel.say("The three likeliest makams will be here.", "En olası üç makam burada görünecek."),
            FAINT,
        );
        paragraph(
            ui,
            third,
            panel.say("The perdes that you rest on will be here.", "Üzerinde durduğunuz perdeler burada görünecek."),
            FAINT,
        );
        return;
    };
    for (index, guess) in identity.likeliest.iter().enumerate() {
        let row = Rect::from_min_size(second.min + vec2(0.0, 34.0 * index as f32), vec2(second.width(), 30.0));
        offer(ui, panel, row, guess, index == 0);
    }
    performed(ui, panel, third, identity);
}

fn progress(panel: &Panel, listen: &Listen) -> String {
    let text = match listen.estimate() {
        None => panel.say(
            "Sing or play a few phrases, and come to rest on the karar.",
            "Birkaç cümle söyleyin veya çalın ve karar perdesinde bitirin.",
        ),
        Some(Err(CannotTell::Silence)) => {
            panel.say("Cannot tell yet: no melody has been heard.", "Henüz belli değil: ezgi duyulmadı.")
        }
        Some(Err(CannotTell::TooShort(_))) => {
            panel.say("Cannot tell yet: go on a little longer.", "Henüz belli değil: biraz daha sürdürün.")
        }
        Some(Err(CannotTell::Restless)) => {
            panel.say("Cannot tell yet: the pitch rests nowhere.", "Henüz belli değil: ses hiçbir perdede durmuyor.")
        }
        Some(Err(CannotTell::TooFewNotes(_))) => {
            panel.say("Cannot tell yet: too few different notes.", "Henüz belli değil: farklı perde sayısı az.")
        }
        Some(Ok(identity)) => {
            let (heard, sure) = (clock(identity.heard), panel.chance(identity.tonic_probability));
            return panel.say(
                format!("Heard {heard} of melody.\n{sure} sure of the karar."),
                format!("{heard} ezgi duyuldu.\nKararın olasılığı: {sure}."),
            );
        }
    };
    text.into()
}

fn apply(panel: &Panel, makam: Makam, tonic: Hz) {
    panel.choose(&panel.params.makam, Some(makam));
    panel.set_tonic(tonic);
}

fn offer(ui: &Ui, panel: &Panel, row: Rect, guess: &Guess, is_first: bool) {
    let (painter, name, chance) = (ui.painter(), guess.makam.name(), panel.chance(guess.probability));
    let [words, odds, action] = columns(row, [3.5, 0.9, 1.05]);
    let written = theme::line(painter, words, Align2::LEFT_TOP, name, theme::strong(BODY), INK);
    let basis = match guess.basis {
        Basis::Scores => panel.say("from scores alone", "yalnız notalardan"),
        Basis::Scale => panel.say("from its scale alone", "yalnız dizisinden"),
        Basis::Given | Basis::Recordings => "",
    };
    let beside = Rect::from_x_y_ranges(written.right() + 6.0..=words.right(), written.y_range());
    theme::line(painter, beside, Align2::LEFT_CENTER, basis, theme::plain(10.5), GOLD);
    let tonic = format!("{} · {}", panel.hertz(guess.tonic), Ahenk::of(guess.tonic, guess.makam.karar()).0.name());
    theme::line(painter, words, Align2::LEFT_BOTTOM, &tonic, theme::plain(10.5), DIM);
    widgets::spoken(ui, words, &format!("{name}, {tonic}, {chance}"));

    theme::line(painter, odds.shrink2(vec2(0.0, 2.0)), Align2::LEFT_TOP, &chance, theme::plain(12.0), INK);
    let rail = Rect::from_min_size(odds.left_bottom() - vec2(0.0, 9.0), vec2(odds.width(), 4.0));
    painter.rect_filled(rail, 2.0, FIELD);
    painter.rect_filled(rail.with_max_x(rail.left() + guess.probability * rail.width()), 2.0, TURQUOISE);

    let tip = panel
        .say(format!("Sets the makam to {name}, and its tonic."), format!("Makamı {name} yapar ve kararını ayarlar."));
    let about = panel.about(["Apply", &tip], ["Uygula", &tip]);
    let response =
        button(ui, action.shrink2(vec2(0.0, 2.0)), about, if is_first { Look::Primary } else { Look::Plain });
    if response.accessible_name(format!("{} {name}", about.name)).clicked() {
        apply(panel, guess.makam, guess.tonic);
    }
}

/// The degrees most dwelt on, each as a stalk up or down from theory.
fn performed(ui: &Ui, panel: &Panel, rect: Rect, identity: &Identity) {
    let (chart, action) = rect.split_top_bottom_at_y(rect.bottom() - 24.0);
    let mut degrees: Vec<&Degree> = identity.tuning.degrees.iter().collect();
    degrees.sort_by(|a, b| b.share.total_cmp(&a.share));
    degrees.truncate((chart.width() / 46.0) as usize);
    degrees.sort_by_key(|degree| degree.perde);
    let (painter, step, level) = (ui.painter(), chart.width() / degrees.len() as f32, chart.top() + 19.0);
    painter.hline(chart.x_range(), level, Stroke::new(1.0, RULE));
    for (index, degree) in degrees.into_iter().enumerate() {
        let column = Rect::from_min_size(chart.min + vec2(step * index as f32, 0.0), vec2(step, chart.height() - 5.0));
        let colour = if degree.perde == identity.makam.karar() { GOLD } else { TURQUOISE };
        let tip = pos2(column.center().x, level - 8.0 * degree.from_theory.0.clamp(-2.0, 2.0) as f32);
        painter.line_segment([pos2(tip.x, level), tip], Stroke::new(2.0, colour));
        painter.circle_filled(tip, 2.5 + 5.0 * degree.share.min(0.5), colour);
        let (name, off) = (degree.perde.name(), panel.signed(degree.from_theory.0, 1));
        theme::line(painter, column.translate(vec2(0.0, -13.0)), Align2::CENTER_BOTTOM, &off, theme::plain(SMALL), INK);
        theme::line(painter, column, Align2::CENTER_BOTTOM, &name, theme::plain(10.0), DIM);
        let text = format!("{name} {off} · {} · {}", panel.hertz(degree.pitch), panel.percent(degree.share));
        widgets::spoken(ui, column, &text).on_hover_text(text);
    }
    let about = panel.about(
        [
            "Use this tuning as the grid",
            "Sets the makam and the tonic, and makes these pitches the Custom grid, which Save Scala can then write.",
        ],
        [
            "Bu akordu ızgara yap",
            "Makamı ve kararı ayarlar, bu sesleri Özel ızgara yapar. Ardından Scala olarak kaydedilebilir.",
        ],
    );
    if button(ui, action, about, Look::Plain).clicked() {
        panel.params.stored.change(|stored| stored.scale = Some(Arc::new(identity.tuning.scale())));
        apply(panel, identity.makam, identity.tonic);
        panel.choose(&panel.params.grid, GridName::Custom);
    }
}
