//! AppKit's drag and drop. A clear view over the framework's takes the drops, and lets the mouse through.

use std::path::PathBuf;

use nice_plug_egui::baseview::PlatformHandle;
use objc2::rc::Retained;
use objc2::runtime::ProtocolObject;
use objc2::{DefinedClass, MainThreadMarker, MainThreadOnly, define_class, msg_send};
use objc2_app_kit::{NSAutoresizingMaskOptions, NSDragOperation, NSDraggingInfo, NSPasteboardTypeFileURL, NSView};
use objc2_foundation::{NSArray, NSPoint, NSURL};
use raw_window_handle::{HasWindowHandle, RawWindowHandle};

use super::{Doorstep, start_drag};
use crate::editor::resident::stay_loaded;

define_class!(
    // SAFETY: a view may be subclassed, and each method has the signature of the one that it overrides.
    #[unsafe(super(NSView))]
    #[thread_kind = MainThreadOnly]
    #[ivars = Doorstep]
    struct Pane;

    impl Pane {
        #[unsafe(method(hitTest:))]
        fn hit_test(&self, _: NSPoint) -> *mut NSView {
            std::ptr::null_mut()
        }

        #[unsafe(method(draggingEntered:))]
        fn dragging_entered(&self, _: &ProtocolObject<dyn NSDraggingInfo>) -> NSDragOperation {
            NSDragOperation::Copy
        }

        #[unsafe(method(performDragOperation:))]
        fn perform_drag_operation(&self, drag: &ProtocolObject<dyn NSDraggingInfo>) -> bool {
            self.ivars().leave(paths(drag));
            true
        }
    }
);

fn paths(drag: &ProtocolObject<dyn NSDraggingInfo>) -> Vec<PathBuf> {
    // SAFETY: AppKit's constant is never written.
    let kind = unsafe { NSPasteboardTypeFileURL };
    let items = drag.draggingPasteboard().pasteboardItems().unwrap_or_default();
    let urls = items.iter().filter_map(|item| NSURL::URLWithString(&*item.stringForType(kind)?)?.filePathURL());
    urls.filter_map(|url| Some(url.path()?.to_string().into())).collect()
}

/// The framework's view holds the pane, and frees it.
pub struct System(PlatformHandle);

impl System {
    pub(super) fn start(handle: PlatformHandle, doorstep: Doorstep) -> Option<Self> {
        let RawWindowHandle::AppKit(window) = handle.window_handle().ok()?.as_raw() else { return None };
        // A class cannot be taken back, so its code must stay.
        stay_loaded();
        let pane = Pane::alloc(MainThreadMarker::new()?).set_ivars(doorstep);
        // SAFETY: the view is open, this is the main thread, and that is a view's designated initialiser.
        unsafe {
            let view = window.ns_view.cast::<NSView>().as_ref();
            let pane: Retained<Pane> = msg_send![super(pane), initWithFrame: view.bounds()];
            pane.setAutoresizingMask(
                NSAutoresizingMaskOptions::ViewWidthSizable | NSAutoresizingMaskOptions::ViewHeightSizable,
            );
            pane.registerForDraggedTypes(&NSArray::from_slice(&[NSPasteboardTypeFileURL]));
            view.unregisterDraggedTypes();
            view.addSubview(&pane);
        }
        Some(Self(handle))
    }

    pub fn drag(&self, path: PathBuf) {
        start_drag(&self.0, path);
    }
}
