//! The main page's middle card: tonic, ahenk, makam and grid.

use egui::{Popup, Rect, Ui, vec2};
use perde_engine::settings::AUTOMATED_TONIC;
use perde_formats::files::plain_name;
use perde_formats::tunings;
use perde_tuning::{Ahenk, Grid, Hz, Makam, piano_name};

use super::makams::Browser;
use crate::bridge::{Job, SetTonic};
use crate::editor::Panel;
use crate::editor::dialogs::Question;
use crate::editor::widgets::{self, Look, button, columns, rows};
use crate::editor::words::About;
use crate::osc::GridName;

pub fn show(ui: &Ui, panel: &Panel, rect: Rect, set_tonic: &mut SetTonic, makams: &mut Browser) {
    let [top, bottom] = rows(rect);
    let [tonic, catch, ahenk] = columns(top, [1.9, 0.95, 1.45]);
    let name = format!("{} · {}", panel.say("Tonic", "Karar"), panel.tuning.name(panel.tuning.tonic));
    let about = panel.about(
        [&name, "The pitch at which you sing the karar. Every perde is counted from it."],
        [&name, "Karar perdesini okuduğunuz ses. Bütün perdeler buna göre hesaplanır."],
    );
    widgets::tonic(ui, panel, tonic, about);
    catch_tonic(ui, panel, widgets::control_part(catch), set_tonic);
    choose_ahenk(ui, panel, ahenk);

    let makam = bottom.with_max_x(tonic.right());
    makams.show(ui, panel, makam);
    let mut grid = bottom.with_min_x(catch.left());
    if panel.controls.grid == GridName::Equal {
        let about = panel.about(
            ["Divisions", "How many equal steps make an octave, counted from the tonic."],
            ["Bölüm sayısı", "Bir oktavın karardan başlayarak kaç eşit parçaya bölüneceği."],
        );
        let divisions;
        [grid, divisions] = columns(grid, [1.0, 1.0]);
        widgets::number(ui, panel, divisions, &panel.params.divisions, about);
    }
    let name = match (panel.controls.grid, panel.tuning.grid) {
        (_, Grid::Custom(scale)) if !scale.description().is_empty() => {
            format!("{} · {}", panel.say("Grid", "Izgara"), scale.description())
        }
        (GridName::Custom, Grid::Makam) => panel.say("Grid · no scale is loaded", "Izgara · dizi yüklenmedi").into(),
        (GridName::Makam, _) if panel.tuning.makam.is_none() => {
            panel.say("Grid · 53 commas", "Izgara · 53 koma").into()
        }
        _ => panel.say("Grid", "Izgara").into(),
    };
    let about = panel.about(
        [&name, "The pitches that notes snap to. Makam uses its degrees as they are played, or all 53 commas until a makam is chosen."],
        [&name, "Notaların oturtulacağı sesler. Makam, perdeleri icra edildiği gibi kullanır; makam seçilene kadar 53 komanın hepsini."],
    );
    widgets::choice(ui, panel, grid, &panel.params.grid, about);
    scala(ui, panel, rect);
}

fn catch_tonic(ui: &Ui, panel: &Panel, rect: Rect, set_tonic: &mut SetTonic) {
    let Some(progress) = set_tonic.progress() else {
        let about = panel.about(
            ["Set tonic", "Press, then hold the karar for a second."],
            ["Sesten al", "Basın, sonra karar sesini bir saniye tutun."],
        );
        if button(ui, rect, about, Look::Plain).clicked() {
            set_tonic.start();
        }
        return;
    };
    let about = panel.about(
        ["Hold it…", "Hold the karar steady for a second. Press to give up."],
        ["Tutun…", "Karar sesini bir saniye düz tutun. Vazgeçmek için basın."],
    );
    if widgets::busy_button(ui, rect, about, progress).clicked() {
        set_tonic.cancel();
    }
}

fn choose_ahenk(ui: &Ui, panel: &Panel, cell: Rect) {
    let (tonic, karar) = (panel.tuning.tonic, panel.tuning.karar());
    let (current, off) = Ahenk::of(tonic, karar);
    let about = panel.about(
        ["Ahenk", "The transposition. Choosing one sets the tonic, in the octave nearest the present one."],
        ["Ahenk", "Göçürme. Birini seçmek kararı, şimdikine en yakın oktavda ayarlar."],
    );
    let caption = if off.0.abs() < 0.5 { about.name.into() } else { format!("Ahenk · {}", panel.cents(off)) };
    let response = widgets::menu_button(ui, widgets::caption(ui, cell, &caption), about.name, current.name());
    let is_possible = |tonic: Hz| AUTOMATED_TONIC.contains(tonic.0);
    Popup::menu(&response).gap(4.0).show(|ui| {
        for ahenk in Ahenk::all() {
            let nearest = ahenk.sounding(karar).in_octave_of(tonic);
            let pitch =
                [1.0, 2.0, 0.5].map(|octave| Hz(nearest.0 * octave)).into_iter().find(|&pitch| is_possible(pitch));
            let pitch = pitch.unwrap_or(nearest);
            let item = egui::Button::selectable(ahenk == current, ahenk.name()).shortcut_text(piano_name(pitch));
            if ui.add(item).accessible_name(ahenk.name()).clicked() {
                panel.set_tonic(pitch);
            }
        }
        ui.separator();
        for (name, ratio) in panel
            .say(["An octave up", "An octave down"], ["Bir oktav tiz", "Bir oktav pes"])
            .into_iter()
            .zip([2.0, 0.5])
        {
            if ui.add_enabled(is_possible(Hz(tonic.0 * ratio)), egui::Button::new(name)).clicked() {
                panel.set_tonic(Hz(tonic.0 * ratio));
            }
        }
    });
    widgets::finish(ui, panel, &response, &panel.params.tonic, about);
}

/// Two small buttons beside the card's title.
fn scala(ui: &Ui, panel: &Panel, card: Rect) {
    let place = |right: f32| Rect::from_min_size(card.right_top() - vec2(right, 23.0), vec2(86.0, 19.0));
    let about = panel.about(
        ["Load Scala…", "Makes a .scl file the grid. An .ascl, or the .kbm beside a .scl, sets the tonic too. The project keeps the scale."],
        ["Scala yükle…", "Bir .scl dosyasını ızgara yapar. Bir .ascl veya .scl yanındaki .kbm kararı da ayarlar. Dizi projede saklanır."],
    );
    if button(ui, place(170.0), about, Look::Quiet).clicked() {
        panel.dialogs.open(
            panel.bridge,
            Question { title: about.name, extensions: tunings::EXTENSIONS.into(), save_as: None },
            Job::LoadScala,
        );
    }
    let about = panel.about(
        ["Save Scala…", "Writes the grid as a .scl file, with a .kbm that carries the tonic."],
        ["Scala kaydet…", "Izgarayı bir .scl dosyası, kararı da yanına bir .kbm olarak yazar."],
    );
    save_scale(ui, panel, place(82.0), about, ("scl", Look::Quiet));
}

pub fn save_scale(ui: &Ui, panel: &Panel, rect: Rect, about: About<'static>, (extension, look): (&'static str, Look)) {
    if button(ui, rect, about, if panel.tuning.grid == Grid::Off { Look::Disabled } else { look }).clicked() {
        let save_as = Some(match panel.tuning.grid {
            Grid::Custom(scale) => plain_name(scale.description()),
            _ => panel.tuning.makam.map_or("perde", Makam::slug).into(),
        });
        panel.dialogs.open(
            panel.bridge,
            Question { title: about.name, extensions: vec![extension], save_as },
            Job::SaveScala,
        );
    }
}
