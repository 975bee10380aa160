//! The scale editor, and sharing a tuning with the project. Any edit makes the grid in force the `Custom` one.

mod degrees;
mod sharing;

use std::path::PathBuf;
use std::sync::Arc;

use egui::{Key, Popup, PopupCloseBehavior, Rect, ScrollArea, TextEdit, Ui, vec2};
use perde_tuning::{Degree, Grid, Makam, NamedScale, Scale, Tradition, Tuning};

use crate::bridge::{History, Job, users_folder};
use crate::editor::Panel;
use crate::editor::theme::FAINT;
use crate::editor::widgets::{Look, button, cards, paragraph};
use crate::osc::GridName;

pub struct ScaleEditor {
    /// The degree in hand.
    selected: usize,
    /// The name that is being typed.
    name: String,
    /// Where scales are kept by name.
    pub folder: PathBuf,
}

impl Default for ScaleEditor {
    fn default() -> Self {
        Self { selected: 1, name: String::new(), folder: users_folder("Perde Scales") }
    }
}

fn put_in_force(panel: &Panel, scale: Scale) {
    panel.params.stored.change(|stored| stored.scale = Some(Arc::new(scale)));
    if panel.controls.grid != GridName::Custom {
        panel.choose(&panel.params.grid, GridName::Custom);
    }
}

fn remade(scale: &Scale, name: &str, degrees: Vec<Degree>) -> Option<Scale> {
    Scale::named(name, degrees, scale.period(), scale.tradition()).ok()
}

/// A makam's scale goes by the makam's name.
fn short_name<'a>(tuning: &Tuning, scale: &'a Scale) -> &'a str {
    tuning.makam.filter(|_| tuning.grid == Grid::Makam).map_or(scale.description(), |makam| makam.name())
}

impl ScaleEditor {
    pub fn show(&mut self, ui: &mut Ui, panel: &Panel, rect: Rect, history: &History) {
        let scale = panel.tuning.scale();
        let name = scale.as_ref().map_or("", |scale| short_name(&panel.tuning, scale));
        let title = format!("{} · {name:.40}", panel.say("DEGREES", "DERECELER"));
        let [degrees, share] =
            cards(ui, rect, [(title.trim_end_matches([' ', '·']), 0.66), (panel.say("THE PROJECT", "PROJE"), 0.34)]);
        sharing::show(ui, panel, share, history);
        let beside_title =
            |right: f32, width: f32| Rect::from_min_size(degrees.right_top() - vec2(right, 23.0), vec2(width, 19.0));
        self.start_from(ui, panel, beside_title(196.0, 100.0));
        let Some(scale) = &scale else {
            let text = panel
                .say("The grid is off. Choose a scale to start from.", "Izgara kapalı. Başlamak için bir dizi seçin.");
            paragraph(ui, degrees, text, FAINT);
            return;
        };
        self.keep(ui, panel, beside_title(92.0, 92.0), scale, name);
        if let Some(edited) = degrees::show(ui, panel, degrees, history, scale, &mut self.selected)
            .and_then(|new| remade(scale, name, new))
        {
            put_in_force(panel, edited);
        }
    }

    fn start_from(&mut self, ui: &Ui, panel: &Panel, rect: Rect) {
        let about = panel.about(
            [
                "Start from…",
                "Replaces the custom scale with a makam, a maqam, a dastgah, or a scale that you have kept.",
            ],
            [
                "Dizi seç…",
                "Özel dizinin yerine bir Türk veya Arap makamı, bir İran destgâhı ya da sakladığınız bir diziyi koyar.",
            ],
        );
        let response = button(ui, rect, about, Look::Plain);
        if response.clicked() {
            panel.bridge.request(Job::ListScales(self.folder.clone()));
        }
        let list = |ui: &mut Ui, title: &str, items: &mut dyn FnMut(&mut Ui)| {
            ui.menu_button(title, |ui| ScrollArea::vertical().max_height(380.0).show(ui, items));
        };
        Popup::menu(&response).gap(4.0).show(|ui| {
            list(ui, panel.say("Turkish", "Türk"), &mut |ui| {
                for makam in Makam::all().filter(|makam| ui.button(makam.name()).clicked()) {
                    panel.choose(&panel.params.makam, Some(makam));
                    let scale = Tuning { makam: Some(makam), ..Tuning::default() }.scale();
                    let named =
                        scale.and_then(|scale| remade(&scale, makam.name(), scale.named_degrees(makam.karar())));
                    named.into_iter().for_each(|scale| put_in_force(panel, scale));
                }
            });
            for (tradition, title) in
                [(Tradition::Arabic, panel.say("Arabic", "Arap")), (Tradition::Persian, panel.say("Persian", "İran"))]
            {
                list(ui, title, &mut |ui| {
                    let chosen = NamedScale::all()
                        .filter(|named| named.tradition == tradition && ui.button(named.name).clicked());
                    chosen.for_each(|named| put_in_force(panel, named.scale()));
                });
            }
            list(ui, panel.say("Kept", "Saklananlar"), &mut |ui| {
                let kept = panel.bridge.kept_scales();
                if kept.is_empty() {
                    ui.weak(panel.say("None yet", "Henüz yok"));
                }
                let chosen = kept
                    .into_iter()
                    .filter(|path| ui.button(path.file_stem().unwrap_or_default().to_string_lossy()).clicked());
                chosen.for_each(|path| panel.bridge.request(Job::LoadScala(path)));
            });
        });
    }

    fn keep(&mut self, ui: &Ui, panel: &Panel, rect: Rect, scale: &Scale, name: &str) {
        let folder = self.folder.display();
        let tip = panel.say(
            format!("Keeps this scale by name for other projects, in {folder}."),
            format!("Bu diziyi başka projeler için adıyla {folder} içinde saklar."),
        );
        let response = button(ui, rect, panel.about(["Keep as…", &tip], ["Adla sakla…", &tip]), Look::Plain);
        if response.clicked() {
            self.name = name.into();
        }
        Popup::menu(&response).close_behavior(PopupCloseBehavior::CloseOnClickOutside).gap(4.0).show(|ui| {
            ui.add(TextEdit::singleline(&mut self.name).char_limit(60).desired_width(180.0))
                .accessible_name(panel.say("Name", "Ad"))
                .request_focus();
            if ui.button(panel.say("Keep", "Sakla")).on_hover_text(&tip).clicked()
                || ui.input(|input| input.key_pressed(Key::Enter))
            {
                if let Some(kept) = remade(scale, &self.name, scale.named_degrees(panel.tuning.karar())) {
                    panel.bridge.request(Job::KeepScale(self.folder.clone(), Arc::new(kept.clone())));
                    put_in_force(panel, kept);
                }
                ui.close();
            }
        });
    }
}
