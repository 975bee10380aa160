//! The editor as the host sees it.
//!
//! The framework fixes an editor's size when the plugin is made, before any saved state has been loaded. This one reads
//! the size afresh whenever it is asked, and builds the real editor at each opening, so a closed window holds no memory.

use std::error::Error;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use atomic_float::AtomicF64;
use egui::{Context, Ui, Vec2, vec2};
use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::{LogicalSize, NativeSize};
use nice_plug::editor::{Editor, EditorHandle, HostMethods, ParentWindowHandle, ResizeHint, SpawnedEditor};
use nice_plug::prelude::PluginApi;
use nice_plug_egui::baseview::{self, HandlerError};
use nice_plug_egui::{EguiEditorState, EguiNiceSettings, Frame, NiceEguiApp, create_egui_editor};

use super::dialogs::Dialogs;
use super::drag::DragAndDrop;
use super::handle::{Handle, IS_X11, Lifeline, Native, lifeline};
use super::keyboard::Keyboard;
use super::poller::{self, Poller};
use super::{App, theme};
use crate::bridge::Bridge;

type OnOpen = dyn Fn(&GuiContext) + Send;

/// In points, before magnification.
pub const SMALLEST: Vec2 = vec2(940.0, 580.0);
pub const USUAL: Vec2 = vec2(1100.0, 700.0);
pub const LARGEST: Vec2 = vec2(2560.0, 1440.0);

pub const ZOOM_PERCENTS: [u16; 5] = [100, 125, 150, 175, 200];

/// Keeps the framework's timer quiet where a [`Poller`] does its work.
const NEVER: Duration = Duration::from_secs(24 * 3600);

pub struct Window {
    bridge: Arc<Bridge>,
    /// They outlast an opening, since a dialog may.
    dialogs: Dialogs,
    /// The screen's pixels to a point, as last seen.
    screen_scale: Arc<AtomicF64>,
    /// Called with the host before each opening.
    pub on_open: Option<Box<OnOpen>>,
}

fn logical(size: Vec2) -> LogicalSize<f32> {
    LogicalSize::new(size.x, size.y)
}

impl Window {
    pub fn new(bridge: Arc<Bridge>) -> Self {
        Self { bridge, dialogs: Dialogs::default(), screen_scale: Arc::new(AtomicF64::new(1.0)), on_open: None }
    }

    /// The size and the magnification that were stored, within their limits.
    fn stored(&self) -> (Vec2, f32) {
        let view = self.bridge.params.stored.get().view;
        let size = view.size.map_or(USUAL, |size| Vec2::from(size.map(f32::from)));
        let percent = view.zoom_percent.filter(|percent| ZOOM_PERCENTS.contains(percent));
        (size.clamp(SMALLEST, LARGEST), f32::from(percent.unwrap_or(100)) / 100.0)
    }
}

impl Editor for Window {
    type Handle = Handle;

    fn spawn(
        &self,
        parent: Option<ParentWindowHandle>,
        wait_for_parent: bool,
        fallback_scale_factor: Option<f64>,
        gui_context: GuiContext,
        host: Option<HostMethods>,
    ) -> Result<SpawnedEditor<Self::Handle>, Box<dyn Error>> {
        self.on_open.iter().for_each(|on_open| on_open(&gui_context));
        let (size, zoom) = self.stored();
        let keyboard = (gui_context.plugin_api() != PluginApi::Standalone).then(Keyboard::default);
        let app = App::new(self.bridge.clone(), gui_context.clone(), self.dialogs.clone());
        let (lifeline, _thread_end) = lifeline();
        let lifeline = IS_X11.then_some(lifeline);
        let opening = Opening {
            app,
            zoom,
            keyboard,
            lifeline,
            poller: None,
            drag_and_drop: None,
            screen_scale: self.screen_scale.clone(),
        };
        // The window's own limits are fixed while it is open, so they must allow for any magnification.
        let limits = ResizeHint::resizable().with_min_logical_size(logical(SMALLEST));
        let settings = EguiNiceSettings::new().with_tile("Perde").with_resize_hint(limits);
        let settings = settings.with_repaint_poll_interval(if IS_X11 { NEVER } else { poller::INTERVAL });
        let state = EguiEditorState::from_size(logical(size), zoom);
        let editor = create_egui_editor(state, self.bridge.repaint.clone(), settings, opening).ok_or("no editor")?;
        // On X11 a window that is made with the host's scale draws at that scale, and is sized without it.
        let (scale_now, scale_later) =
            if IS_X11 { (None, fallback_scale_factor) } else { (fallback_scale_factor, None) };
        let SpawnedEditor { handle, window } = editor.spawn(parent, wait_for_parent, scale_now, gui_context, host)?;
        self.screen_scale.store(window.size().scale_factor, Relaxed);
        let handle = Handle { inner: handle, screen_scale: self.screen_scale.clone() };
        let window = Native { window, _thread_end };
        scale_later.into_iter().try_for_each(|scale| handle.set_fallback_scale_factor(scale, &window))?;
        Ok(SpawnedEditor { handle, window })
    }

    fn size(&self) -> NativeSize<u32> {
        let (size, zoom) = self.stored();
        NativeSize::from_size(logical(size * zoom).into(), self.screen_scale.load(Relaxed))
    }

    fn resize_hint(&self) -> ResizeHint {
        ResizeHint::resizable().with_min_logical_size(logical(SMALLEST * self.stored().1))
    }

    unsafe fn assume_standalone_in_process(&self) {
        // SAFETY: this method's contract is that function's, and the caller has promised it.
        unsafe { baseview::assume_standalone_in_process() }
    }
}

struct Opening {
    app: App,
    zoom: f32,
    /// `None` with no host.
    keyboard: Option<Keyboard>,
    /// Until the window's own thread takes it.
    lifeline: Option<Lifeline>,
    poller: Option<Poller>,
    /// From the first frame, when the window has its place in the host's.
    drag_and_drop: Option<DragAndDrop>,
    screen_scale: Arc<AtomicF64>,
}

impl NiceEguiApp for Opening {
    fn build(&mut self, context: Context, _: GuiContext, frame: &mut Frame) -> Result<(), HandlerError> {
        if let Some(lifeline) = self.lifeline.take() {
            lifeline.tie_to_this_thread();
        }
        self.app.dialogs.window = Some(frame.baseview_window().platform_handle());
        theme::install(&context);
        frame.set_clear_color(theme::WINDOW.into());
        Ok(())
    }

    fn ui(&mut self, ui: &mut Ui, frame: &mut Frame) {
        if IS_X11 && self.poller.is_none() {
            self.poller = Poller::start(frame.baseview_window().waker()).ok();
            // If the system gave no thread, this tries again.
            ui.ctx().request_repaint_after(poller::INTERVAL);
        }
        self.app.show(ui);
        let start = || DragAndDrop::start(frame.baseview_window().platform_handle(), &self.app.bridge);
        let drag_and_drop = self.drag_and_drop.get_or_insert_with(start);
        self.app.dragged.take().into_iter().for_each(|path| drag_and_drop.drag(path));
        self.keyboard.iter_mut().for_each(|keyboard| keyboard.share(ui.ctx(), frame.baseview_window()));
        self.screen_scale.store(frame.baseview_window().size().scale_factor, Relaxed);
        // For the one frame after a change of magnification, the window has not yet grown to match.
        let (zoom, size) = (ui.ctx().zoom_factor(), <[f32; 2]>::from(ui.ctx().content_rect().size()));
        let (size, stored) = (Some(size.map(|length| length.round() as u16)), &self.app.bridge.params.stored);
        if std::mem::replace(&mut self.zoom, zoom) == zoom && stored.get().view.size != size {
            stored.change(|stored| stored.view.size = size);
        }
    }
}
