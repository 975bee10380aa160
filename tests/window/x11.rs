//! A host's window on X11.

use std::io::Read;
use std::path::Path;
use std::process::{Child, Command, Stdio};

use clack_extensions::gui::Window;
use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::{ConnectionExt, CreateWindowAux, EventMask, InputFocus, MapState, WindowClass};
use x11rb::rust_connection::RustConnection;

pub struct Desktop {
    x11: RustConnection,
    window: u32,
    keys: usize,
}

impl Desktop {
    pub const SCALE: f64 = 2.0;

    pub fn new() -> Self {
        let (x11, screen) = x11rb::connect(None).unwrap();
        let (window, root) = (x11.generate_id().unwrap(), x11.setup().roots[screen].root);
        let keys = CreateWindowAux::new().event_mask(EventMask::KEY_PRESS);
        x11.create_window(0, window, root, 0, 0, 2200, 1400, 0, WindowClass::INPUT_OUTPUT, 0, &keys).unwrap();
        x11.map_window(window).unwrap().check().unwrap();
        x11.set_input_focus(InputFocus::PARENT, window, x11rb::CURRENT_TIME).unwrap().check().unwrap();
        Self { x11, window, keys: 0 }
    }

    pub fn parent(&self) -> Window<'static, 'static> {
        Window::from_x11_handle(self.window.into())
    }

    pub fn pump(&mut self) {
        while let Some(event) = self.x11.poll_for_event().unwrap() {
            self.keys += usize::from(matches!(event, Event::KeyPress(_)));
        }
    }

    pub fn host_keys(&self) -> usize {
        self.keys
    }

    pub fn editor_size(&self) -> Option<[u32; 2]> {
        let editor = *self.x11.query_tree(self.window).ok()?.reply().ok()?.children.first()?;
        let is_shown = self.x11.get_window_attributes(editor).ok()?.reply().ok()?.map_state == MapState::VIEWABLE;
        let size = self.x11.get_geometry(editor).ok()?.reply().ok()?;
        is_shown.then_some([size.width.into(), size.height.into()])
    }

    /// With `is_down` at `None` it only moves.
    pub fn mouse(&self, place: [i32; 2], is_right: bool, is_down: Option<bool>) {
        match is_down {
            None => move_mouse(place),
            Some(is_down) => {
                xdotool(&[if is_down { "mousedown" } else { "mouseup" }, if is_right { "3" } else { "1" }])
            }
        }
    }

    pub fn press(&self, key: char) {
        xdotool(&["key", &if key == '\r' { "Return".to_owned() } else { key.to_string() }]);
    }
}

fn xdotool(arguments: &[&str]) {
    assert!(Command::new("xdotool").args(arguments).status().expect("xdotool is needed").success());
}

/// With the real pointer.
pub fn move_mouse([x, y]: [i32; 2]) {
    xdotool(&["mousemove", &x.to_string(), &y.to_string()]);
}

pub fn hold_button(is_down: bool) {
    xdotool(&[if is_down { "mousedown" } else { "mouseup" }, "1"]);
}

/// A window of GTK's, which offers a file to be dragged and copies what is dropped on it.
pub struct Partner(Child);

impl Partner {
    pub fn new(offered: &Path, inbox: &Path, left: i32) -> Self {
        let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/window/partner.py");
        // The system's own Python, since only that has GTK.
        let mut call = Command::new("/usr/bin/python3");
        let mut child =
            call.args([&script, offered, inbox]).arg(left.to_string()).stdout(Stdio::piped()).spawn().unwrap();
        child.stdout.as_mut().unwrap().read_exact(&mut [0; 6]).expect("python3-gi and gir1.2-gtk-3.0 are needed");
        Self(child)
    }
}

impl Drop for Partner {
    fn drop(&mut self) {
        let _ = (self.0.kill(), self.0.wait());
    }
}
