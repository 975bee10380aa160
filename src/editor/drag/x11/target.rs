//! Files on their way in.

use perde_formats::files::uri_list;
use x11rb::NONE;
use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::{AtomEnum, ConnectionExt, Window};

use super::{Attempt, Doorstep, Link};

#[derive(Default)]
pub struct Target {
    has_files: bool,
    /// The source and the window that it dropped on, until the names have come.
    dropped: Option<(Window, Window)>,
}

impl Target {
    pub(super) fn answer(&mut self, link: &Link, event: &Event, doorstep: &Doorstep) -> Attempt<()> {
        let Link { x11, atoms, own, .. } = link;
        let verdict = |is_taken: bool| [u32::from(is_taken), if is_taken { atoms.XdndActionCopy } else { NONE }];
        match event {
            Event::ClientMessage(message) => {
                let ([source, flags, rest @ ..], window) = (message.data.as_data32(), message.window);
                if message.type_ == atoms.XdndEnter {
                    let kinds = if flags & 1 == 1 { link.numbers(source, atoms.XdndTypeList)? } else { rest.into() };
                    self.has_files = kinds.contains(&atoms.UriList);
                } else if message.type_ == atoms.XdndPosition {
                    let [accepts, action] = verdict(self.has_files);
                    link.send(source, source, atoms.XdndStatus, [window, accepts, 0, 0, action])?;
                } else if message.type_ == atoms.XdndDrop {
                    self.dropped = Some((source, window));
                    x11.convert_selection(*own, atoms.XdndSelection, atoms.UriList, atoms.XdndSelection, rest[0])?;
                    x11.flush()?;
                }
            }
            Event::SelectionNotify(_) => {
                let Some((source, window)) = self.dropped.take() else { return Ok(()) };
                let words = (uri_list::MOST_BYTES / 4) as u32;
                let list = x11.get_property(true, *own, atoms.XdndSelection, AtomEnum::ANY, 0, words)?.reply()?;
                let paths = uri_list::paths(&list.value);
                let [is_taken, action] = verdict(!paths.is_empty());
                doorstep.leave(paths);
                link.send(source, source, atoms.XdndFinished, [window, is_taken, action, 0, 0])?;
            }
            _ => {}
        }
        Ok(())
    }
}
