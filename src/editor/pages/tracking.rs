//! How notes are told apart, and the dictionary that chords are heard with.

use egui::{Rect, Ui};
use perde_engine::chords::Dictionary;

use crate::bridge::Job;
use crate::editor::Panel;
use crate::editor::dialogs::Question;
use crate::editor::theme::{CORAL, DIM, INK};
use crate::editor::widgets::{self, Look, button, cards, columns, paragraph, rows};

pub fn show(ui: &Ui, panel: &Panel, rect: Rect) {
    let titles = panel.say(["NOTES", "DICTIONARY FOR POLY"], ["NOTALAR", "POLY İÇİN SÖZLÜK"]);
    let [notes, chords] = cards(ui, rect, [(titles[0], 0.56), (titles[1], 0.44)]);
    let [sensitivity, lookahead, transitions] = columns(notes, [1.0, 1.0, 4.0]);
    let about = panel.about(
        ["Sensitivity", "Higher makes a note of each ornament. Lower gives fewer, longer notes."],
        ["Duyarlılık", "Yükseldikçe her süsleme ayrı nota olur; azaldıkça notalar seyrelir ve uzar."],
    );
    widgets::knob(ui, panel, sensitivity, &panel.params.sensitivity, about);
    let about = panel.about(
        ["Lookahead", "How long Perde waits before it decides. The host is told, and the audio is delayed to match."],
        ["İleri bakış", "Perde'nin karar vermeden önce beklediği süre. DAW'a bildirilir; ses de o kadar gecikir."],
    );
    widgets::knob(ui, panel, lookahead, &panel.params.lookahead_ms, about);
    let about = panel.about(
        ["Transitions", "Glide starts at once and follows your voice to the perde: for a lead synth. Step waits for the perde and stays on it: for recording MIDI, and for samplers."],
        ["Geçişler", "Kayarak: nota hemen başlar, sesinizi perdeye kadar izler; solo synth için. Atlayarak: perdeyi bekler ve onda kalır; MIDI kaydı ve sampler için."],
    );
    let [choice, hint] = rows(transitions);
    widgets::segmented_choice(ui, panel, choice, &panel.params.transitions, about);
    paragraph(ui, hint, about.tip, DIM);
    dictionary(ui, panel, chords);
}

fn dictionary(ui: &Ui, panel: &Panel, rect: Rect) {
    let (words, actions) = rect.split_top_bottom_at_y(rect.bottom() - widgets::CONTROL_HEIGHT);
    let fault = panel.bridge.dictionary.fault();
    let name = match panel.stored.dictionary.as_ref().filter(|_| fault.is_none()) {
        Some(path) => path.file_name().unwrap_or_default().to_string_lossy(),
        None => panel.say("the built-in one", "yerleşik sözlük").into(),
    };
    let rest = paragraph(ui, words, &format!("{}: {name}", panel.say("In use", "Kullanılan")), INK);
    let advice = panel.say(
        "To teach Perde your own instrument, record its single notes and run “perde learn” on their folder.",
        "Perde'ye kendi çalgınızı öğretmek için notalarını tek tek kaydedin ve klasörü “perde learn” komutuna verin.",
    );
    match fault {
        Some(error) => paragraph(ui, rest, &error.to_string(), CORAL),
        None => paragraph(ui, rest, advice, DIM),
    };

    let [load, built_in] = columns(actions, [1.0; 2]);
    let about = panel.about(
        ["Load a dictionary…", "The project remembers where the file is."],
        ["Sözlük yükle…", "Proje, dosyanın yerini hatırlar."],
    );
    if button(ui, load, about, Look::Plain).clicked() {
        let question = Question { title: about.name, extension: Dictionary::EXTENSION, save_as: None };
        panel.dialogs.open(panel.bridge, question, Job::LoadDictionary);
    }
    let about = panel.about(
        ["Use the built-in one", "It knows pianos, plucked strings and plain tones."],
        ["Yerleşik olanı kullan", "Piyanoyu, mızraplı çalgıları ve yalın sesleri tanır."],
    );
    if button(ui, built_in, about, if panel.stored.dictionary.is_some() { Look::Plain } else { Look::Disabled })
        .clicked()
    {
        panel.bridge.request(Job::UseBuiltInDictionary);
    }
}
