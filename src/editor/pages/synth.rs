//! The built-in synth: its levels, presets and partials.

use egui::{Rect, Ui};
use perde_engine::synth::{Partials, Preset};

use super::main::about_monitor;
use crate::editor::Panel;
use crate::editor::theme::{DIM, GOLD, TURQUOISE};
use crate::editor::widgets::{self, Look, button, cards, columns, paragraph, rows};
use crate::editor::words::About;

pub fn show(ui: &Ui, panel: &Panel, rect: Rect) {
    let params = panel.params;
    let titles = panel.say(["LEVELS", "PRESETS", "PARTIALS"], ["SEVİYELER", "HAZIR TINILAR", "DOĞUŞKANLAR"]);
    let [levels, presets, partials] = cards(ui, rect, [(titles[0], 0.34), (titles[1], 0.28), (titles[2], 0.38)]);

    let [monitor, drone, hint] = columns(levels, [1.0, 1.0, 2.2]);
    widgets::knob(ui, panel, monitor, &params.monitor, about_monitor(panel));
    let about = panel.about(
        ["Drone", "A steady tone on the karar, to practise against. Monitor must be up too."],
        ["Dem", "Çalışırken dayanmak için karar perdesinde sürekli bir ses. Monitör de açık olmalı."],
    );
    widgets::knob(ui, panel, drone, &params.drone, about);
    if params.monitor.value() == 0.0 {
        let text = panel
            .say("Turn Monitor up to hear the synth and the drone.", "Synth'i ve demi duymak için Monitör'ü açın.");
        paragraph(ui, hint, text, if params.drone.value() > 0.0 { GOLD } else { DIM });
    } else {
        let text = panel.say(
            "Headphones are best. With a loudspeaker, keep it well below your voice at the microphone.",
            "En iyisi kulaklıktır. Hoparlör, mikrofona sesinizden çok daha kısık gelmeli.",
        );
        paragraph(ui, hint, text, DIM);
    }

    let places = rows(presets).into_iter().flat_map(|row| columns(row, [1.0; 3]));
    for (preset, place) in Preset::ALL.into_iter().zip(places) {
        let levels = preset.partials().0;
        let is_chosen = levels.iter().zip(panel.controls.partials).all(|(level, set)| (level - set).abs() < 0.002);
        let about =
            About { name: name(panel, preset), tip: panel.say("Sets the ten partials.", "On doğuşkanı ayarlar.") };
        if button(ui, place, about, if is_chosen { Look::Lit(TURQUOISE) } else { Look::Plain }).clicked() {
            params.partials.iter().zip(levels).for_each(|(param, level)| panel.set(param, level));
        }
    }

    for ((param, place), number) in params.partials.iter().zip(columns(partials, [1.0; Partials::COUNT])).zip(1..) {
        let [name, tip] = panel.say(
            [format!("Partial {number}"), format!("The level of the tone at {number} × the pitch.")],
            [format!("{number}. doğuşkan"), format!("Temel sesin {number} katındaki sesin seviyesi.")],
        );
        widgets::bar(ui, panel, place, param, About { name: &name, tip: &tip }, &number.to_string());
    }
}

fn name(panel: &Panel, preset: Preset) -> &'static str {
    match preset {
        Preset::Flute => panel.say("Flute", "Flüt"),
        Preset::Reed => panel.say("Reed", "Kamışlı"),
        Preset::Bowed => panel.say("Bowed", "Yaylı"),
        Preset::Organ => panel.say("Organ", "Org"),
        Preset::Hum => panel.say("Hum", "Mırıltı"),
        Preset::Sine => panel.say("Sine", "Sinüs"),
    }
}
