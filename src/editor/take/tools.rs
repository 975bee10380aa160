//! The buttons over an open take. They do all that the mouse does to a note, but for moving its ends.

use egui::{Align2, Rect, Ui, vec2};
use perde_engine::editing::{Edit, ShapedNote};
use perde_engine::notes::Drift;
use perde_tuning::{Cents, Commas, Hz, Tuning};

use super::{OpenTake, Shown};
use crate::bridge::History;
use crate::editor::theme::{self, CARD, CARD_RADIUS, FAINT, GAP, GOLD, INK};
use crate::editor::widgets::{self, CONTROL_HEIGHT, Look, button, columns};
use crate::editor::words::About;
use crate::editor::{Panel, status};

pub const HEIGHT: f32 = CONTROL_HEIGHT + 2.0 * GAP;
/// Any wider, and each button is a long empty bar.
const WIDEST: f32 = 1200.0;

fn pressed(ui: &Ui, rect: Rect, about: About, is_possible: bool) -> bool {
    button(ui, rect, about, if is_possible { Look::Plain } else { Look::Disabled }).clicked()
}

/// The grid's next point up or down, or with no grid a semitone.
fn next_degree(tuning: &Tuning, from: Hz, direction: f64) -> Hz {
    let [near, far] = [1.0, 1201.0].map(|cents| from.shifted(Cents(cents * direction)));
    let next = if direction > 0.0 { tuning.points(near, far).next() } else { tuning.points(far, near).last() };
    next.unwrap_or(from.shifted(Cents(100.0 * direction)))
}

impl OpenTake {
    pub fn tools(&mut self, ui: &Ui, panel: &Panel, rect: Rect, history: &mut History, shown: &Shown) {
        ui.painter().rect_filled(rect, CARD_RADIUS, CARD);
        let inside = rect.shrink2(vec2(GAP.max((rect.width() - WIDEST) / 2.0), GAP));
        let [play, outlet, name, edits, undo, redo] = columns(inside, [0.7, 1.15, 1.65, 5.2, 0.62, 0.62]);
        self.playing(ui, panel, [play, outlet], history, shown);

        let selected = self.selected(shown);
        let note = selected.map(|index| &shown.arrangement.notes[index]);
        let (text, font, colour) = match note {
            Some(note) => {
                let sung = panel.signed(Commas::from(note.sung.above(note.centre)).0, 1);
                let name = panel.tuning.name(note.centre);
                (format!("{name} · {} {sung}", panel.say("sung", "okunan")), theme::strong(theme::BODY), INK)
            }
            None => (panel.say("Click a note", "Bir notaya tıklayın").into(), theme::plain(theme::BODY), FAINT),
        };
        theme::line(ui.painter(), name, Align2::CENTER_CENTER, &text, font, colour);
        widgets::spoken(ui, name, &text).on_hover_text(panel.say(
            "The note in hand, and how many commas from it you sang. Drag a note up or down, by commas with Shift. Drag its ends. Double-click to split it.",
            "Seçili nota ve ondan kaç koma uzakta okuduğunuz. Notayı yukarı aşağı sürükleyin; Shift ile koma koma. Uçlarını sürükleyin. Bölmek için çift tıklayın.",
        ));
        if let Some((edit, index)) = self.asked(ui, panel, edits, note).zip(selected) {
            self.edit(history, shown, index, edit);
        }

        let mut shelf = panel.params.stored.shelf();
        let [can_undo, can_redo] = shelf.can_go(shown.id());
        let about = panel.about(["Undo", "Takes back the last correction."], ["Geri al", "Son düzeltmeyi geri alır."]);
        if pressed(ui, undo, about, can_undo) {
            shelf.undo(shown.id());
        }
        let about = panel.about(["Redo", "Makes again what was undone."], ["Yinele", "Geri alınanı yeniden yapar."]);
        if pressed(ui, redo, about, can_redo) {
            shelf.redo(shown.id());
        }
    }

    fn playing(&mut self, ui: &Ui, panel: &Panel, [play, outlet]: [Rect; 2], history: &History, shown: &Shown) {
        if panel.bridge.audio.playhead().is_some() {
            let about = panel.about(["Stop", "Stops the take."], ["Durdur", "Kaydı durdurur."]);
            if button(ui, play, about, Look::Lit(GOLD)).clicked() {
                panel.bridge.play(None);
            }
        } else {
            let about = panel.about(
                ["Play", "Plays the notes from the cursor, while the host runs Perde. Click the ruler to put the cursor."],
                ["Çal", "DAW, Perde'yi çalıştırırken notaları imleçten başlayarak çalar. İmleci koymak için cetvele tıklayın."],
            );
            if pressed(ui, play, about, history.is_running()) {
                self.play(shown);
            }
        }
        let tips = panel.say(
            ["Hear the take through the built-in synth.", "Hear the take through whatever Perde's MIDI output drives."],
            ["Kaydı yerleşik synth ile dinleyin.", "Kaydı Perde'nin MIDI çıkışına bağlı çalgıyla dinleyin."],
        );
        let names = panel.say(["Built-in", "Output"], ["Yerleşik", "Çıkış"]);
        if let Some(through_midi) = widgets::either(ui, outlet, names, tips, panel.stored.bounce.through_midi) {
            panel.params.stored.change(|stored| stored.bounce.through_midi = through_midi);
        }
    }

    /// The edit whose button has been pressed.
    fn asked(&self, ui: &Ui, panel: &Panel, rect: Rect, note: Option<&ShapedNote>) -> Option<Edit> {
        let abouts = [
            panel.about(
                ["Degree −", "Moves the note down to the next degree."],
                ["Derece −", "Notayı bir alttaki dereceye indirir."],
            ),
            panel.about(
                ["Degree +", "Moves the note up to the next degree."],
                ["Derece +", "Notayı bir üstteki dereceye çıkarır."],
            ),
            panel.about(
                ["Comma −", "Lowers the note by a comma, whatever the grid."],
                ["Koma −", "Izgara ne olursa olsun notayı bir koma pesleştirir."],
            ),
            panel.about(
                ["Comma +", "Raises the note by a comma, whatever the grid."],
                ["Koma +", "Izgara ne olursa olsun notayı bir koma dikleştirir."],
            ),
            panel.about(
                ["Split", "Splits the note at the cursor, or else in the middle."],
                ["Böl", "Notayı imleçten, imleç üstünde değilse ortadan böler."],
            ),
            panel.about(
                ["Join", "Joins the note to the next, at the pitch of the longer."],
                ["Birleştir", "Notayı sonrakiyle, uzun olanın perdesinde birleştirir."],
            ),
            panel.about(["Delete", "Takes the note out."], ["Sil", "Notayı çıkarır."]),
        ];
        let places = columns(rect, [1.0, 1.0, 1.0, 1.0, 0.7, 0.85, 0.75]);
        let presses = places.into_iter().zip(abouts).map(|(place, about)| pressed(ui, place, about, note.is_some()));
        let (which, ShapedNote { centre, span, .. }) = (presses.collect::<Vec<_>>().iter().position(|&is| is)?, note?);
        let [down, up] = [-1.0, 1.0];
        let edits = [
            Edit::Degree(next_degree(&panel.tuning, *centre, down)),
            Edit::Degree(next_degree(&panel.tuning, *centre, up)),
            Edit::Comma(centre.shifted(Commas(down))),
            Edit::Comma(centre.shifted(Commas(up))),
            Edit::Split(if span.holds(self.cursor) { self.cursor } else { span.at(0.5) }),
            Edit::Join,
            Edit::Delete,
        ];
        Some(edits[which])
    }
}

/// What would give a take better notes: the makam and the tonic that were found in its file, or following its drift.
pub fn offer(ui: &Ui, panel: &Panel, stage: Rect, shown: &Shown) {
    let accepts = |name: &str, tip: &str| {
        let size = vec2(theme::width(ui.painter(), name, theme::strong(theme::BODY)) + 24.0, CONTROL_HEIGHT);
        button(ui, Rect::from_min_size(stage.min + vec2(GAP, 30.0), size), About { name, tip }, Look::Lit(GOLD))
            .clicked()
    };
    let is_in_force =
        |makam, tonic: Hz| panel.tuning.makam == Some(makam) && panel.tuning.tonic.above(tonic).0.abs() < 1.0;
    let Some(guess) = shown.draft.guess.filter(|guess| !is_in_force(guess.makam, guess.tonic)) else {
        let (title, tip) = status::drift(panel, shown.draft.found.drift);
        let has_drifted = shown.draft.found.drift.0.abs() > Drift::WORTH_A_WARNING.0;
        if has_drifted && accepts(&format!("{title}. {}", panel.say("Follow it", "İzle")), tip) {
            panel.set(&panel.params.follow_tonic, true);
        }
        return;
    };
    let (makam, tonic, chance) = (guess.makam.name(), panel.hertz(guess.tonic), panel.chance(guess.probability));
    let name =
        panel.say(format!("Use {makam} on {tonic} ({chance})"), format!("{makam}, karar {tonic} olsun ({chance})"));
    let tip = panel.say(
        "Sets the makam and the tonic that were found in this file.",
        "Bu dosyada bulunan makamı ve kararı ayarlar.",
    );
    if accepts(&name, tip) {
        panel.choose(&panel.params.makam, Some(guess.makam));
        panel.set_tonic(guess.tonic);
    }
}
