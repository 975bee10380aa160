//! What keeps a singer and the project's synths in one tuning.

use egui::{Align2, Rect, Ui, vec2};
use perde_tuning::Keys;

use crate::bridge::{History, MtsState};
use crate::editor::pages::tuning::save_scale;
use crate::editor::theme::{self, CORAL, SMALL};
use crate::editor::widgets::{self, Look, caption, columns, control_part, rows};
use crate::editor::{Panel, status};

pub fn show(ui: &Ui, panel: &Panel, rect: Rect, history: &History) {
    let [[follow, mts], [keys, live]] = rows(rect).map(|row| columns(row, [1.0, 1.0]));
    let about = panel.about(
        ["Follow tonic", "Names each note against the karar as a drifting singer now has it, and still sounds it in tune with the project."],
        ["Kararı izle", "Her notayı, kayan okuyucunun o anki kararına göre adlandırır; yine de projeyle akortlu çalar."],
    );
    widgets::toggle(
        ui,
        panel,
        caption(ui, follow, &status::drift(panel, history.drift).0),
        &panel.params.follow_tonic,
        about,
    );

    let (state, advice) = status::mts(panel);
    let tips = [
        format!("Gives this tonic and this scale to every synth that is a client of MTS-ESP. {advice}"),
        format!("Bu kararı ve diziyi MTS-ESP istemcisi olan her synth'e verir. {advice}"),
    ];
    let about = panel.about(["MTS-ESP", &tips[0]], ["MTS-ESP", &tips[1]]);
    widgets::toggle(ui, panel, caption(ui, mts, &state), &panel.params.mts_esp, about);
    widgets::spoken(ui, mts.with_max_y(control_part(mts).top()), &state);
    if matches!(panel.bridge.mts_state(), MtsState::Master(1..)) {
        let place = Rect::from_min_max(rect.min + vec2(80.0, -23.0), rect.right_top() - vec2(0.0, 4.0));
        let text = panel.say("Keep it off in Perde's own synth", "Perde'nin çaldığı synth'te kapatın");
        widgets::spoken(
            ui,
            theme::line(ui.painter(), place, Align2::RIGHT_CENTER, text, theme::plain(SMALL), CORAL),
            text,
        )
        .on_hover_text(advice);
    }

    let tips = panel.say(
        [
            "In a .kbm and over MTS-ESP, each key plays the next degree.",
            "Each degree lies on its nearest piano key, for ordinary fingering.",
        ],
        [
            ".kbm dosyasında ve MTS-ESP'de her tuş bir sonraki dereceyi çalar.",
            "Her derece en yakın piyano tuşuna gelir; alışılmış parmaklarla çalınır.",
        ],
    );
    let (keys, names) =
        (caption(ui, keys, panel.say("Keyboard", "Klavye")), panel.say(["In a row", "Piano"], ["Sırayla", "Piyano"]));
    if let Some(is_piano) = widgets::either(ui, keys, names, tips, panel.stored.keys == Keys::Piano) {
        panel.params.stored.change(|stored| stored.keys = if is_piano { Keys::Piano } else { Keys::Consecutive });
    }
    let about = panel.about(
        ["Save for Live…", "Writes an .ascl for Ableton Live 12, with the tonic and the names."],
        ["Live için kaydet…", "Ableton Live 12 için, karar ve perde adlarıyla bir .ascl yazar."],
    );
    save_scale(ui, panel, control_part(live), about, ("ascl", Look::Plain));
}
