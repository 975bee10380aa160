//! How file work went, shown at the foot of the stage. Good news goes by itself; bad news waits to be read.

use std::path::{Path, PathBuf};

use egui::{Align2, Rect, Role, Sense, Stroke, StrokeKind, Ui, WidgetInfo, vec2};
use perde_tuning::Seconds;

use super::Panel;
use super::theme::{self, CORAL, DIM, INK, TURQUOISE, tint};
use crate::bridge::{Job, Notice};
use crate::osc::GridName;
use crate::params::StateFault;
use crate::takes::TakeId;

const GOOD_NEWS_LASTS: Seconds = Seconds(5.0);
const ADVICE_LASTS: Seconds = Seconds(20.0);

#[derive(Default)]
pub struct Notices {
    /// With the time at which it goes, if it is good news.
    shown: Option<(String, Option<Seconds>)>,
}

/// What a notice leaves for the window to do.
pub enum Sequel {
    Drag(PathBuf),
    Open(TakeId),
}

fn name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

impl Notices {
    pub fn good_news(&mut self, ui: &Ui, text: String) {
        self.say_for(ui, text, GOOD_NEWS_LASTS);
    }

    fn say_for(&mut self, ui: &Ui, text: String, length: Seconds) {
        self.shown = Some((text, Some(Seconds(ui.input(|input| input.time)) + length)));
    }

    /// Takes up the next news. `had_no_room` says that a pin or a correction was refused.
    pub fn collect(&mut self, ui: &Ui, panel: &Panel, had_no_room: bool) -> Option<Sequel> {
        if had_no_room {
            let text = panel.say(
                "The project has no room for this. Unpin a take, or save this one to a file.",
                "Projede buna yer yok. Saklanan bir kaydı bırakın veya bunu bir dosyaya yazın.",
            );
            self.shown = Some((text.into(), None));
        }
        if panel.dialogs.take_failure() {
            let text = panel.say(
                "No file dialog could be shown. On Linux, install xdg-desktop-portal or zenity.",
                "Dosya penceresi açılamadı. Linux'ta xdg-desktop-portal veya zenity kurun.",
            );
            self.shown = Some((text.into(), None));
        }
        let notice = panel.bridge.take_notice()?;
        ui.ctx().request_repaint();
        self.tell(ui, panel, &notice);
        match notice {
            Notice::Written(path) => Some(Sequel::Drag(path)),
            Notice::Opened(id, _) => Some(Sequel::Open(id)),
            _ => None,
        }
    }

    fn tell(&mut self, ui: &Ui, panel: &Panel, notice: &Notice) {
        let fault = match notice {
            Notice::Written(path) => {
                return self.good_news(ui, format!("{}: {}", panel.say("Saved", "Kaydedildi"), path.display()));
            }
            Notice::Opened(_, warnings) if warnings.is_empty() => return,
            Notice::Opened(_, warnings) => warnings.join(" "),
            Notice::Done(Job::SaveTake(_, path) | Job::SaveScala(path)) => {
                return self.good_news(ui, format!("{}: {}", panel.say("Saved", "Kaydedildi"), name(path)));
            }
            Notice::SavedBut(warning) => format!("{} {warning}", panel.say("Saved.", "Kaydedildi.")),
            Notice::Loaded(path, tonic) => {
                tonic.inspect(|&tonic| panel.set_tonic(tonic));
                panel.choose(&panel.params.grid, GridName::Custom);
                return self.good_news(ui, format!("{}: {}", panel.say("Loaded", "Yüklendi"), name(path)));
            }
            Notice::Done(_) => return,
            Notice::TestingSynth => {
                let text = panel.say(
                    "You should hear the same pitch twice. If the two differ, the synth's bend range is not Perde's. If you hear nothing, set MIDI mode to Single channel.",
                    "Aynı sesi iki kez duymalısınız. İkisi farklıysa synth'in bend aralığı Perde'ninkiyle aynı değil. Hiçbir şey duymuyorsanız MIDI türünü Tek kanal yapın.",
                );
                return self.say_for(ui, text.into(), ADVICE_LASTS);
            }
            Notice::Failed(Job::SaveTake(..) | Job::DragTake(..), error) => {
                format!("{} {error}", panel.say("Not saved. The take is kept.", "Kaydedilemedi. Kayıt duruyor."))
            }
            Notice::Failed(Job::SaveScala(_) | Job::KeepScale(..), error) => {
                format!("{} {error}", panel.say("Not saved.", "Kaydedilemedi."))
            }
            Notice::Failed(_, error) => format!("{} {error}", panel.say("Not loaded.", "Yüklenemedi.")),
            Notice::State(StateFault::Damaged) => String::from(panel.say(
                "The saved settings were damaged. What could be read of them is in force.",
                "Kayıtlı ayarlar bozuk. Okunabilen kısmı uygulandı.",
            )),
            Notice::State(StateFault::Newer) => String::from(panel.say(
                "A newer Perde saved these settings. What this one understands of them is in force.",
                "Bu ayarları daha yeni bir Perde kaydetmiş. Bu sürümün anladığı kısmı uygulandı.",
            )),
        };
        self.shown = Some((fault, None));
    }

    pub fn show(&mut self, ui: &Ui, panel: &Panel, stage: Rect) {
        let now = Seconds(ui.input(|input| input.time));
        self.shown.take_if(|(_, until)| until.is_some_and(|until| until <= now));
        let Some((text, until)) = &self.shown else { return };

        let (painter, colour) = (ui.painter(), if until.is_some() { TURQUOISE } else { CORAL });
        let galley = painter.layout(text.clone(), theme::plain(theme::BODY), INK, stage.width() * 0.7);
        let rect = Align2::CENTER_BOTTOM
            .anchor_size(stage.center_bottom() - vec2(0.0, 42.0), galley.size() + vec2(72.0, 18.0));
        painter.rect(
            rect,
            theme::CARD_RADIUS,
            tint(colour, 0.14),
            Stroke::new(1.0, tint(colour, 0.6)),
            StrokeKind::Inside,
        );
        painter.galley(rect.min + vec2(38.0, 9.0), galley, INK);
        painter.text(rect.right_center() - vec2(17.0, 1.0), Align2::CENTER_CENTER, "×", theme::plain(16.0), DIM);
        let sign = rect.left_center() + vec2(20.0, 0.0);
        match until {
            Some(until) => {
                theme::tick_sign(painter, sign, 14.0);
                ui.ctx().request_repaint_after_secs((*until - now).0 as f32);
            }
            None => theme::warning_sign(painter, sign),
        }
        let response = ui.interact(rect, ui.scope_id().with("notice"), Sense::click());
        response.widget_info(|| WidgetInfo::labeled(Role::Button, true, text));
        if response.on_hover_text(panel.say("Click to dismiss.", "Kapatmak için tıklayın.")).clicked() {
            self.shown = None;
        }
    }
}
