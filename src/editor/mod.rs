//! The window: a tuner, a stage on which the singing scrolls by, and the controls.
//!
//! It keeps nothing that matters. Parameters move through the host, and the history lives in the [`Bridge`], so the
//! window can come and go without changing a note.

mod dialogs;
mod drag;
mod handle;
mod header;
mod keyboard;
mod notices;
mod pages;
mod panel;
mod poller;
mod readout;
mod resident;
mod stage;
mod status;
mod take;
#[cfg(test)]
mod tests;
mod theme;
mod widgets;
mod window;
mod words;

use std::path::PathBuf;
use std::sync::Arc;

use dialogs::Dialogs;
use egui::{CursorIcon, Rect, Sense, Stroke, Ui, ViewportCommand, vec2};
use nice_plug::context::gui::GuiContext;
use notices::Sequel;
use panel::{Gestures, Panel};
use perde_engine::settings::AUTOMATED_GATE;
use theme::GAP;
pub use window::Window;
use window::{LARGEST, SMALLEST};

use crate::bridge::Bridge;
use crate::params::Language;

/// One opening of the window.
pub struct App {
    bridge: Arc<Bridge>,
    gestures: Gestures,
    dialogs: Dialogs,
    system_language: Language,
    readout: readout::Readout,
    stage: stage::Stage,
    take: take::OpenTake,
    roll: stage::Roll,
    pages: pages::Pages,
    notices: notices::Notices,
    was_importing: bool,
    /// A file that the mouse is to carry out of the window.
    dragged: Option<PathBuf>,
}

impl App {
    fn new(bridge: Arc<Bridge>, host: GuiContext, dialogs: Dialogs) -> Self {
        // A note caught while no window was open must not become the tonic now.
        bridge.history().set_tonic.cancel();
        bridge.history().set_gate.cancel();
        Self {
            take: take::OpenTake::new(bridge.clone()),
            roll: stage::Roll::default(),
            was_importing: false,
            dragged: None,
            bridge,
            gestures: Gestures::new(host),
            dialogs,
            system_language: words::system_language(),
            readout: readout::Readout::default(),
            stage: stage::Stage::default(),
            pages: pages::Pages::default(),
            notices: notices::Notices::default(),
        }
    }

    /// With no window of its own, for a test or a benchmark. Its file dialogs are all cancelled.
    pub fn without_window(bridge: Arc<Bridge>, host: GuiContext) -> Self {
        let app = Self::new(bridge, host, Dialogs::answered_by(Arc::new(|_, _| None)));
        Self { system_language: Language::English, ..app }
    }

    pub fn turn_to_takes(&mut self) {
        self.pages.turn_to_takes();
    }

    /// Whether a take is open, with the notes that the present settings give.
    pub fn shows_the_settings_in_force(&self) -> bool {
        self.take.is_up_to_date(&self.bridge.history())
    }

    /// Call it a frame before the first [`show`](Self::show).
    pub fn load_theme(context: &egui::Context) {
        theme::install(context);
    }

    pub fn show(&mut self, ui: &mut Ui) {
        let (params, stored) = (&*self.bridge.params, &self.bridge.params.stored.get());
        let panel = &Panel {
            bridge: &self.bridge,
            params,
            stored,
            controls: params.controls(),
            tuning: params.tuning(stored.scale.as_deref()),
            language: stored.view.language.unwrap_or(self.system_language),
            gestures: &self.gestures,
            dialogs: &self.dialogs,
        };
        let history = &mut *self.bridge.history();
        if let Some(tonic) = history.set_tonic.take() {
            panel.set_tonic(tonic);
            self.notices
                .good_news(ui, format!("{}: {}", panel.say("Tonic set", "Karar ayarlandı"), panel.pitch(tonic)));
        }
        if let Some(gate) = history.set_gate.take() {
            let gate = f64::from(gate.0.round()).clamp(AUTOMATED_GATE.least, AUTOMATED_GATE.most);
            panel.set(&params.gate_db, gate as f32);
            self.notices.good_news(ui, format!("{}: {gate} dB", panel.say("Gate set", "Eşik ayarlandı")));
        }

        match self.notices.collect(ui, panel, self.take.take_refusal()) {
            Some(Sequel::Drag(path)) => {
                self.dragged = Some(path).filter(|_| ui.input(|input| input.pointer.primary_down()))
            }
            Some(Sequel::Open(id)) => {
                self.take.choose(Some(id));
                self.pages.turn_to_takes();
            }
            None => {}
        }
        let is_importing = self.bridge.imports.current().is_some();
        if !std::mem::replace(&mut self.was_importing, is_importing) && is_importing {
            self.pages.turn_to_takes();
        }
        if !self.pages.is_on_takes() {
            self.take.close();
        }
        let shown = self.pages.is_on_takes().then(|| self.take.update(panel, history)).flatten();

        let window = ui.ctx().content_rect();
        ui.painter().rect_filled(window, 0.0, theme::WINDOW);
        let all = Rect::from_min_size(window.min, window.size().max(SMALLEST)).shrink2(vec2(GAP, 0.0));
        let (header, rest) = all.split_top_bottom_at_y(all.top() + header::HEIGHT);
        let (middle, pages) = rest.split_top_bottom_at_y(rest.bottom() - self.pages.height());
        let readout_height = match shown {
            Some(_) => take::TOOLS_HEIGHT,
            None => (0.26 * middle.height()).min(readout::HEIGHT * middle.width() / 900.0).max(readout::HEIGHT),
        };
        let (readout, stage) = middle.split_top_bottom_at_y(middle.top() + readout_height.round());
        let stage = stage.with_min_y(stage.top() + GAP);
        let pages = pages.shrink2(vec2(((pages.width() - pages::WIDEST) / 2.0).max(0.0).round(), 0.0));

        header::show(ui, panel, header, history);
        if let Some(shown) = &shown {
            self.take.tools(ui, panel, readout, history, shown);
            self.roll.show(ui, panel, stage, history, &mut self.take, shown);
            take::offer(ui, panel, stage, shown);
        } else {
            self.readout.show(ui, panel, readout, history);
            self.stage.show(ui, panel, stage, history, self.readout.target());
        }
        self.pages.show(ui, panel, pages, history, &mut self.take, shown.as_deref());
        self.notices.show(ui, panel, stage);
        grip(ui, window);

        if !ui.input(|input| input.pointer.primary_down()) {
            self.gestures.let_go();
        }
    }
}

/// A corner to drag, since not every host gives the window a border.
fn grip(ui: &Ui, window: Rect) {
    let response = ui.interact(
        Rect::from_min_max(window.max - vec2(16.0, 16.0), window.max),
        ui.scope_id().with("grip"),
        Sense::drag(),
    );
    let colour = if response.hovered() || response.dragged() { theme::INK } else { theme::FAINT };
    for reach in [7.0, 12.0] {
        ui.painter()
            .line_segment([window.max - vec2(reach, 2.0), window.max - vec2(2.0, reach)], Stroke::new(1.0, colour));
    }
    if let Some(pointer) = response.interact_pointer_pos().filter(|_| response.drag_delta() != egui::Vec2::ZERO) {
        let size = (pointer - window.min + vec2(7.0, 7.0)).round().clamp(SMALLEST, LARGEST);
        ui.ctx().send_viewport_cmd(ViewportCommand::InnerSize(size));
    }
    response.on_hover_cursor(CursorIcon::ResizeNwSe);
}
