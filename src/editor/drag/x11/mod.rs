//! XDND, version 5, on a connection and a thread of its own. The framework's window names a window here as its proxy.

mod source;
mod target;

use std::error::Error;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender, TryRecvError};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use nice_plug_egui::baseview::PlatformHandle;
use raw_window_handle::{HasWindowHandle, RawWindowHandle};
use x11rb::NONE;
use x11rb::connection::Connection;
use x11rb::protocol::xproto::{
    Atom, AtomEnum, ClientMessageEvent, ConnectionExt, CreateWindowAux, EventMask, PropMode, Window, WindowClass,
};
use x11rb::rust_connection::RustConnection;
use x11rb::wrapper::ConnectionExt as _;

use super::Doorstep;

const VERSION: u32 = 5;
/// How often the pointer is looked at during a drag. The editor's window has grabbed it, so no event tells of it.
const GLANCE: Duration = Duration::from_millis(15);

/// Another program's window may go at any moment, so a failure only ends the step in hand.
type Attempt<T> = Result<T, Box<dyn Error>>;

x11rb::atom_manager! {
    Atoms: AtomsCookie {
        XdndAware, XdndProxy, XdndSelection, XdndTypeList, XdndActionCopy,
        XdndEnter, XdndPosition, XdndStatus, XdndLeave, XdndDrop, XdndFinished,
        TARGETS, WM_STATE, UriList: b"text/uri-list",
    }
}

struct Link {
    x11: RustConnection,
    atoms: Atoms,
    root: Window,
    /// It is never shown, and goes with the connection.
    own: Window,
}

impl Link {
    fn open() -> Attempt<Self> {
        let (x11, screen) = RustConnection::connect(None)?;
        let (atoms, root, own) = (Atoms::new(&x11)?.reply()?, x11.setup().roots[screen].root, x11.generate_id()?);
        x11.create_window(0, own, root, 0, 0, 1, 1, 0, WindowClass::INPUT_ONLY, 0, &CreateWindowAux::new())?;
        Ok(Self { x11, atoms, root, own })
    }

    /// Empty if the window has no such property.
    fn numbers(&self, window: Window, property: Atom) -> Attempt<Vec<u32>> {
        let reply = self.x11.get_property(false, window, property, AtomEnum::ANY, 0, 256)?.reply()?;
        Ok(reply.value32().into_iter().flatten().collect())
    }

    fn send(&self, to: Window, about: Window, kind: Atom, data: [u32; 5]) -> Attempt<()> {
        self.x11.send_event(false, to, EventMask::NO_EVENT, ClientMessageEvent::new(32, about, kind, data))?;
        Ok(self.x11.flush()?)
    }

    /// Most programs look for a target only among top-level windows. The host's is taken too, and given back, unless
    /// the host takes drops there itself.
    fn stand_in_for(&self, editor: Window) -> Attempt<Option<Window>> {
        let mut top = editor;
        loop {
            let parent = self.x11.query_tree(top)?.reply()?.parent;
            if [self.root, NONE].contains(&parent) || !self.numbers(top, self.atoms.WM_STATE)?.is_empty() {
                break;
            }
            top = parent;
        }
        let top = self.numbers(top, self.atoms.XdndAware)?.is_empty().then_some(top);
        for window in [self.own, editor].into_iter().chain(top) {
            self.x11.change_property32(PropMode::REPLACE, window, self.atoms.XdndAware, AtomEnum::ATOM, &[VERSION])?;
            self.x11.change_property32(
                PropMode::REPLACE,
                window,
                self.atoms.XdndProxy,
                AtomEnum::WINDOW,
                &[self.own],
            )?;
        }
        self.x11.flush()?;
        Ok(top)
    }

    fn give_back(&self, top: Window) -> Attempt<()> {
        self.x11.delete_property(top, self.atoms.XdndAware)?;
        Ok(self.x11.delete_property(top, self.atoms.XdndProxy)?.check()?)
    }

    /// Until `files` is closed, or the connection is lost.
    fn serve(&self, files: &Receiver<PathBuf>, doorstep: &Doorstep) -> Attempt<()> {
        let (mut source, mut target) = (source::Source::default(), target::Target::default());
        loop {
            match files.try_recv() {
                Ok(path) => _ = source.begin(self, &path),
                Err(TryRecvError::Disconnected) => return source.leave(self),
                Err(TryRecvError::Empty) => {}
            }
            let event =
                if source.is_dragging() { self.x11.poll_for_event()? } else { Some(self.x11.wait_for_event()?) };
            if let Some(event) = event {
                _ = (source.answer(self, &event), target.answer(self, &event, doorstep));
            } else {
                _ = source.follow(self);
                thread::sleep(GLANCE);
            }
        }
    }
}

/// Dropping it joins its thread.
pub struct System {
    link: Arc<Link>,
    running: Option<(Sender<PathBuf>, JoinHandle<()>)>,
}

impl System {
    pub(super) fn start(window: PlatformHandle, doorstep: Doorstep) -> Option<Self> {
        let RawWindowHandle::Xcb(editor) = window.window_handle().ok()?.as_raw() else { return None };
        let (link, (sender, files)) = (Arc::new(Link::open().ok()?), mpsc::channel());
        let theirs = link.clone();
        let work = move || {
            let top = theirs.stand_in_for(editor.window.get()).ok().flatten();
            _ = theirs.serve(&files, &doorstep);
            _ = top.map(|top| theirs.give_back(top));
        };
        let thread = thread::Builder::new().name("perde-drag".into()).spawn(work).ok()?;
        Some(Self { link, running: Some((sender, thread)) })
    }

    pub fn drag(&self, path: PathBuf) {
        _ = self.running.as_ref().map(|(files, _)| files.send(path));
        self.wake();
    }

    /// If the connection is lost, the thread has woken already.
    fn wake(&self) {
        _ = self.link.send(self.link.own, self.link.own, AtomEnum::NOTICE.into(), [0; 5]);
    }
}

impl Drop for System {
    fn drop(&mut self) {
        if let Some((files, thread)) = self.running.take() {
            drop(files);
            self.wake();
            // A thread that panicked has nothing left to clean up, and its panic must not reach the host.
            let _ = thread.join();
        }
    }
}
