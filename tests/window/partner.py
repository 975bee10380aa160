"""Another program, in GTK: a file can be dragged out of its window, and what is dropped on it is copied to a folder."""

import shutil
import sys
from pathlib import Path

import gi

gi.require_versions({"Gdk": "3.0", "Gtk": "3.0"})
from gi.repository import Gdk, GLib, Gtk

offered, inbox, left = sys.argv[1:]


def receive(_widget, _context, _x, _y, data, _info, _time):
    for uri in data.get_uris():
        shutil.copy(GLib.filename_from_uri(uri)[0], inbox)


window, area = Gtk.Window(), Gtk.EventBox()
files = [Gtk.TargetEntry.new("text/uri-list", 0, 0)]
area.drag_source_set(Gdk.ModifierType.BUTTON1_MASK, files, Gdk.DragAction.COPY)
area.drag_dest_set(Gtk.DestDefaults.ALL, files, Gdk.DragAction.COPY)
area.connect("drag-data-get", lambda _widget, _context, data, _info, _time: data.set_uris([Path(offered).as_uri()]))
area.connect("drag-data-received", receive)
window.connect("map-event", lambda *_: print("ready", flush=True))
window.add(area)
window.set_default_size(200, 200)
window.move(int(left), 0)
window.show_all()
Gtk.main()
