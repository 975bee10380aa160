//! Words for why nothing is heard, and for what is wrong.

use egui::{Align2, Rect, Ui, vec2};
use perde_engine::notes::Drift;
use perde_engine::pitch::{Outside, Source};
use perde_tuning::Cents;

use super::theme::{self, DIM, INK};
use super::{Panel, widgets};
use crate::bridge::{History, MtsState, Silence};
use crate::osc::PortState;

/// Whether notes may be leaving all the same, so that the readout must go on.
pub fn is_warning(silence: Silence) -> bool {
    matches!(silence, Silence::Clipping | Silence::Refused)
}

/// What is the matter, and what to do about it.
fn words(panel: &Panel, silence: Option<Silence>) -> [&'static str; 2] {
    let (english, turkish) = match silence {
        // The tracker does not search below a source's range, so it cannot tell a note there from noise.
        Some(Silence::Unpitched) if panel.params.source.get() != Source::Any => (
            ["Sing or play", "There is sound, but it has no pitch, or one too low for the chosen source."],
            ["Söyleyin veya çalın", "Ses geliyor, ama ya perdesi yok ya da seçili kaynak için fazla pes."],
        ),
        None | Some(Silence::Unpitched) => (
            ["Sing or play", "There is sound, but no pitch in it yet."],
            ["Söyleyin veya çalın", "Ses geliyor, ama içinde henüz bir perde yok."],
        ),
        Some(Silence::Bypassed) => (
            ["Bypassed", "The audio passes through, and no notes are sent."],
            ["Devre dışı", "Ses olduğu gibi geçiyor; nota gönderilmiyor."],
        ),
        Some(Silence::NotRunning | Silence::NoInput) if panel.gestures.is_standalone() => (
            ["No input", "Connect a microphone, make it the system's default input, and start Perde again."],
            ["Giriş yok", "Bir mikrofon bağlayıp sistemin varsayılan girişi yapın ve Perde'yi yeniden açın."],
        ),
        Some(Silence::NotRunning) => (
            ["Audio is stopped", "The host is not running Perde. Switch on its audio engine, or this track."],
            ["Ses motoru kapalı", "DAW, Perde'yi çalıştırmıyor. Ses motorunu veya bu kanalı açın."],
        ),
        Some(Silence::NoInput) => (
            ["No input", "Choose a microphone for this track, and switch on its input monitoring."],
            ["Giriş yok", "Bu kanal için bir mikrofon seçin ve giriş dinlemesini açın."],
        ),
        Some(Silence::BelowGate) => (
            ["Below the gate", "Sing or play. If you are, lower the gate or turn the microphone up."],
            ["Eşiğin altında", "Söyleyin veya çalın. Duyulmuyorsa eşiği indirin ya da mikrofonu yükseltin."],
        ),
        Some(Silence::OutOfRange(Outside::TooLow)) => (
            ["Too low", "The pitch is below the range of the chosen source."],
            ["Fazla pes", "Bu ses, seçili kaynağın ses alanının altında."],
        ),
        Some(Silence::OutOfRange(Outside::TooHigh)) => (
            ["Too high", "The pitch is above the range of the chosen source."],
            ["Fazla tiz", "Bu ses, seçili kaynağın ses alanının üstünde."],
        ),
        Some(Silence::Clipping) => {
            (["Input is clipping", "Turn the microphone down."], ["Giriş kırpılıyor", "Mikrofonun kazancını azaltın."])
        }
        Some(Silence::Refused) => (
            ["The host refuses the MIDI", "Route Perde's MIDI output to a synth, or try another output mode."],
            ["DAW, MIDI'yi almıyor", "Perde'nin MIDI çıkışını bir synth'e bağlayın veya başka bir çıkış türü deneyin."],
        ),
    };
    panel.say(english, turkish)
}

/// Stands in the readout where the perde's name would.
pub fn explain(ui: &Ui, panel: &Panel, rect: Rect, scale: f32, silence: Option<Silence>) {
    let [title, advice] = words(panel, silence);
    let (above, below) = rect.split_top_bottom_at_fraction(0.52);
    theme::line(ui.painter(), above, Align2::LEFT_BOTTOM, title, theme::strong((26.0 * scale).round()), INK);
    widgets::spoken(ui, above, title);
    let advice = ui.painter().layout(advice.into(), theme::plain((13.0 * scale).round()), DIM, below.width() - 16.0);
    widgets::spoken(ui, below, advice.text());
    ui.painter().galley(below.min + vec2(0.0, 4.0), advice, DIM);
}

/// What is wrong with the port in, and with the port out.
pub fn port_faults(panel: &Panel) -> impl Iterator<Item = String> {
    let ports = [panel.params.osc_in.value(), panel.params.osc_out.value()];
    panel.bridge.ports.get().into_iter().zip(ports).filter_map(|(state, port)| match state {
        PortState::Off | PortState::Open => None,
        PortState::InUse => {
            Some(panel.say(format!("OSC port {port} is in use"), format!("{port} numaralı OSC portu kullanımda")))
        }
        PortState::Failed(cause) => Some(format!("OSC {port}: {cause}")),
    })
}

/// A singer's drift, and what to do about it.
pub fn drift(panel: &Panel, drift: Cents) -> (String, &'static str) {
    let advice = panel.say(
        "Notes may land on the wrong perde. Switch on Follow tonic, on the Scale page.",
        "Notalar yanlış perdeye düşebilir. Dizi sayfasından Kararı izle'yi açın.",
    );
    (format!("{}: {}", panel.say("Drift", "Kayma"), panel.cents(drift)), advice)
}

/// How the MTS-ESP master stands, and what to know about that.
pub fn mts(panel: &Panel) -> (String, &'static str) {
    let [title, advice] = match panel.bridge.mts_state() {
        MtsState::Off => panel.say(["Tunes other synths", ""], ["Başka synth'leri akort eder", ""]),
        MtsState::NoLibrary => panel.say(
            ["libMTS is not installed", "Install ODDSound's MTS-ESP Mini, which is free."],
            ["libMTS kurulu değil", "ODDSound'un ücretsiz MTS-ESP Mini'sini kurun."],
        ),
        MtsState::Taken => panel.say(
            ["Another master holds the place", "Switch it off, and Perde takes over."],
            ["Başka bir master etkin", "Onu kapatın; Perde devralır."],
        ),
        MtsState::Master(clients) => {
            let advice = panel.say(
                "Switch MTS-ESP off in a synth that Perde itself plays, or it is retuned twice.",
                "Perde'nin çaldığı synth'te MTS-ESP'yi kapatın; yoksa iki kez akort edilir.",
            );
            return (format!("{}: {clients}", panel.say("Clients", "İstemci")), advice);
        }
    };
    (title.into(), advice)
}

/// Everything that is wrong for as long as it is, each with its advice.
pub fn warnings(panel: &Panel, history: &History) -> Vec<(String, &'static str)> {
    let mut warnings = Vec::new();
    if let Some(silence) = history.silence(panel.params).filter(|&silence| is_warning(silence)) {
        let [title, advice] = words(panel, Some(silence));
        warnings.push((title.into(), advice));
    }
    let advice = panel.say("Choose another port on the OSC page.", "OSC sayfasından başka bir port seçin.");
    warnings.extend(port_faults(panel).map(|fault| (fault, advice)));
    if panel.bridge.dictionary.fault().is_some() {
        let [title, advice] = panel.say(
            ["Dictionary missing: using the built-in one", "Load it again on the Tracking page."],
            ["Sözlük bulunamadı: yerleşik olan kullanılıyor", "Algılama sayfasından yeniden yükleyin."],
        );
        warnings.push((title.into(), advice));
    }
    if history.drift.0.abs() > Drift::WORTH_A_WARNING.0 && !panel.params.follow_tonic.value() {
        warnings.push(drift(panel, history.drift));
    }
    if [MtsState::NoLibrary, MtsState::Taken].contains(&panel.bridge.mts_state()) {
        let (title, advice) = mts(panel);
        warnings.push((format!("MTS-ESP: {title}"), advice));
    }
    if panel.stored.network.allowed && panel.params.osc_in.value() != 0 {
        let [title, advice] = panel.say(
            ["OSC is open to the network", "Anyone on the network can play and retune Perde."],
            ["OSC ağa açık", "Ağdaki herkes Perde'yi çalabilir ve akordunu değiştirebilir."],
        );
        warnings.push((title.into(), advice));
    }
    warnings
}
