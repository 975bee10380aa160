//! What every part of the window draws from, and its one way to move a parameter.

use std::cell::Cell;
use std::sync::Arc;

use nice_plug::context::gui::GuiContext;
use nice_plug::prelude::{Param, ParamFlags, ParamPtr, PluginApi};
use perde_engine::settings::AUTOMATED_TONIC;
use perde_tuning::{Hz, Tuning};

use super::dialogs::Dialogs;
use crate::bridge::Bridge;
use crate::osc::{Control, Controls};
use crate::params::{Choice, Language, Named, PerdeParams, StoredFields};

/// The host, and the drag that it has been told of. Every gesture that begins ends, even if the window closes in it.
pub struct Gestures {
    host: GuiContext,
    held: Cell<Option<Drag>>,
}

#[derive(Clone, Copy)]
struct Drag {
    param: ParamPtr,
    /// Unrounded, and the drag's own, since the host may be slow to echo it.
    value: f32,
    /// What to send when the drag ends. A latency or a port must not take each value on the way.
    owed: Option<f32>,
}

impl Gestures {
    pub fn new(host: GuiContext) -> Self {
        Self { host, held: Cell::new(None) }
    }

    pub fn is_standalone(&self) -> bool {
        self.host.plugin_api() == PluginApi::Standalone
    }

    pub fn let_go(&self) {
        if let Some(Drag { param, owed, .. }) = self.held.take() {
            // SAFETY: the pointer is to one of the plugin's parameters, which the host's context keeps alive.
            unsafe {
                if let Some(value) = owed {
                    self.host.raw_set_parameter_normalized(param, value);
                }
                self.host.raw_end_set_parameter(param);
            }
        }
    }

    fn drag_of(&self, param: &impl Param) -> Option<Drag> {
        self.held.get().filter(|drag| drag.param == param.as_ptr())
    }
}

impl Drop for Gestures {
    fn drop(&mut self) {
        self.let_go();
    }
}

pub struct Panel<'a> {
    pub bridge: &'a Arc<Bridge>,
    pub params: &'a PerdeParams,
    pub stored: &'a StoredFields,
    /// These two are in force, with OSC's overrides.
    pub controls: Controls,
    pub tuning: Tuning<'a>,
    pub language: Language,
    pub gestures: &'a Gestures,
    pub dialogs: &'a Dialogs,
}

impl Panel<'_> {
    /// The value in force, from 0 to 1.
    pub fn normalized(&self, param: &impl Param) -> f32 {
        let (params, controls) = (self.params, &self.controls);
        match self.override_of(param) {
            None => {
                let owed = self.gestures.drag_of(param).and_then(|drag| drag.owed);
                owed.unwrap_or_else(|| param.unmodulated_normalized_value())
            }
            Some(Control::Tonic) => params.tonic.preview_normalized(controls.tonic.0 as f32),
            Some(Control::Makam) => params.makam.preview_normalized(controls.makam.position()),
            Some(Control::Grid) => params.grid.preview_normalized(controls.grid.position()),
            Some(Control::Divisions) => params.divisions.preview_normalized(controls.divisions as i32),
            Some(Control::Partial(index)) => controls.partials[usize::from(index)],
        }
    }

    pub fn text(&self, param: &impl Param) -> String {
        // OSC can take the tonic beyond the parameter's range.
        if self.override_of(param) == Some(Control::Tonic) {
            return self.value(&format!("{} Hz", (self.controls.tonic.0 * 100.0).round() / 100.0));
        }
        self.value(&param.normalized_value_to_string(self.normalized(param), true))
    }

    /// The OSC control that stands in for a parameter, while it does.
    pub fn override_of(&self, param: &impl Param) -> Option<Control> {
        let params = self.params;
        let pointer = |control: Control| match control {
            Control::Tonic => params.tonic.as_ptr(),
            Control::Makam => params.makam.as_ptr(),
            Control::Grid => params.grid.as_ptr(),
            Control::Divisions => params.divisions.as_ptr(),
            Control::Partial(index) => params.partials[usize::from(index)].as_ptr(),
        };
        Control::all().find(|&control| params.osc.is_overridden(control) && pointer(control) == param.as_ptr())
    }

    /// Sets a value in a gesture of its own.
    pub fn set<P: Param>(&self, param: &P, value: P::Plain) {
        self.set_normalized(param, param.preview_normalized(value));
    }

    pub fn set_normalized(&self, param: &impl Param, value: f32) {
        self.gestures.let_go();
        self.drag(param, |_| value);
        self.gestures.let_go();
    }

    pub fn choose<T: Named>(&self, param: &Choice<T>, variant: T) {
        self.set(&**param, variant.position());
    }

    /// One that lies outside the parameter's range is moved by octaves.
    pub fn set_tonic(&self, tonic: Hz) {
        let tonic = AUTOMATED_TONIC.by_octaves(tonic);
        self.set(&self.params.tonic, tonic.0 as f32);
    }

    pub fn reset(&self, param: &impl Param) {
        self.set_normalized(param, param.default_normalized_value());
    }

    /// Moves a value within a gesture that lasts until the mouse button comes up.
    pub fn drag(&self, param: &impl Param, moved: impl FnOnce(f32) -> f32) {
        let setter = self.gestures.host.param_setter();
        let held = self.gestures.drag_of(param).map(|drag| drag.value);
        if held.is_none() {
            self.gestures.let_go();
            setter.begin_set_parameter(param);
        }
        let value = moved(held.unwrap_or_else(|| self.normalized(param))).clamp(0.0, 1.0);
        let waits = param.flags().contains(ParamFlags::NON_AUTOMATABLE);
        let owed = waits.then(|| param.preview_normalized(param.preview_plain(value)));
        self.gestures.held.set(Some(Drag { param: param.as_ptr(), value, owed }));
        if !waits && held != Some(value) {
            setter.set_parameter(param, param.preview_plain(value));
        }
        // The host's own value may not move, when the user chooses what it already was.
        if let Some(control) = self.override_of(param) {
            self.params.osc.clear_override(control);
        }
    }
}
