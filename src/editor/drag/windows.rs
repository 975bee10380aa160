//! OLE's drag and drop. A target here takes the place of the framework's, which revokes it when the window closes.

use std::cell::Cell;
use std::ffi::OsString;
use std::os::windows::ffi::OsStringExt;
use std::path::PathBuf;

use nice_plug_egui::baseview::PlatformHandle;
use raw_window_handle::{HasWindowHandle, RawWindowHandle};
use windows::Win32::Foundation::{HWND, POINTL};
use windows::Win32::System::Com::{DVASPECT_CONTENT, FORMATETC, IDataObject, TYMED_HGLOBAL};
use windows::Win32::System::Ole::{
    CF_HDROP, DROPEFFECT, DROPEFFECT_COPY, DROPEFFECT_NONE, IDropTarget, IDropTarget_Impl, RegisterDragDrop,
    ReleaseStgMedium, RevokeDragDrop,
};
use windows::Win32::System::SystemServices::MODIFIERKEYS_FLAGS;
use windows::Win32::UI::Shell::{DragQueryFileW, HDROP};
use windows_core::{Ref, Result, implement};
use windows_sys::Win32::UI::WindowsAndMessaging::{KillTimer, PostMessageW, SetTimer, WM_LBUTTONUP};

use super::{Doorstep, start_drag};

/// Far from the numbers of the framework's timers, and beside the keyboard's.
const TIMER: usize = 0x5045_5210;

thread_local!(static WAITING: Cell<Option<(PlatformHandle, PathBuf)>> = const { Cell::new(None) });

pub struct System {
    handle: PlatformHandle,
    window: isize,
}

impl System {
    pub(super) fn start(handle: PlatformHandle, doorstep: Doorstep) -> Option<Self> {
        let RawWindowHandle::Win32(window) = handle.window_handle().ok()?.as_raw() else { return None };
        let (window, target) = (window.hwnd.get(), IDropTarget::from(Target { doorstep, has_files: Cell::new(false) }));
        // SAFETY: the window is open and is this thread's, on which the framework has started OLE.
        unsafe {
            _ = RevokeDragDrop(HWND(window as _));
            _ = RegisterDragDrop(HWND(window as _), &target);
        }
        Some(Self { handle, window })
    }

    /// By a timer, since a drag runs a message loop of its own, and the window is in the middle of a frame.
    pub fn drag(&self, path: PathBuf) {
        WAITING.set(Some((self.handle.clone(), path)));
        // SAFETY: the window is open and is this thread's. Its timers end with it.
        unsafe { SetTimer(self.window as _, TIMER, 0, Some(drag_now)) };
    }
}

unsafe extern "system" fn drag_now(window: *mut std::ffi::c_void, _: u32, timer: usize, _: u32) {
    // SAFETY: the system calls this on the window's thread. Posting to a window that has since closed only fails.
    unsafe {
        KillTimer(window, timer);
        WAITING.take().into_iter().for_each(|(handle, path)| start_drag(&handle, path));
        // The drag swallowed the button's release.
        PostMessageW(window, WM_LBUTTONUP, 0, 0);
    }
}

#[implement(IDropTarget)]
struct Target {
    doorstep: Doorstep,
    has_files: Cell<bool>,
}

fn paths(data: &IDataObject) -> Option<Vec<PathBuf>> {
    let format = FORMATETC {
        cfFormat: CF_HDROP.0,
        dwAspect: DVASPECT_CONTENT.0,
        lindex: -1,
        tymed: TYMED_HGLOBAL.0 as u32,
        ..Default::default()
    };
    // SAFETY: in this format the medium is a list of files in global memory, which is released after its last use.
    unsafe {
        let mut medium = data.GetData(&format).ok()?;
        let list = HDROP(medium.u.hGlobal.0);
        let path = |index: u32| {
            let mut name = vec![0; DragQueryFileW(list, index, None) as usize + 1];
            let length = DragQueryFileW(list, index, Some(&mut name)) as usize;
            PathBuf::from(OsString::from_wide(&name[..length.min(name.len())]))
        };
        let paths = (0..DragQueryFileW(list, u32::MAX, None)).map(path).collect();
        ReleaseStgMedium(&mut medium);
        Some(paths)
    }
}

impl Target {
    fn answer(&self, effect: *mut DROPEFFECT) -> Result<()> {
        // SAFETY: the system gives a place to write to, or null.
        if let Some(effect) = unsafe { effect.as_mut() } {
            *effect = if self.has_files.get() { DROPEFFECT_COPY } else { DROPEFFECT_NONE };
        }
        Ok(())
    }
}

impl IDropTarget_Impl for Target_Impl {
    fn DragEnter(
        &self,
        data: Ref<IDataObject>,
        _: MODIFIERKEYS_FLAGS,
        _: &POINTL,
        effect: *mut DROPEFFECT,
    ) -> Result<()> {
        self.has_files.set(data.as_ref().and_then(paths).is_some());
        self.answer(effect)
    }

    fn DragOver(&self, _: MODIFIERKEYS_FLAGS, _: &POINTL, effect: *mut DROPEFFECT) -> Result<()> {
        self.answer(effect)
    }

    fn DragLeave(&self) -> Result<()> {
        Ok(())
    }

    fn Drop(&self, data: Ref<IDataObject>, _: MODIFIERKEYS_FLAGS, _: &POINTL, effect: *mut DROPEFFECT) -> Result<()> {
        self.doorstep.leave(data.as_ref().and_then(paths).unwrap_or_default());
        self.answer(effect)
    }
}
