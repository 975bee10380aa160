//! The editor with no window and no host, for its tests and its benchmark.

use std::sync::{Arc, Mutex};

use egui::Ui;
use nice_plug::context::gui::GuiContext;
use nice_plug::prelude::{GuiContextInner, ParamPtr, PluginApi, PluginState};

use super::{App, Bridge};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Step {
    Begin,
    Set,
    End,
}

/// Applies each change at once, and remembers the steps of every gesture.
pub struct Host {
    /// Keeps alive the parameters that the pointers lead to.
    _bridge: Arc<Bridge>,
    pub steps: Mutex<Vec<Step>>,
}

impl GuiContextInner for Host {
    fn plugin_api(&self) -> PluginApi {
        PluginApi::Clap
    }

    unsafe fn raw_begin_set_parameter(&self, _: ParamPtr) {
        self.steps.lock().unwrap().push(Step::Begin);
    }

    unsafe fn raw_set_parameter_normalized(&self, param: ParamPtr, normalized: f32) {
        self.steps.lock().unwrap().push(Step::Set);
        // SAFETY: the editor only passes pointers to the bridge's parameters.
        unsafe { param._internal_set_normalized_value(normalized) };
    }

    unsafe fn raw_end_set_parameter(&self, _: ParamPtr) {
        self.steps.lock().unwrap().push(Step::End);
    }

    /// The editor neither reads nor writes whole states.
    fn get_state(&self) -> PluginState {
        PluginState { version: String::new(), params: Default::default(), fields: Default::default() }
    }

    fn set_state(&self, _: PluginState) {}

    fn request_restart(&self) {}
}

pub struct Rig {
    pub app: App,
    pub host: Arc<Host>,
    has_theme: bool,
}

impl Rig {
    pub fn new(bridge: &Arc<Bridge>) -> Self {
        let host = Arc::new(Host { _bridge: bridge.clone(), steps: Mutex::default() });
        let app = App::without_window(bridge.clone(), GuiContext::new(host.clone()));
        Self { app, host, has_theme: false }
    }

    /// The first frame only loads the fonts.
    pub fn show(&mut self, ui: &mut Ui) {
        if std::mem::replace(&mut self.has_theme, true) {
            self.app.show(ui);
        } else {
            App::load_theme(ui.ctx());
            ui.ctx().request_repaint();
        }
    }
}
