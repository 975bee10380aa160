//! How notes become MIDI, and the MIDI that is leaving.

use egui::{Align2, Rect, Ui, vec2};
use perde_engine::midi::Mode;
use perde_tuning::{Hz, piano_name};

use crate::bridge::{MidiNote, SentMidi};
use crate::editor::Panel;
use crate::editor::theme::{self, DIM, FAINT, INK, RULE, TURQUOISE};
use crate::editor::widgets::{self, Look, button, cards, columns, number, rows};

pub fn show(ui: &Ui, panel: &Panel, rect: Rect) {
    let titles = panel.say(["TO MATCH THE SYNTH", "KEYS", "PLAYING"], ["SYNTH'E GÖRE", "TUŞLAR", "ÇALIŞ"]);
    let [first, second, third] = cards(ui, rect, [(titles[0], 1.0), (titles[1], 1.0), (titles[2], 1.0)]);
    for (card, fill) in [first, second, third].into_iter().zip([synth, keys, playing]) {
        fill(ui, panel, rows(card));
    }
}

fn synth(ui: &Ui, panel: &Panel, rows: [Rect; 2]) {
    let ([[range, channels], [program, bank]], params) = (rows.map(|row| columns(row, [1.0; 2])), panel.params);
    let about = panel.about(
        [
            "Bend range",
            "In semitones. It must be the same as the synth's. Auto is 48 for MPE and 2 for a single channel.",
        ],
        ["Bend aralığı", "Yarım ses cinsinden; synth'inkiyle aynı olmalı. Otomatik, MPE'de 48, tek kanalda 2'dir."],
    );
    number(ui, panel, range, &params.bend_range, about);
    if params.output.get() == Mode::Mpe {
        let about = panel.about(
            ["MPE channels", "How many channels the notes take turns on, from channel 2 up."],
            ["MPE kanalları", "Notaların 2. kanaldan başlayarak sırayla kullanacağı kanal sayısı."],
        );
        number(ui, panel, channels, &params.member_channels, about);
    } else {
        let about = panel
            .about(["Channel", "The channel that the notes go out on."], ["Kanal", "Notaların gönderileceği kanal."]);
        number(ui, panel, channels, &params.channel, about);
    }
    let about =
        panel.about(["Program", "The sound to ask the synth for."], ["Program", "Synth'ten istenecek sesin numarası."]);
    number(ui, panel, program, &params.program, about);
    let about = panel.about(["Bank", "The bank that the program is in."], ["Banka", "Programın bulunduğu banka."]);
    number(ui, panel, bank, &params.bank, about);
}

fn keys(ui: &Ui, panel: &Panel, [top, bottom]: [Rect; 2]) {
    let ([octave, pitch], params) = (columns(top, [1.0, 1.6]), panel.params);
    let about =
        panel.about(["Octave", "Moves the MIDI by whole octaves."], ["Oktav", "MIDI'yi tam oktavlarla kaydırır."]);
    number(ui, panel, octave, &params.octave, about);
    let about = panel.about(
        ["Pitch", "Sounding plays at your own pitch. Written puts the karar on the key that it is written as."],
        ["Göçürme", "Duyulan, sizin sesinizden çalar. Yazılı, kararı notada yazıldığı tuşa koyar."],
    );
    widgets::segmented_choice(ui, panel, pitch, &params.pitch, about);
    let about = panel.about(
        ["Always the nearest key", "Changes key whenever another is nearer, for hosts that drop pitch bends."],
        ["Hep en yakın tuş", "Başka bir tuş daha yakınsa ona geçer; pitch bend iletmeyen programlar için."],
    );
    widgets::toggle(ui, panel, widgets::control_part(bottom), &params.nearest_key, about);
}

fn playing(ui: &Ui, panel: &Panel, [top, bottom]: [Rect; 2]) {
    let ([dynamics, legato], params) = (columns(widgets::control_part(bottom), [1.0; 2]), panel.params);
    let about = panel.about(
        ["Velocity", "Follows your loudness, or is fixed."],
        ["Vuruş şiddeti", "Sesinizin gürlüğünü izler veya sabit kalır."],
    );
    let [velocity, test] = columns(top, [1.0; 2]);
    number(ui, panel, velocity, &params.velocity, about);
    let about = panel.about(
        ["Test synth", "Plays one pitch twice on your synth: as a plain key, and as another key with a bend."],
        [
            "Synth'i dene",
            "Synth'inizde aynı sesi iki kez çalar: önce düz bir tuşla, sonra bend verilmiş başka bir tuşla.",
        ],
    );
    if button(ui, widgets::control_part(test), about, Look::Plain).clicked() {
        panel.bridge.test_synth();
    }
    let about = panel.about(
        ["Dynamics", "Sends loudness as pressure, and brightness as CC 74, while a note sounds."],
        ["Nüans", "Nota sürerken gürlüğü basınç, parlaklığı CC 74 olarak gönderir."],
    );
    widgets::toggle(ui, panel, dynamics, &params.dynamics, about);
    let about = panel.about(
        ["Legato", "Overlaps slurred notes, so that a legato patch glides between them."],
        ["Bağlı", "Bağlı notaları üst üste bindirir; legato sesler aralarında kayar."],
    );
    widgets::toggle(ui, panel, legato, &params.legato, about);
}

/// A lamp, the keys that the host has taken, and the bend range that the synth needs.
pub fn leaving(ui: &Ui, panel: &Panel, rect: Rect, midi: &SentMidi) {
    let (painter, font) = (ui.painter(), theme::plain(12.0));
    let range = match panel.params.synth_bend_range() {
        Some(range) => panel.say(format!("Synth's bend range: ±{range}"), format!("Synth'in bend aralığı: ±{range}")),
        None => panel.say("No bend range to set", "Bend aralığı gerekmez").into(),
    };
    let written = theme::line(painter, rect, Align2::RIGHT_CENTER, &range, font.clone(), DIM);
    widgets::spoken(ui, written, &range).on_hover_text(panel.say(
        "Set the synth's pitch bend range to this many semitones, or the commas will be wrong.",
        "Synth'in pitch bend aralığını bu kadar yarım sese ayarlayın; yoksa komalar yanlış çıkar.",
    ));

    let key = |note: &MidiNote| piano_name(Hz::from_midi_key(note.key.into()));
    let one = |note: &MidiNote| {
        let (bend, channel) = (panel.signed(note.bend.0, 0), note.channel + 1);
        format!("{} {bend}c · {} {channel} · vel {}", key(note), panel.say("ch", "kanal"), note.velocity)
    };
    let text = match &midi.sounding[..] {
        [] => midi.last.as_ref().map_or_else(|| panel.say("nothing sent yet", "henüz gönderilmedi").into(), one),
        [note] => one(note),
        notes => notes.iter().map(key).collect::<Vec<_>>().join(" "),
    };
    let room = rect.with_max_x(written.left() - 12.0);
    let room = room.with_min_x(room.left().max(room.right() - 240.0));
    let (lamp, is_sounding) = (room.left_center() + vec2(5.0, 0.0), !midi.sounding.is_empty());
    painter.circle(
        lamp,
        4.0,
        if is_sounding { TURQUOISE } else { theme::WINDOW },
        (1.0, if is_sounding { TURQUOISE } else { RULE }),
    );
    let text = format!("MIDI  {text}");
    theme::line(
        painter,
        room.with_min_x(lamp.x + 10.0),
        Align2::LEFT_CENTER,
        &text,
        font,
        if is_sounding { INK } else { FAINT },
    );
    let tip = panel.say(
        "The key, bend, channel and velocity that the host has taken.",
        "DAW'ın aldığı tuş, bend, kanal ve vuruş şiddeti.",
    );
    widgets::spoken(ui, room, &text).on_hover_text(tip);
}
