//! The framework's open window, made to wait for its thread when it closes.
//!
//! On X11 the window has a thread of its own, which the framework does not always join. It would still be freeing its
//! graphics context while the host removed the plugin or quit.

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::Duration;

use atomic_float::AtomicF64;
use nice_plug::editor::dpi::NativeSize;
use nice_plug::editor::{EditorHandle, ParentWindowHandle};
use nice_plug_egui::{EguiEditorHandle, baseview};

pub const IS_X11: bool = cfg!(target_os = "linux");

/// Shorter gives up on a busy machine; longer holds the host up when a graphics driver hangs.
const LONGEST_WAIT: Duration = Duration::from_secs(3);

/// Lets a [`ThreadEnd`] go when it is dropped.
pub struct Lifeline(Sender<()>);

impl Lifeline {
    /// Keeps it until the calling thread ends.
    pub fn tie_to_this_thread(self) {
        thread_local!(static TIED: Cell<Option<Sender<()>>> = const { Cell::new(None) });
        TIED.set(Some(self.0));
    }
}

/// Dropping it waits for its [`Lifeline`] to go.
pub struct ThreadEnd(Receiver<()>);

impl Drop for ThreadEnd {
    fn drop(&mut self) {
        let _ = self.0.recv_timeout(LONGEST_WAIT);
    }
}

pub fn lifeline() -> (Lifeline, ThreadEnd) {
    let (sender, receiver) = mpsc::channel();
    (Lifeline(sender), ThreadEnd(receiver))
}

/// The fields drop in this order.
pub struct Native {
    pub window: baseview::Window,
    pub _thread_end: ThreadEnd,
}

pub struct Handle {
    pub inner: EguiEditorHandle,
    /// The screen's pixels to a point, by which the host is told the editor's size.
    pub screen_scale: Arc<AtomicF64>,
}

impl EditorHandle for Handle {
    type Window = Native;
    type Error = baseview::Error;

    fn run_until_closed(native: Native) -> Result<(), Self::Error> {
        EguiEditorHandle::run_until_closed(native.window)
    }

    fn set_parent(&self, parent: ParentWindowHandle, native: &Native) -> Result<(), Self::Error> {
        self.inner.set_parent(parent, &native.window)
    }

    fn show(&self, native: &Native) -> Result<(), Self::Error> {
        self.inner.show(&native.window)
    }

    fn hide(&self, native: &Native) -> Result<(), Self::Error> {
        self.inner.hide(&native.window)
    }

    fn set_size(&self, size: NativeSize<u32>, native: &Native) -> Result<(), Self::Error> {
        self.inner.set_size(size, &native.window)
    }

    fn host_main_thread_callback(&self, native: &Native) {
        self.inner.host_main_thread_callback(&native.window);
    }

    fn adjust_size(&self, size: NativeSize<u32>, native: &Native) -> Option<NativeSize<u32>> {
        self.inner.adjust_size(size, &native.window)
    }

    fn set_fallback_scale_factor(&self, scale: f64, native: &Native) -> Result<(), Self::Error> {
        let before = native.window.size();
        self.inner.set_fallback_scale_factor(scale, &native.window)?;
        // The system's own scale, where it has one, wins over the host's. On X11 only the size shows which has won.
        let after = native.window.size();
        if after.physical != before.physical || !IS_X11 {
            self.screen_scale.store(if IS_X11 { scale } else { after.scale_factor }, Relaxed);
        }
        Ok(())
    }

    fn state_changed(&self) {
        self.inner.state_changed();
    }

    fn param_value_changed(&self, id: &str, value: f32) {
        self.inner.param_value_changed(id, value);
    }

    fn param_modulation_changed(&self, id: &str, offset: f32) {
        self.inner.param_modulation_changed(id, offset);
    }
}
