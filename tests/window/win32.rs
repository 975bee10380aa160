//! A host's window on Windows, whose screen must be set to 150 %.
//!
//! Each `unsafe` block calls the system with this thread's own windows, or with pointers to local values.

use std::path::{Path, PathBuf};
use std::ptr::{null, null_mut};

use clack_extensions::gui::Window;
use windows_sys::Win32::Foundation::{HWND, RECT};
use windows_sys::Win32::UI::HiDpi::{DPI_AWARENESS_CONTEXT_PER_MONITOR_AWARE, SetProcessDpiAwarenessContext};
use windows_sys::Win32::UI::Input::KeyboardAndMouse::*;
use windows_sys::Win32::UI::WindowsAndMessaging::*;
use windows_sys::w;

pub struct Desktop {
    window: HWND,
    keys: usize,
}

impl Desktop {
    pub const SCALE: f64 = 1.5;

    pub fn new() -> Self {
        // SAFETY: see above.
        unsafe {
            SetProcessDpiAwarenessContext(DPI_AWARENESS_CONTEXT_PER_MONITOR_AWARE);
            let (style, none) = (WS_POPUP | WS_VISIBLE | WS_CLIPCHILDREN, null_mut());
            let window =
                CreateWindowExW(0, w!("STATIC"), w!("Host"), style, 0, 0, 1650, 1050, none, none, none, null());
            SetFocus(window);
            Self { window, keys: 0 }
        }
    }

    pub fn parent(&self) -> Window<'static, 'static> {
        // SAFETY: the window is never destroyed.
        unsafe { Window::from_win32_hwnd(self.window) }
    }

    pub fn pump(&mut self) {
        let mut message = MSG::default();
        // SAFETY: see above. The editor may ask for frames without end, so the loop is bounded.
        unsafe {
            for _ in 0..50 {
                if PeekMessageW(&mut message, null_mut(), 0, 0, PM_REMOVE) != 0 {
                    self.keys += usize::from(message.message == WM_KEYDOWN && message.hwnd == self.window);
                    DispatchMessageW(&message);
                }
            }
        }
    }

    pub fn host_keys(&self) -> usize {
        self.keys
    }

    fn editor(&self) -> HWND {
        // SAFETY: see above.
        unsafe { GetWindow(self.window, GW_CHILD) }
    }

    pub fn editor_size(&self) -> Option<[u32; 2]> {
        let mut area = RECT::default();
        // SAFETY: see above.
        (unsafe { GetClientRect(self.editor(), &mut area) } != 0).then_some([area.right as u32, area.bottom as u32])
    }

    /// With `is_down` at `None` it only moves.
    pub fn mouse(&self, [x, y]: [i32; 2], is_right: bool, is_down: Option<bool>) {
        let message = match (is_down, is_right) {
            (None, _) => WM_MOUSEMOVE,
            (Some(is_down), false) => [WM_LBUTTONUP, WM_LBUTTONDOWN][usize::from(is_down)],
            (Some(is_down), true) => [WM_RBUTTONUP, WM_RBUTTONDOWN][usize::from(is_down)],
        };
        // SAFETY: see above.
        unsafe {
            SetCursorPos(x, y);
            PostMessageW(self.editor(), message, 0, (y << 16 | x) as isize);
        }
    }

    /// To whichever window has the focus, as the system would send it. A digit's code, and Return's, is its character.
    pub fn press(&self, key: char) {
        // SAFETY: see above.
        unsafe {
            let details = 1 | (MapVirtualKeyW(key.into(), MAPVK_VK_TO_VSC) as isize) << 16;
            for message in [WM_KEYDOWN, WM_CHAR, WM_KEYUP] {
                PostMessageW(GetFocus(), message, key as usize, details);
            }
        }
    }

    fn dialog(&self) -> Option<HWND> {
        // SAFETY: see above. The class is that of every dialog.
        unsafe { Some(FindWindowW(w!("#32770"), null())).filter(|&dialog| GetWindow(dialog, GW_OWNER) == self.window) }
    }

    pub fn has_dialog(&self) -> bool {
        self.dialog().is_some()
    }

    pub fn close_dialog(&self) {
        // SAFETY: see above.
        unsafe { PostMessageW(self.dialog().unwrap(), WM_COMMAND, IDCANCEL as usize, 0) };
    }
}

/// With the real pointer.
pub fn move_mouse([x, y]: [i32; 2]) {
    // SAFETY: it takes only numbers.
    unsafe {
        SetCursorPos(x - 1, y);
        mouse_event(MOUSEEVENTF_MOVE, 1, 0, 0, 0);
    }
}

pub fn hold_button(is_down: bool) {
    // SAFETY: it takes only numbers.
    unsafe { mouse_event(if is_down { MOUSEEVENTF_LEFTDOWN } else { MOUSEEVENTF_LEFTUP }, 0, 0, 0, 0) };
}

/// A window on a thread of its own, which offers a file to be dragged. The shell copies what is dropped on it.
pub struct Partner;

impl Partner {
    pub fn new(offered: &Path, inbox: &Path, left: i32) -> Self {
        let (offered, inbox) = (offered.to_owned(), inbox.to_owned());
        std::thread::spawn(move || Self::serve(offered, &inbox, left));
        Self
    }

    fn serve(offered: PathBuf, inbox: &Path, left: i32) {
        use raw_window_handle::{Win32WindowHandle, WindowHandle};
        use windows::Win32::System::Ole::{IDropTarget, OleInitialize, RegisterDragDrop};
        use windows::Win32::UI::Shell::{BHID_SFUIObject, IShellItem, SHCreateItemFromParsingName};
        // SAFETY: see above.
        unsafe {
            OleInitialize(None).unwrap();
            let (style, none) = (WS_POPUP | WS_VISIBLE, null_mut());
            let window =
                CreateWindowExW(0, w!("BUTTON"), w!("Partner"), style, left, 0, 200, 200, none, none, none, null());
            let folder: IShellItem = SHCreateItemFromParsingName(&windows_core::HSTRING::from(inbox), None).unwrap();
            let target: IDropTarget = folder.BindToHandler(None, &BHID_SFUIObject).unwrap();
            RegisterDragDrop(windows::Win32::Foundation::HWND(window), &target).unwrap();
            let handle = WindowHandle::borrow_raw(Win32WindowHandle::new((window as isize).try_into().unwrap()).into());
            let mut message = MSG::default();
            while GetMessageW(&mut message, none, 0, 0) > 0 {
                if message.message == WM_LBUTTONDOWN {
                    let item = drag::DragItem::Files(vec![offered.clone()]);
                    drag::start_drag(&handle, item, drag::Image::Raw(Vec::new()), |_, _| {}, Default::default())
                        .unwrap();
                } else {
                    DispatchMessageW(&message);
                }
            }
        }
    }
}
