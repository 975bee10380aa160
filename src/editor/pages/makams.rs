//! The list of makams, which can be searched, or browsed by its initials with the mouse alone.

use egui::{Align2, Key, Popup, PopupCloseBehavior, Rect, Role, ScrollArea, Sense, TextEdit, Ui, WidgetInfo, vec2};
use perde_tuning::{Makam, search_key};

use crate::editor::theme::{self, BODY, DIM, INK, RADIUS, RULE, TURQUOISE, tint};
use crate::editor::{Panel, widgets};

/// Those that a student meets first.
#[rustfmt::skip]
const COMMON: [&str; 27] = [
    "acemasiran", "acemkurdi", "bestenigar", "beyati", "buselik", "evic", "ferahfeza", "hicaz", "hicazkar", "huseyni",
    "huzzam", "karcigar", "kurdi", "kurdilihicazkar", "mahur", "muhayyer", "muhayyerkurdi", "neva", "nihavent", "nikriz",
    "rast", "saba", "segah", "sultaniyegah", "suzinak", "tahir", "ussak",
];

const COLUMNS: usize = 4;
const ENTRY: egui::Vec2 = vec2(176.0, 26.0);
const ROWS_SHOWN: f32 = 7.0;

#[derive(Clone, Copy, Default, PartialEq)]
enum Shelf {
    #[default]
    Common,
    All,
    Initial(char),
}

#[derive(Default)]
pub struct Browser {
    search: String,
    shelf: Shelf,
}

fn initial(makam: Makam) -> char {
    makam.name().chars().next().unwrap_or(' ')
}

impl Browser {
    pub fn show(&mut self, ui: &Ui, panel: &Panel, cell: Rect) {
        let about = panel.about(
            ["Makam", "Says which perde the tonic is, and gives the grid and the tuner their degrees."],
            ["Makam", "Kararın hangi perde olduğunu belirler; ızgaraya ve akort göstergesine perdelerini verir."],
        );
        let param = &*panel.params.makam;
        let response = widgets::menu_button(ui, widgets::caption(ui, cell, about.name), about.name, &panel.text(param));
        if response.clicked() {
            self.search.clear();
        }
        let popup = Popup::menu(&response).close_behavior(PopupCloseBehavior::CloseOnClickOutside);
        popup.align(egui::RectAlign::TOP).gap(22.0).show(|ui| {
            ui.set_width(COLUMNS as f32 * ENTRY.x + 10.0);
            if let Some(makam) = self.list(ui, panel) {
                panel.choose(&panel.params.makam, makam);
                ui.close();
            }
        });
        widgets::finish(ui, panel, &response, param, about);
    }

    /// What matches, with the names that begin as the search does first.
    fn found(&self) -> Vec<Option<Makam>> {
        let key = search_key(&self.search);
        if key.is_empty() {
            let is_shelved = |makam: &Makam| match self.shelf {
                Shelf::Common => COMMON.contains(&makam.slug()),
                Shelf::All => true,
                Shelf::Initial(letter) => initial(*makam) == letter,
            };
            let none = (!matches!(self.shelf, Shelf::Initial(_))).then_some(None);
            return none.into_iter().chain(Makam::all().filter(is_shelved).map(Some)).collect();
        }
        let named = Makam::parse(&key);
        let place = |makam: Makam| match Some(makam) == named {
            true => Some(0),
            false => [makam.name(), makam.slug()].iter().find_map(|name| Some(1 + search_key(name).find(&key)?.min(1))),
        };
        let mut found: Vec<_> = Makam::all().filter_map(|makam| Some((place(makam)?, makam))).collect();
        found.sort();
        found.into_iter().map(|(_, makam)| Some(makam)).collect()
    }

    fn list(&mut self, ui: &mut Ui, panel: &Panel) -> Option<Option<Makam>> {
        let search =
            TextEdit::singleline(&mut self.search).hint_text(panel.say("Search", "Ara")).margin(vec2(8.0, 5.0));
        ui.add(search.desired_width(f32::INFINITY)).request_focus();
        ui.add_space(4.0);
        ui.horizontal(|ui| {
            ui.spacing_mut().item_spacing.x = 1.0;
            ui.spacing_mut().button_padding.x = 6.5;
            let used = |letter: &char| Makam::all().any(|makam| initial(makam) == *letter);
            let initials = "ABCÇDEFGHIİJKLMNOÖPRSŞTUÜVYZ"
                .chars()
                .filter(used)
                .map(|letter| (Shelf::Initial(letter), letter.into()));
            let shelves =
                [(Shelf::Common, panel.say("Common", "Yaygın").into()), (Shelf::All, panel.say("All", "Tümü").into())];
            for (shelf, name) in shelves.into_iter().chain(initials) {
                if ui.selectable_label(self.search.is_empty() && shelf == self.shelf, String::as_str(&name)).clicked() {
                    (self.shelf, self.search) = (shelf, String::new());
                }
            }
        });
        ui.separator();

        let found = self.found();
        let mut chosen = found
            .first()
            .copied()
            .filter(|_| !self.search.is_empty() && ui.input(|input| input.key_pressed(Key::Enter)));
        let height = ROWS_SHOWN * ENTRY.y;
        ScrollArea::vertical()
            .id_salt(found.len())
            .min_scrolled_height(height)
            .max_height(height)
            .auto_shrink(false)
            .show(ui, |ui| {
                if found.is_empty() {
                    ui.weak(panel.say("No makam has that name.", "Bu adda bir makam yok."));
                }
                let (_, area) = ui.allocate_space(ENTRY * vec2(COLUMNS as f32, found.len().div_ceil(COLUMNS) as f32));
                for (index, &makam) in found.iter().enumerate() {
                    let corner = area.min + ENTRY * vec2((index % COLUMNS) as f32, (index / COLUMNS) as f32);
                    if entry(ui, panel, Rect::from_min_size(corner, ENTRY).shrink(1.0), makam) {
                        chosen = Some(makam);
                    }
                }
            });
        chosen
    }
}

/// A makam's name, and its karar. Returns whether it was clicked.
fn entry(ui: &Ui, panel: &Panel, rect: Rect, makam: Option<Makam>) -> bool {
    let (name, is_chosen) = (makam.map_or(panel.say("None", "Yok"), Makam::name), makam == panel.tuning.makam);
    let response = ui.interact(rect, ui.scope_id().with(makam), Sense::click());
    response.widget_info(|| WidgetInfo::selected(Role::Button, true, is_chosen, name));
    if ui.is_rect_visible(rect) {
        if is_chosen || response.hovered() {
            ui.painter().rect_filled(rect, RADIUS, if is_chosen { tint(TURQUOISE, 0.3) } else { RULE });
        }
        let inside = rect.shrink2(vec2(8.0, 0.0));
        let written = theme::line(ui.painter(), inside, Align2::LEFT_CENTER, name, theme::plain(BODY), INK);
        let (rest, karar) = (inside.with_min_x(written.right() + 6.0), makam.map(|makam| makam.karar().name()));
        if let Some(karar) = karar.filter(|_| rest.width() > 30.0) {
            theme::line(ui.painter(), rest, Align2::LEFT_CENTER, &karar, theme::plain(10.5), DIM.gamma_multiply(0.8));
        }
    }
    response.clicked()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_common_makam_exists() {
        assert_eq!(COMMON.into_iter().find(|slug| Makam::all().all(|makam| makam.slug() != *slug)), None);
    }
}
