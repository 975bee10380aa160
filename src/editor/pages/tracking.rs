//! What is heard, how notes are told apart, and the dictionary that chords are heard with.

use egui::{Rect, Ui};
use perde_engine::Transitions;
use perde_engine::chords::Dictionary;

use crate::bridge::{Job, SetGate};
use crate::editor::Panel;
use crate::editor::dialogs::Question;
use crate::editor::theme::{CORAL, DIM, INK};
use crate::editor::widgets::{self, Look, button, cards, columns, paragraph, rows};

pub fn show(ui: &Ui, panel: &Panel, rect: Rect, set_gate: &mut SetGate) {
    let titles = panel.say(["INPUT", "NOTES", "DICTIONARY FOR POLY"], ["GİRİŞ", "NOTALAR", "POLY İÇİN SÖZLÜK"]);
    let [first, notes, chords] = cards(ui, rect, [(titles[0], 0.16), (titles[1], 0.47), (titles[2], 0.37)]);
    input(ui, panel, first, set_gate);
    let [sensitivity, lookahead, transitions] = columns(notes, [1.0, 1.0, 3.6]);
    let about = panel.about(
        [
            "Sensitivity",
            "Higher makes a note of each ornament. Lower gives fewer, longer notes, and one for a tremolo.",
        ],
        ["Duyarlılık", "Yükseldikçe her süsleme ayrı nota olur; azaldıkça notalar seyrelir, tremolo tek nota olur."],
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
    let advice = match panel.params.transitions.get() {
        Transitions::Glide => panel.say(
            "Starts at once, and follows you to the perde. For a lead synth.",
            "Hemen başlar, sizi perdeye kadar izler. Solo synth için.",
        ),
        Transitions::Step => panel.say(
            "Waits for the perde, and stays on it. For recording MIDI, and samplers.",
            "Perdeyi bekler ve onda kalır. MIDI kaydı ve sampler için.",
        ),
    };
    paragraph(ui, hint, advice, DIM);
    dictionary(ui, panel, chords);
}

fn input(ui: &Ui, panel: &Panel, rect: Rect, set_gate: &mut SetGate) {
    let [strings, gate] = rows(rect).map(widgets::control_part);
    let about = panel.about(
        ["Strings", "For a bağlama or any plucked instrument: follows the string just struck, among drones and strings that ring on. The sources Oud, Tanbur and Kanun always do."],
        ["Teller", "Bağlama ve öteki mızraplı çalgılar için: dem telleri ve tınlayan teller arasından son vurulanı izler. Ud, Tanbur ve Kanun kaynaklarında hep açıktır."],
    );
    if panel.params.source.get().is_plucked() {
        widgets::switch(ui, strings, about.name, true).on_hover_text(about.tip);
    } else {
        widgets::toggle(ui, panel, strings, &panel.params.strings, about);
    }
    let Some(progress) = set_gate.progress() else {
        let about = panel.about(
            ["Set gate", "Press, and keep quiet for two seconds with your backing track playing. The gate goes just above what the microphone hears."],
            ["Eşiği ölç", "Basın ve altyapınız çalarken iki saniye susun. Eşik, mikrofonun duyduğunun hemen üstüne gelir."],
        );
        if button(ui, gate, about, Look::Plain).clicked() {
            set_gate.start();
        }
        return;
    };
    let about = panel.about(
        ["Keep quiet…", "Perde is listening to the room. Press to give up."],
        ["Sessiz olun…", "Perde odayı dinliyor. Vazgeçmek için basın."],
    );
    if widgets::busy_button(ui, gate, about, progress).clicked() {
        set_gate.cancel();
    }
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
        let question = Question { title: about.name, extensions: vec![Dictionary::EXTENSION], save_as: None };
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
