//! A file on its way out.

use std::path::Path;
use std::time::{Duration, Instant};

use perde_formats::files::uri_list;
use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::{
    Atom, AtomEnum, ConnectionExt, EventMask, KeyButMask, PropMode, SELECTION_NOTIFY_EVENT, SelectionNotifyEvent,
    SelectionRequestEvent, Window,
};
use x11rb::wrapper::ConnectionExt as _;
use x11rb::{CURRENT_TIME, NONE};

use super::{Attempt, Link, VERSION};

/// How long a target may take to say whether it will have the file.
const PATIENCE: Duration = Duration::from_secs(2);

/// The window under the pointer.
struct Over {
    window: Window,
    /// The window that takes its messages.
    proxy: Window,
    /// The last place that it was told of, and when, until it has answered.
    told: Option<u32>,
    asked_at: Option<Instant>,
    accepts: bool,
}

impl Over {
    fn tell(&self, link: &Link, kind: Atom, [a, b, c, d]: [u32; 4]) -> Attempt<()> {
        link.send(self.proxy, self.window, kind, [link.own, a, b, c, d])
    }
}

#[derive(Default)]
pub struct Source {
    /// It outlasts the drag, since a target asks for it after the drop.
    uris: String,
    is_dragging: bool,
    over: Option<Over>,
}

impl Source {
    pub fn is_dragging(&self) -> bool {
        self.is_dragging
    }

    pub fn begin(&mut self, link: &Link, path: &Path) -> Attempt<()> {
        self.leave(link)?;
        link.x11.set_selection_owner(link.own, link.atoms.XdndSelection, CURRENT_TIME)?;
        (self.uris, self.is_dragging) = (uri_list::of(path), true);
        Ok(())
    }

    pub fn leave(&mut self, link: &Link) -> Attempt<()> {
        self.over.take().map_or(Ok(()), |over| over.tell(link, link.atoms.XdndLeave, [0; 4]))
    }

    pub fn follow(&mut self, link: &Link) -> Attempt<()> {
        let (pointer, atoms) = (link.x11.query_pointer(link.root)?.reply()?, &link.atoms);
        let is_down = pointer.mask.contains(KeyButMask::BUTTON1);
        let is_waiting = |over: &Over| over.asked_at.is_some_and(|asked| asked.elapsed() < PATIENCE);
        if is_down || !self.over.as_ref().is_some_and(is_waiting) {
            let under = target_at(link, pointer.root_x, pointer.root_y).unwrap_or(None);
            if under.map(|(window, ..)| window) != self.over.as_ref().map(|over| over.window) {
                self.leave(link)?;
                if let Some((window, proxy, version)) = under {
                    let over = self.over.insert(Over { window, proxy, told: None, asked_at: None, accepts: false });
                    over.tell(link, atoms.XdndEnter, [version.min(VERSION) << 24, atoms.UriList, NONE, NONE])?;
                }
            }
        }
        let place = u32::from(pointer.root_x as u16) << 16 | u32::from(pointer.root_y as u16);
        match &mut self.over {
            Some(over) if is_waiting(over) => {}
            Some(over) if over.told.is_none() || is_down && over.told != Some(place) => {
                (over.told, over.asked_at) = (Some(place), Some(Instant::now()));
                over.tell(link, atoms.XdndPosition, [0, place, CURRENT_TIME, atoms.XdndActionCopy])?;
            }
            _ if is_down => {}
            over => {
                self.is_dragging = false;
                if let Some(over) = over.take() {
                    over.tell(
                        link,
                        if over.accepts { atoms.XdndDrop } else { atoms.XdndLeave },
                        [0, CURRENT_TIME, 0, 0],
                    )?;
                }
            }
        }
        Ok(())
    }

    pub fn answer(&mut self, link: &Link, event: &Event) -> Attempt<()> {
        match (event, &mut self.over) {
            (Event::ClientMessage(message), Some(over)) if message.type_ == link.atoms.XdndStatus => {
                let [from, flags, ..] = message.data.as_data32();
                if [over.window, over.proxy].contains(&from) {
                    (over.asked_at, over.accepts) = (None, flags & 1 == 1);
                }
                Ok(())
            }
            (Event::SelectionRequest(request), _) => self.hand_over(link, request),
            _ => Ok(()),
        }
    }

    fn hand_over(&self, link: &Link, request: &SelectionRequestEvent) -> Attempt<()> {
        let (Link { x11, atoms, .. }, SelectionRequestEvent { time, requestor, selection, target, mut property, .. }) =
            (link, *request);
        if target == atoms.UriList {
            x11.change_property8(PropMode::REPLACE, requestor, property, target, self.uris.as_bytes())?;
        } else if target == atoms.TARGETS {
            x11.change_property32(PropMode::REPLACE, requestor, property, AtomEnum::ATOM, &[target, atoms.UriList])?;
        } else {
            property = NONE;
        }
        let reply = SelectionNotifyEvent {
            response_type: SELECTION_NOTIFY_EVENT,
            sequence: 0,
            time,
            requestor,
            selection,
            target,
            property,
        };
        x11.send_event(false, requestor, EventMask::NO_EVENT, reply)?;
        Ok(x11.flush()?)
    }
}

/// The outermost window at a point that takes drops, with its proxy and its version.
fn target_at(link: &Link, x: i16, y: i16) -> Attempt<Option<(Window, Window, u32)>> {
    let mut window = link.root;
    loop {
        window = link.x11.translate_coordinates(link.root, window, x, y)?.reply()?.child;
        if window == NONE {
            return Ok(None);
        }
        let proxy = link.numbers(window, link.atoms.XdndProxy)?.first().copied().unwrap_or(window);
        if let Some(&version) = link.numbers(proxy, link.atoms.XdndAware)?.first() {
            return Ok((proxy != link.own).then_some((window, proxy, version)));
        }
    }
}
