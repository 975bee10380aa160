//! Who has the keyboard: the host, unless a text field is open.
//!
//! The framework takes the focus at every click, and on X11 and Windows then drops the keys that egui has no use for.
//! On macOS it passes them on.

use nice_plug_egui::baseview::WindowContext;

#[derive(Default)]
pub struct Keyboard {
    /// `None` before the first frame.
    was_typing: Option<bool>,
}

impl Keyboard {
    /// Call it after each frame of a window that lies in a host's.
    pub fn share(&mut self, context: &egui::Context, window: &WindowContext) {
        let is_typing = context.text_edit_focused();
        let has_changed = self.was_typing.replace(is_typing) != Some(is_typing);
        let was_clicked = window.has_focus() && !context.input(|input| input.pointer.any_down());
        if has_changed || was_clicked && !is_typing {
            system::give(&window.platform_handle(), is_typing, window.has_focus());
        }
    }
}

#[cfg(target_os = "linux")]
mod system {
    use nice_plug_egui::baseview::PlatformHandle;
    use raw_window_handle::{HasDisplayHandle, HasWindowHandle, RawDisplayHandle, RawWindowHandle};
    use x11rb::protocol::xproto::{ChangeWindowAttributesAux, ConnectionExt, EventMask, InputFocus};
    use x11rb::xcb_ffi::XCBConnection;

    pub fn give(handle: &PlatformHandle, to_editor: bool, has_focus: bool) -> Option<()> {
        let (RawDisplayHandle::Xcb(display), RawWindowHandle::Xcb(window)) =
            (handle.display_handle().ok()?.as_raw(), handle.window_handle().ok()?.as_raw())
        else {
            return None;
        };
        // SAFETY: `handle` keeps the connection open, and this wrapper is told not to close it.
        let x11 = unsafe { XCBConnection::from_raw_xcb_connection(display.connection?.as_ptr(), false) }.ok()?;
        // A key goes to the window under the pointer even when its parent has the focus, unless it asks for none.
        let (window, keys) = (window.window.get(), EventMask::KEY_PRESS | EventMask::KEY_RELEASE);
        let others = x11.get_window_attributes(window).ok()?.reply().ok()?.your_event_mask.remove(keys);
        let events = ChangeWindowAttributesAux::new().event_mask(if to_editor { others | keys } else { others });
        x11.change_window_attributes(window, &events).ok()?.check().ok()?;
        if to_editor != has_focus {
            let owner = if to_editor { window } else { x11.query_tree(window).ok()?.reply().ok()?.parent };
            x11.set_input_focus(InputFocus::PARENT, owner, x11rb::CURRENT_TIME).ok()?.check().ok()?;
        }
        Some(())
    }
}

#[cfg(windows)]
mod system {
    use nice_plug_egui::baseview::PlatformHandle;
    use raw_window_handle::{HasWindowHandle, RawWindowHandle};
    use windows_sys::Win32::Foundation::HWND;
    use windows_sys::Win32::UI::Input::KeyboardAndMouse::SetFocus;
    use windows_sys::Win32::UI::WindowsAndMessaging::{GetParent, KillTimer, SetTimer};

    /// Far from the numbers of the framework's own timers.
    const TO_HOST: usize = 0x5045_5200;
    const TO_EDITOR: usize = TO_HOST + 1;

    /// By a timer, since a change of focus calls the window at once, and it is in the middle of a frame.
    pub fn give(handle: &PlatformHandle, to_editor: bool, has_focus: bool) -> Option<()> {
        let RawWindowHandle::Win32(window) = handle.window_handle().ok()?.as_raw() else { return None };
        let (window, timer) = (window.hwnd.get() as HWND, if to_editor { TO_EDITOR } else { TO_HOST });
        // SAFETY: the window is open and is this thread's. Its timers end with it, before the library can be unloaded.
        unsafe {
            KillTimer(window, TO_HOST);
            if to_editor != has_focus {
                SetTimer(window, timer, 0, Some(move_focus));
            }
        }
        Some(())
    }

    unsafe extern "system" fn move_focus(window: HWND, _: u32, timer: usize, _: u32) {
        // SAFETY: the system calls this on the window's thread, while the window exists.
        unsafe {
            KillTimer(window, timer);
            SetFocus(if timer == TO_EDITOR { window } else { GetParent(window) });
        }
    }
}

#[cfg(not(any(target_os = "linux", windows)))]
mod system {
    pub fn give(_: &nice_plug_egui::baseview::PlatformHandle, _to_editor: bool, _has_focus: bool) {}
}
