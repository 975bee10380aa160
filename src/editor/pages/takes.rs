//! The takes of the last ten minutes, and saving one.

use egui::{Align2, Popup, Rect, Role, ScrollArea, Sense, Ui, UiBuilder, WidgetInfo, vec2};

use crate::bridge::{History, Job};
use crate::editor::Panel;
use crate::editor::dialogs::Question;
use crate::editor::stage::Stage;
use crate::editor::theme::{self, BODY, DIM, FAINT, HOVER, INK, RADIUS, TURQUOISE, tint};
use crate::editor::widgets::{self, Look, button, cards, columns, paragraph, rows};
use crate::editor::words::clock;
use crate::export::Format;
use crate::takes::{TakeId, TakeInfo};

const ROW_HEIGHT: f32 = 23.0;

#[derive(Default)]
pub struct Takes {
    /// With none, the newest.
    chosen: Option<TakeId>,
    format: Option<Format>,
}

fn format_name(panel: &Panel, format: Format) -> String {
    let name = match format.extension() {
        "mid" => "MIDI",
        "csv" => panel.say("Table of notes", "Nota tablosu"),
        "svg" => panel.say("Picture", "Resim"),
        "txt" => "SymbTr",
        "mu2" => "Mus2",
        "notes" => panel.say("Gedik's note list", "Gedik'in nota listesi"),
        "musicxml" => "MusicXML",
        other => other,
    };
    format!("{name} (.{})", format.extension())
}

impl Takes {
    pub fn show(&mut self, ui: &mut Ui, panel: &Panel, rect: Rect, history: &History, stage: &mut Stage) {
        let titles = panel.say(["THE LAST TEN MINUTES", "SAVE"], ["SON ON DAKİKA", "KAYDET"]);
        let [list, save] = cards(ui, rect, [(titles[0], 0.55), (titles[1], 0.45)]);
        let takes: Vec<TakeInfo> = history.takes.list().rev().collect();
        let chosen = takes.iter().find(|take| Some(take.id) == self.chosen).or(takes.first()).map(|take| take.id);
        if takes.is_empty() {
            let text = panel.say(
                "Nothing has been sung yet. Perde always keeps the last ten minutes, and begins a new take whenever the transport starts, stops or jumps.",
                "Henüz bir şey söylenmedi. Perde son on dakikayı hep saklar; proje her başladığında, durduğunda veya atladığında yeni bir kayıt açar.",
            );
            paragraph(ui, list, text, FAINT);
        }
        let ui = &mut ui.new_child(UiBuilder::new().max_rect(list));
        ScrollArea::vertical().auto_shrink(false).show_rows(ui, ROW_HEIGHT, takes.len(), |ui, shown| {
            for index in shown {
                let take = &takes[index];
                if row(ui, panel, take, Some(take.id) == chosen) {
                    self.chosen = Some(take.id);
                    let newer = index.checked_sub(1).map(|newer| takes[newer].start);
                    stage.visit(take.start..newer.unwrap_or(history.now()));
                }
            }
        });
        self.saving(ui, panel, save, chosen);
    }

    fn saving(&mut self, ui: &Ui, panel: &Panel, rect: Rect, take: Option<TakeId>) {
        let ([top, bottom], format) = (rows(rect), self.format.unwrap_or(Format::Midi));
        let [formats, action] = columns(top, [1.4, 1.0]);
        let about = panel.about(["Format", "The kind of file to write."], ["Biçim", "Yazılacak dosyanın türü."]);
        let response = widgets::menu_button(
            ui,
            widgets::caption(ui, formats, about.name),
            about.name,
            &format_name(panel, format),
        );
        Popup::menu(&response).gap(4.0).show(|ui| {
            for &(_, other) in Format::NAMES.iter().filter(|(name, format)| *name == format.extension()) {
                if ui.selectable_label(other == format, format_name(panel, other)).clicked() {
                    self.format = Some(other);
                }
            }
        });
        if response.on_hover_text(about.tip).double_clicked() {
            self.format = None;
        }

        let is_busy = panel.bridge.is_busy() || panel.dialogs.is_open();
        let name = if is_busy {
            panel.say("Saving…", "Kaydediliyor…")
        } else {
            panel.say("Save take…", "Kaydı dosyaya yaz…")
        };
        let about = panel.about([name, "Writes the chosen take to a file."], [name, "Seçili kaydı bir dosyaya yazar."]);
        let look = if take.is_some() && !is_busy { Look::Primary } else { Look::Disabled };
        if let (true, Some(id)) = (button(ui, widgets::control_part(action), about, look).clicked(), take) {
            let save_as = Some(format!("{}-{}", panel.say("take", "kayit"), id.0));
            let question = Question { title: name, extension: format.extension(), save_as };
            panel.dialogs.open(panel.bridge, question, move |path| Job::SaveTake(id, path));
        }
        let text = panel.say(
            "The take is decoded afresh with the present tonic and grid, so a wrong tonic costs no retake. Dropped at the project's start, its MIDI lines up with the audio.",
            "Kayıt şimdiki karar ve ızgarayla yeniden çözümlenir; karar yanlışsa baştan söylemek gerekmez. MIDI dosyası projenin başına konunca sesle hizalanır.",
        );
        paragraph(ui, bottom, text, DIM);
    }
}

/// Returns whether it was clicked.
fn row(ui: &mut Ui, panel: &Panel, take: &TakeInfo, is_chosen: bool) -> bool {
    let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width() - 8.0, ROW_HEIGHT), Sense::click());
    let name = format!("{} {}", panel.say("Take", "Kayıt"), take.id.0);
    let place = match take.song_start.map(clock) {
        Some(start) => panel.say(format!("from {start} in the song"), format!("projede {start} konumundan")),
        None => panel.say("with the transport stopped", "proje dururken").into(),
    };
    if is_chosen || response.hovered() {
        ui.painter().rect_filled(rect, RADIUS, if is_chosen { tint(TURQUOISE, 0.22) } else { HOVER });
    }
    let (inside, font) =
        (rect.shrink2(vec2(10.0, 0.0)), if is_chosen { theme::strong(BODY) } else { theme::plain(BODY) });
    theme::line(ui.painter(), inside, Align2::LEFT_CENTER, &name, font, INK);
    theme::line(
        ui.painter(),
        inside.with_min_x(inside.left() + 90.0),
        Align2::LEFT_CENTER,
        &place,
        theme::plain(12.0),
        DIM,
    );
    theme::line(ui.painter(), inside, Align2::RIGHT_CENTER, &clock(take.length), theme::plain(BODY), INK);
    response.widget_info(|| WidgetInfo::selected(Role::Button, true, is_chosen, &name));
    response
        .on_hover_text(
            panel.say("Chooses this take, and shows it on the stage.", "Bu kaydı seçer ve sahnede gösterir."),
        )
        .clicked()
}
