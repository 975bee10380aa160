//! The takes, and getting one out of Perde.

mod list;

use std::path::PathBuf;

use egui::{CursorIcon, DragValue, Popup, Rect, Sense, Ui};
use perde_engine::editing::NoteValue;
use perde_formats::export::Format;

use crate::bridge::{History, Job, users_folder};
use crate::editor::Panel;
use crate::editor::dialogs::Question;
use crate::editor::take::{OpenTake, Shown};
use crate::editor::widgets::{self, Look, button, caption, cards, columns, rows};
use crate::params::Named;
use crate::takes::TakeId;

pub struct Takes {
    format: Format,
    /// Where dragged files are written. They stay there, since some hosts refer to a file in place.
    pub folder: PathBuf,
}

impl Default for Takes {
    fn default() -> Self {
        Self { format: Format::Midi, folder: users_folder("Perde Takes") }
    }
}

fn format_name(panel: &Panel, format: Format, is_mpe: bool) -> String {
    let name = match format.extension() {
        "mid" if is_mpe => "MIDI, MPE",
        "mid" => panel.say("MIDI, single channel", "MIDI, tek kanal"),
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
    pub fn show(
        &mut self,
        ui: &mut Ui,
        panel: &Panel,
        rect: Rect,
        history: &mut History,
        take: &mut OpenTake,
        shown: Option<&Shown>,
    ) {
        let titles = panel.say(["TAKES", "RHYTHM", "BOUNCE"], ["KAYITLAR", "RİTİM", "DIŞA AKTAR"]);
        let [takes, beat, save] = cards(ui, rect, [(titles[0], 0.48), (titles[1], 0.13), (titles[2], 0.39)]);
        list::show(ui, panel, takes, history, take, shown);
        rhythm(ui, panel, beat);
        let ([top, bottom], id) = (rows(save), take.id(history));
        let ([format, start], [drag, save]) = (columns(top, [1.0, 1.0]), columns(bottom, [1.0, 1.0]));
        self.choose_format(ui, panel, format, shown.is_some_and(|shown| shown.draft.found.has_chords));
        let tips = panel.say(
            [
                "The file counts from the song's start. Put it there, and it lines up.",
                "The file starts at the bar of its first note. Put it on that bar line.",
            ],
            [
                "Dosya projenin başından sayar. Oraya koyun; sesle hizalanır.",
                "Dosya ilk notasının ölçüsünden başlar. O ölçünün başına koyun.",
            ],
        );
        let (start, names) = (
            caption(ui, start, panel.say("From", "Başlangıç")),
            panel.say(["Song's start", "First bar"], ["Proje başı", "İlk ölçü"]),
        );
        if let Some(from_first_bar) = widgets::either(ui, start, names, tips, panel.stored.bounce.from_first_bar) {
            panel.params.stored.change(|stored| stored.bounce.from_first_bar = from_first_bar);
        }
        self.drag_handle(ui, panel, widgets::control_part(drag), id);
        self.save_button(ui, panel, widgets::control_part(save), id);
    }

    fn choose_format(&mut self, ui: &Ui, panel: &Panel, cell: Rect, has_chords: bool) {
        let about = panel.about(
            [
                "Format",
                "The kind of file to write. One voice on a single channel is in tune in any player; chords need MPE.",
            ],
            ["Biçim", "Yazılacak dosyanın türü. Tek kanaldaki tek ses her çalarda doğru duyulur; akorlar MPE ister."],
        );
        let is_mpe = panel.stored.bounce.mpe || has_chords;
        let chosen = format_name(panel, self.format, is_mpe);
        let response = widgets::menu_button(ui, caption(ui, cell, about.name), about.name, &chosen);
        Popup::menu(&response).gap(4.0).show(|ui| {
            let formats =
                Format::NAMES.iter().filter(|(name, format)| *name == format.extension()).map(|row| (row.1, true));
            for (format, mpe) in (!has_chords).then_some((Format::Midi, false)).into_iter().chain(formats) {
                let name = format_name(panel, format, mpe);
                if ui.selectable_label(name == chosen, name).clicked() {
                    self.format = format;
                    if format == Format::Midi && !has_chords {
                        panel.params.stored.change(|stored| stored.bounce.mpe = mpe);
                    }
                }
            }
        });
        if response.on_hover_text(about.tip).double_clicked() {
            self.format = Format::Midi;
        }
    }

    fn drag_handle(&self, ui: &Ui, panel: &Panel, rect: Rect, take: Option<TakeId>) {
        let folder = self.folder.display();
        let tip = panel.say(
            format!("Drag this to the timeline. Each file stays in {folder}, since some hosts read it from there."),
            format!(
                "Bunu zaman çizgisine sürükleyin. Bazı DAW'lar oradan okuduğu için her dosya {folder} içinde kalır."
            ),
        );
        let about = panel.about(["Drag MIDI", &tip], ["MIDI'yi sürükle", &tip]);
        let response = button(ui, rect, about, if take.is_some() { Look::Primary } else { Look::Disabled });
        let Some(id) = take else { return };
        let response = response.interact(Sense::drag()).on_hover_cursor(CursorIcon::Grab);
        if response.drag_started() || response.clicked() {
            panel.bridge.request(Job::DragTake(id, self.folder.clone()));
        }
    }

    fn save_button(&self, ui: &Ui, panel: &Panel, rect: Rect, take: Option<TakeId>) {
        let is_busy = panel.bridge.is_busy() || panel.dialogs.is_open();
        let name = if is_busy {
            panel.say("Saving…", "Kaydediliyor…")
        } else {
            panel.say("Save take…", "Kaydı dosyaya yaz…")
        };
        let about = panel
            .about([name, "Writes the notes on the stage to a file."], [name, "Sahnedeki notaları bir dosyaya yazar."]);
        let look = if take.is_some() && !is_busy { Look::Plain } else { Look::Disabled };
        if let (true, Some(id)) = (button(ui, rect, about, look).clicked(), take) {
            let save_as = Some(format!("{}-{}", panel.say("take", "kayit"), id.0));
            let question = Question { title: name, extensions: vec![self.format.extension()], save_as };
            panel.dialogs.open(panel.bridge, question, move |path| Job::SaveTake(id, path));
        }
    }
}

fn rhythm(ui: &mut Ui, panel: &Panel, rect: Rect) {
    let ([top, bottom], mut bounce) = (rows(rect), panel.stored.bounce);
    let about = panel.about(
        ["Quantise", "Moves the starts and ends of notes to this value of the host's beat. Every bend is kept."],
        ["Vuruşa oturt", "Notaların başını ve sonunu projenin vuruşunda bu değere oturtur. Bütün bend'ler korunur."],
    );
    let response =
        widgets::menu_button(ui, caption(ui, top, about.name), about.name, &panel.value(bounce.quantise.label()));
    Popup::menu(&response).gap(4.0).show(|ui| {
        NoteValue::all()
            .for_each(|value| _ = ui.selectable_value(&mut bounce.quantise, value, panel.value(value.label())));
    });
    response.on_hover_text(about.tip);
    let about = panel.about(
        ["Strength", "How far each note moves towards the beat. Drag it, or click to type."],
        ["Şiddet", "Her notanın vuruşa ne kadar yaklaşacağı. Sürükleyin veya yazmak için tıklayın."],
    );
    let field = DragValue::new(&mut bounce.strength_percent).range(0..=100).speed(0.5);
    let field = if panel.say(true, false) { field.suffix(" %") } else { field.prefix("%") };
    ui.place(caption(ui, bottom, about.name), field).accessible_name(about.name).on_hover_text(about.tip);
    if bounce != panel.stored.bounce {
        panel.params.stored.change(|stored| stored.bounce = bounce);
    }
}
