//! Files dragged out of the window and dropped into it. The framework offers egui neither.

#[cfg_attr(target_os = "linux", path = "x11/mod.rs")]
#[cfg_attr(windows, path = "windows.rs")]
#[cfg_attr(target_os = "macos", path = "macos.rs")]
mod system;

use std::path::PathBuf;
use std::sync::{Arc, Mutex, Weak};

use nice_plug_egui::baseview::PlatformHandle;

use crate::bridge::{Bridge, Job};
use crate::params::lock;

/// More would only push one another out of the list of takes.
const MOST_FILES: usize = 8;

/// Where dropped files go.
#[derive(Clone)]
struct Doorstep {
    bridge: Weak<Bridge>,
    /// The last file to be dragged out, which may be let go over this window again.
    own: Arc<Mutex<PathBuf>>,
}

impl Doorstep {
    fn leave(&self, paths: impl IntoIterator<Item = PathBuf>) {
        let (Some(bridge), own) = (self.bridge.upgrade(), lock(&self.own)) else { return };
        let others = paths.into_iter().filter(|path| path.file_name() != own.file_name());
        others.take(MOST_FILES).for_each(|path| bridge.request(Job::OpenAudio(path)));
    }
}

pub struct DragAndDrop {
    doorstep: Doorstep,
    /// `None` if the system would not have it. A take can still be saved, and a file opened.
    system: Option<system::System>,
}

impl DragAndDrop {
    pub fn start(window: PlatformHandle, bridge: &Arc<Bridge>) -> Self {
        let doorstep = Doorstep { bridge: Arc::downgrade(bridge), own: Arc::default() };
        Self { system: system::System::start(window, doorstep.clone()), doorstep }
    }

    /// Call it while the mouse button is down.
    pub fn drag(&self, path: PathBuf) {
        lock(&self.doorstep.own).clone_from(&path);
        self.system.iter().for_each(|system| system.drag(path.clone()));
    }
}

/// On Windows it returns when the drag is over. If it fails, the file has been written and the user told where.
#[cfg(any(windows, target_os = "macos"))]
fn start_drag(window: &PlatformHandle, path: PathBuf) {
    // The system may call into the drag's objects after the plugin has been removed.
    super::resident::stay_loaded();
    let (item, picture) = (drag::DragItem::Files(vec![path]), include_bytes!("../../../assets/drag.png"));
    let start =
        || drag::start_drag(window, item, drag::Image::Raw(picture.into()), |_, _| {}, drag::Options::default());
    // The crate unwraps what the system gives it, and a panic must not reach the host.
    let _ = std::panic::catch_unwind(std::panic::AssertUnwindSafe(start));
}
