//! The everyday controls, in the order that the signal flows: input, tuning, output.

use egui::{Rect, Ui};
use perde_engine::{Lookahead, Transitions};

use super::makams::Browser;
use super::tuning;
use crate::bridge::History;
use crate::editor::Panel;
use crate::editor::widgets::{self, cards, columns, rows};
use crate::editor::words::About;

pub fn show(ui: &Ui, panel: &Panel, rect: Rect, history: &mut History, makams: &mut Browser) {
    let titles = panel.say(["INPUT", "TUNING", "OUTPUT"], ["GİRİŞ", "AKORT", "ÇIKIŞ"]);
    let [first, second, third] = cards(ui, rect, [(titles[0], 0.235), (titles[1], 0.415), (titles[2], 0.35)]);
    input(ui, panel, first, history);
    tuning::show(ui, panel, second, &mut history.set_tonic, makams);
    output(ui, panel, third);
}

fn input(ui: &Ui, panel: &Panel, rect: Rect, history: &History) {
    let [top, bottom] = rows(rect);
    let about = panel.about(
        ["Gate", "Input quieter than the handle is taken as silence. Set it just above the room's noise."],
        ["Eşik", "Tutamaçtan daha kısık giriş sessizlik sayılır. Odanın gürültüsünün hemen üstüne getirin."],
    );
    widgets::gate_meter(ui, panel, top, history.level(), about);
    let [source, voices] = columns(bottom, [1.05, 1.0]);
    let about = panel.about(
        ["Source", "What is being played. Naming it narrows the range of pitches, which rules out some wrong octaves."],
        ["Kaynak", "Çalınan çalgı. Seçmek ses alanını daraltır ve bazı oktav hatalarını önler."],
    );
    widgets::choice(ui, panel, source, &panel.params.source, about);
    let about = panel.about(
        ["Voices", "Mono follows one line, and is the quickest. Poly hears chords and notes that ring together."],
        ["Ses sayısı", "Mono tek ezgiyi izler ve en hızlısıdır. Poly akorları ve birlikte tınlayan notaları duyar."],
    );
    widgets::segmented_choice(ui, panel, voices, &panel.params.voices, about);
}

fn output(ui: &Ui, panel: &Panel, rect: Rect) {
    let params = panel.params;
    let [choices, expression, monitor, dry] = columns(rect, [2.45, 1.0, 1.0, 1.0]);
    let [top, bottom] = rows(choices);
    let about = panel.about(
        ["MIDI mode", "MPE for most modern synths, Single channel for older ones and Ableton Live, Note expression for Bitwig's own devices."],
        ["MIDI türü", "Yeni synth'lerin çoğu için MPE, eskiler ve Ableton Live için Tek kanal, Bitwig'in kendi aygıtları için Nota ifadesi."],
    );
    widgets::choice(ui, panel, top, &params.output, about);
    timing(ui, panel, bottom);
    let about = panel.about(
        ["Expression", "At 0 each note is held on its perde. At 100 % your vibrato and slides are sent too."],
        ["İfade", "0'da her nota perdesinde düz tutulur. %100'de vibrato ve kaydırmalarınız da gönderilir."],
    );
    widgets::knob(ui, panel, expression, &params.expression, about);
    widgets::knob(ui, panel, monitor, &params.monitor, about_monitor(panel));
    let about =
        panel.about(["Dry", "How much of the input is heard."], ["Ham ses", "Giriş sesinin ne kadarının duyulacağı."]);
    widgets::knob(ui, panel, dry, &params.dry_db, about);
}

pub fn about_monitor(panel: &Panel) -> About<'static> {
    panel.about(
        ["Monitor", "The built-in synth's level. Turn it up to hear Perde follow you, with no MIDI routed."],
        ["Monitör", "Yerleşik synth'in seviyesi. MIDI bağlamadan Perde'nin sizi izleyişini duymak için açın."],
    )
}

/// One switch for the two usual pairs of `Lookahead` and `Transitions`.
fn timing(ui: &Ui, panel: &Panel, cell: Rect) {
    let lookahead = &panel.params.lookahead_ms;
    let about = panel.about(
        ["Timing", "Live sends each note at once, and glides to its perde. Bounce looks ahead, steps from perde to perde, and delays the audio to match."],
        ["Zamanlama", "Canlı, her notayı hemen gönderir ve perdesine kaydırır. Aktarım ileriye bakar, perdeden perdeye atlar ve sesi o kadar geciktirir."],
    );
    let is_live = lookahead.value() == 0;
    let caption = if is_live { about.name.into() } else { format!("{} · {}", about.name, panel.text(lookahead)) };
    let names = panel.say(["Live", "Bounce"], ["Canlı", "Aktarım"]);
    let responses = widgets::segments(ui, widgets::caption(ui, cell, &caption), names, usize::from(!is_live));
    let pairs = [(0, Transitions::Glide), ((Lookahead::LONGEST.0 * 1000.0).round() as i32, Transitions::Step)];
    for (response, (milliseconds, transitions)) in responses.iter().zip(pairs) {
        if response.clicked() {
            panel.choose(&panel.params.transitions, transitions);
            panel.set(lookahead, milliseconds);
        }
        widgets::finish(ui, panel, response, lookahead, about);
    }
}
