//! The takes of the last ten minutes, and saving one.

use std::ops::Range;

use egui::{
    Align2, Popup, Rect, Response, Role, ScrollArea, Sense, Ui, UiBuilder, WidgetInfo, lerp, remap_clamp, vec2,
};
use perde_formats::export::Format;

use crate::bridge::{History, Job};
use crate::editor::Panel;
use crate::editor::dialogs::Question;
use crate::editor::stage::Stage;
use crate::editor::theme::{self, BODY, DIM, FAINT, HOVER, INK, RADIUS, TURQUOISE, tint};
use crate::editor::widgets::{self, Look, button, cards, columns, paragraph, rows};
use crate::editor::words::clock;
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
        "mscx" => "MuseScore",
        other => other,
    };
    format!("{name} (.{})", format.extension())
}

impl Takes {
    pub fn show(&mut self, ui: &mut Ui, panel: &Panel, rect: Rect, history: &mut History, stage: &mut Stage) {
        let titles = panel.say(["THE LAST TEN MINUTES", "SAVE"], ["SON ON DAKİKA", "KAYDET"]);
        let [list, save] = cards(ui, rect, [(titles[0], 0.55), (titles[1], 0.45)]);
        self.new_take(ui, panel, list, history);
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
                let times = take.start..index.checked_sub(1).map_or(history.now(), |newer| takes[newer].start);
                let (response, room) = row(ui, panel, take, Some(take.id) == chosen);
                let times = sung_part(history, times);
                sketch(ui, room, history, times.clone());
                if response.clicked() {
                    self.chosen = Some(take.id);
                    stage.visit(times);
                }
            }
        });
        self.saving(ui, panel, save, chosen);
    }

    fn new_take(&mut self, ui: &Ui, panel: &Panel, card: Rect, history: &mut History) {
        let about = panel.about(
            ["New take", "Ends this take and begins another. While the transport runs, stopping it does that."],
            ["Yeni kayıt", "Bu kaydı bitirip yenisini açar. Proje çalıyorsa bunun için projeyi durdurun."],
        );
        let look = if history.takes.can_begin_by_hand() { Look::Plain } else { Look::Disabled };
        if button(ui, Rect::from_min_size(card.right_top() - vec2(88.0, 23.0), vec2(80.0, 19.0)), about, look).clicked()
        {
            let now = history.now();
            history.takes.begin(now, None);
            self.chosen = None;
        }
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

/// These times without the silence at either end.
fn sung_part(history: &History, times: Range<u64>) -> Range<u64> {
    let notes = || history.notes_begun(times.clone());
    let end = notes().next_back().and_then(|note| note.end);
    notes().next().map_or(times.start, |note| note.start)..end.unwrap_or(times.end)
}

/// A take's notes in miniature, to tell it from the others by.
fn sketch(ui: &Ui, rect: Rect, history: &History, times: Range<u64>) {
    let notes = history.notes_begun(times.clone());
    // More than one to a point could not be seen.
    let shown = || notes.clone().step_by(1 + notes.len() / (rect.width() as usize).max(1));
    let mut keys: Vec<f32> = shown().map(|note| note.centre.midi_key() as f32).collect();
    keys.sort_by(f32::total_cmp);
    let (Some(low), Some(high)) = (keys.get(keys.len() / 20), keys.iter().nth_back(keys.len() / 20)) else { return };
    let x = |time: u64| lerp(rect.x_range(), (time - times.start) as f32 / (times.end - times.start).max(1) as f32);
    for note in shown() {
        let y = remap_clamp(note.centre.midi_key() as f32, low - 1.0..=high + 1.0, rect.bottom()..=rect.top());
        let (left, right) = (x(note.start), x(note.end.unwrap_or(times.end).min(times.end)));
        ui.painter().rect_filled(
            Rect::from_x_y_ranges(left..=right.max(left + 1.0), y - 1.0..=y + 1.0),
            0.0,
            TURQUOISE,
        );
    }
}

/// Also returns the room for its sketch.
fn row(ui: &mut Ui, panel: &Panel, take: &TakeInfo, is_chosen: bool) -> (Response, Rect) {
    let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width() - 8.0, ROW_HEIGHT), Sense::click());
    let name = format!("{} {}", panel.say("Take", "Kayıt"), take.id.0);
    let place = match take.song_start.map(clock) {
        Some(start) => panel.say(format!("from {start} in the song"), format!("projede {start} konumundan")),
        None => panel.say("transport stopped", "proje dururken").into(),
    };
    if is_chosen || response.hovered() {
        ui.painter().rect_filled(rect, RADIUS, if is_chosen { tint(TURQUOISE, 0.22) } else { HOVER });
    }
    let (inside, font) =
        (rect.shrink2(vec2(10.0, 0.0)), if is_chosen { theme::strong(BODY) } else { theme::plain(BODY) });
    theme::line(ui.painter(), inside, Align2::LEFT_CENTER, &name, font, INK);
    theme::line(
        ui.painter(),
        inside.with_min_x(inside.left() + 76.0),
        Align2::LEFT_CENTER,
        &place,
        theme::plain(12.0),
        DIM,
    );
    theme::line(ui.painter(), inside, Align2::RIGHT_CENTER, &clock(take.length), theme::plain(BODY), INK);
    response.widget_info(|| WidgetInfo::selected(Role::Button, true, is_chosen, &name));
    let tip = panel.say("Chooses this take, and shows it on the stage.", "Bu kaydı seçer ve sahnede gösterir.");
    (response.on_hover_text(tip), Rect::from_min_max(inside.min + vec2(225.0, 4.0), inside.max - vec2(46.0, 4.0)))
}
