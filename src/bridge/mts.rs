//! The MTS-ESP master, which gives Perde's tuning to every client synth. Only the worker calls it.

use std::ffi::{CString, c_char, c_int, c_void};
use std::path::PathBuf;
use std::sync::Mutex;

use perde_tuning::{Hz, KeyMap, Keys, Scale};

use crate::params::{PerdeParams, lock};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum MtsState {
    #[default]
    Off,
    NoLibrary,
    /// Another master holds the place. It is taken when that one lets go.
    Taken,
    /// With this many clients.
    Master(usize),
}

/// The library's own functions, whose signatures are not quite those of ODDSound's header.
#[derive(Clone, Copy)]
struct Library {
    register: extern "C" fn(*const c_void),
    deregister: extern "C" fn(),
    has_master: extern "C" fn() -> bool,
    count_clients: extern "C" fn() -> c_int,
    set_tunings: unsafe extern "C" fn(*const f64),
    set_name: unsafe extern "C" fn(*const c_char),
}

impl Library {
    fn path() -> Option<PathBuf> {
        if cfg!(windows) {
            Some(PathBuf::from(std::env::var_os("CommonProgramFiles")?).join(r"MTS-ESP\LIBMTS.dll"))
        } else if cfg!(target_os = "macos") {
            Some("/Library/Application Support/MTS-ESP/libMTS.dylib".into())
        } else {
            Some("/usr/local/lib/libMTS.so".into())
        }
    }

    fn load() -> Option<Self> {
        // SAFETY: this is where the system's libMTS lies, and these are its signatures. It is never unloaded.
        unsafe {
            let file = libloading::Library::new(Self::path()?).ok()?;
            let library = Self {
                register: *file.get(b"MTS_RegisterMaster").ok()?,
                deregister: *file.get(b"MTS_DeregisterMaster").ok()?,
                has_master: *file.get(b"MTS_HasMaster").ok()?,
                count_clients: *file.get(b"MTS_GetNumClients").ok()?,
                set_tunings: *file.get(b"MTS_SetNoteTunings").ok()?,
                set_name: *file.get(b"MTS_SetScaleName").ok()?,
            };
            std::mem::forget(file);
            Some(library)
        }
    }
}

/// Dropping it lets go of the place.
#[derive(Default)]
pub struct Master {
    library: Option<Library>,
    is_registered: bool,
    /// What the clients were last given.
    given: Option<(Option<Scale>, Hz, Keys)>,
}

impl Master {
    /// Takes the place or lets it go, and passes on any change of tuning.
    pub fn update(&mut self, params: &PerdeParams) -> MtsState {
        /// So that two instances cannot both find the place free.
        static TURN: Mutex<()> = Mutex::new(());
        if !params.mts_esp.value() {
            self.let_go();
            return MtsState::Off;
        }
        self.library = self.library.or_else(Library::load);
        let (Some(library), _turn) = (self.library, lock(&TURN)) else { return MtsState::NoLibrary };
        if !self.is_registered {
            if (library.has_master)() {
                return MtsState::Taken;
            }
            (library.register)(std::ptr::null());
            self.is_registered = true;
        }
        let stored = params.stored.get();
        let tuning = params.tuning(stored.scale.as_deref());
        let wanted = (tuning.scale(), tuning.tonic, stored.keys);
        if self.given.as_ref() != Some(&wanted) {
            let map = wanted.0.as_ref().map(|scale| KeyMap::new(scale, tuning.tonic, stored.keys));
            let pitch =
                |key: u8| map.as_ref().map_or(Hz::from_midi_key(key.into()), |map| map.pitch(key)).0.clamp(1e-3, 1e6);
            let pitches: [f64; 128] = std::array::from_fn(|key| pitch(key as u8));
            let name: String = wanted.0.as_ref().map_or("12-TET", Scale::description).chars().take(60).collect();
            // SAFETY: the library copies 128 numbers, and a text that is shorter than its buffer of 256 bytes.
            unsafe {
                (library.set_tunings)(pitches.as_ptr());
                (library.set_name)(CString::new(name).unwrap_or_default().as_ptr());
            }
            self.given = Some(wanted);
        }
        MtsState::Master((library.count_clients)().try_into().unwrap_or(0))
    }

    fn let_go(&mut self) {
        self.given = None;
        if let (true, Some(library)) = (std::mem::take(&mut self.is_registered), self.library) {
            (library.deregister)();
        }
    }
}

impl Drop for Master {
    fn drop(&mut self) {
        self.let_go();
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::AtomicBool;
    use std::sync::atomic::Ordering::SeqCst;

    use nice_plug::prelude::Param;

    use super::*;

    static HELD: AtomicBool = AtomicBool::new(false);
    static A3: Mutex<f64> = Mutex::new(0.0);

    fn master() -> Master {
        extern "C" fn register(_: *const c_void) {
            HELD.store(true, SeqCst);
        }
        extern "C" fn deregister() {
            HELD.store(false, SeqCst);
        }
        extern "C" fn has_master() -> bool {
            HELD.load(SeqCst)
        }
        extern "C" fn count_clients() -> c_int {
            3
        }
        unsafe extern "C" fn set_tunings(pitches: *const f64) {
            // SAFETY: there are 128.
            *lock(&A3) = unsafe { *pitches.add(57) };
        }
        extern "C" fn set_name(_: *const c_char) {}
        Master {
            library: Some(Library { register, deregister, has_master, count_clients, set_tunings, set_name }),
            is_registered: false,
            given: None,
        }
    }

    #[test]
    fn a_second_master_waits_until_the_first_is_switched_off_or_removed() {
        let (params, mut first, mut second) = (PerdeParams::default(), master(), master());
        // SAFETY: the parameter outlives the call, and the test stands in for the host.
        let switch = |on: f32| unsafe { params.mts_esp.as_ptr()._internal_set_normalized_value(on) };
        switch(1.0);
        assert_eq!([first.update(&params), second.update(&params)], [MtsState::Master(3), MtsState::Taken]);
        assert_eq!(*lock(&A3), 220.0);
        drop(first);
        assert_eq!(second.update(&params), MtsState::Master(3));
        switch(0.0);
        assert_eq!((second.update(&params), HELD.load(SeqCst)), (MtsState::Off, false));
    }
}
