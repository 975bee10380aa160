//! A host's window on X11.

use std::process::Command;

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
    pub fn mouse(&self, [x, y]: [i32; 2], is_right: bool, is_down: Option<bool>) {
        let button = if is_right { "3" } else { "1" };
        match is_down {
            None => xdotool(&["mousemove", &x.to_string(), &y.to_string()]),
            Some(is_down) => xdotool(&[if is_down { "mousedown" } else { "mouseup" }, button]),
        }
    }

    pub fn press(&self, key: char) {
        xdotool(&["key", &if key == '\r' { "Return".to_owned() } else { key.to_string() }]);
    }
}

fn xdotool(arguments: &[&str]) {
    assert!(Command::new("xdotool").args(arguments).status().expect("xdotool is needed").success());
}
