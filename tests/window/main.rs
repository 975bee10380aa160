//! The real editor in a host's window: its size on a scaled screen, who gets the keys, files dragged in and out, and a
//! dialog that outlives it.
//! It needs a display with OpenGL, and on Linux `xdotool` and GTK for Python.
//!
//!     xvfb-run -s '-screen 0 2600x1600x24' cargo test --test window

#[allow(dead_code, reason = "the tests use the rest")]
#[path = "../plugin/rig/mod.rs"]
mod rig;
#[cfg(any(target_os = "linux", windows))]
#[cfg_attr(target_os = "linux", path = "x11.rs")]
#[cfg_attr(windows, path = "win32.rs")]
mod system;

#[cfg(not(any(target_os = "linux", windows)))]
fn main() -> Result<(), &'static str> {
    Err("this host makes its window only on Linux and Windows")
}

#[cfg(any(target_os = "linux", windows))]
fn main() {
    checks::run();
}

#[cfg(any(target_os = "linux", windows))]
mod checks {
    use std::time::{Duration, Instant};

    use crate::rig::host::Host;
    use crate::rig::signal::{above, melody};
    use crate::system::{Desktop, Partner, hold_button, move_mouse};

    /// In points of the editor at its usual size.
    const STAGE: [f64; 2] = [500.0, 300.0];
    const EXPRESSION: [f64; 2] = [900.0, 620.0];
    const DRAG_MIDI: [f64; 2] = [770.0, 666.0];
    const PARTNER: [f64; 2] = [1150.0, 40.0];
    #[cfg(windows)]
    const LOAD_SCALA: [f64; 2] = [580.0, 560.0];

    struct Studio {
        host: Host,
        desktop: Desktop,
    }

    impl Studio {
        fn new(mut host: Host) -> Self {
            host.activate(48_000.0);
            Self { host, desktop: Desktop::new() }
        }

        fn wait(&mut self, seconds: f64) {
            let end = Instant::now() + Duration::from_secs_f64(seconds);
            while Instant::now() < end {
                self.host.rest(0.01);
                self.desktop.pump();
                std::thread::sleep(Duration::from_millis(10));
            }
        }

        #[track_caller]
        fn until(&mut self, what: &str, mut holds: impl FnMut(&mut Self) -> bool) {
            let deadline = Instant::now() + Duration::from_secs(40);
            while !holds(self) {
                assert!(Instant::now() < deadline, "{what}: it never happened");
                self.wait(0.3);
            }
            println!("{what}: ok");
        }

        /// Gives the size that the host was told.
        fn open(&mut self) -> [u32; 2] {
            // SAFETY: the desktop's window is never destroyed.
            let size = unsafe { self.host.make_editor(self.desktop.parent(), Desktop::SCALE) };
            self.host.show_editor();
            self.until("the editor opens", |studio| studio.desktop.editor_size().is_some());
            self.wait(2.0);
            [size.width, size.height]
        }

        fn click(&mut self, point: [f64; 2], is_right: bool) {
            for is_down in [None, Some(true), Some(false)] {
                self.desktop.mouse(point.map(|points| (points * Desktop::SCALE) as i32), is_right, is_down);
                self.wait(0.1);
            }
            self.wait(1.0);
        }

        /// From another thread, since on Windows this one is held while the editor drags.
        fn drag(&mut self, from: [f64; 2], to: [f64; 2]) {
            let hand = std::thread::spawn(move || {
                for step in 0..=22 {
                    let share = (f64::from(step - 1) / 19.0).clamp(0.0, 1.0);
                    move_mouse(
                        [0, 1].map(|axis| ((from[axis] + share * (to[axis] - from[axis])) * Desktop::SCALE) as i32),
                    );
                    if step == 1 || step == 22 {
                        hold_button(step == 1);
                    }
                    std::thread::sleep(Duration::from_millis(200));
                }
            });
            while !hand.is_finished() {
                self.wait(0.1);
            }
            self.wait(2.0);
        }

        fn host_gets_a_key(&mut self) -> bool {
            let before = self.desktop.host_keys();
            self.desktop.press('5');
            self.wait(0.3);
            self.desktop.host_keys() > before
        }
    }

    pub fn run() {
        let home = tempfile::tempdir().unwrap();
        for name in ["HOME", "USERPROFILE"] {
            // SAFETY: there is no other thread yet.
            unsafe { std::env::set_var(name, home.path()) };
        }
        let mut studio = Studio::new(Host::built());
        let size = [1100.0, 700.0].map(|points| (points * Desktop::SCALE) as u32);
        for opening in 1..=3 {
            assert_eq!((studio.open(), studio.desktop.editor_size()), (size, Some(size)), "opening {opening}");
            studio.host.close_editor();
            studio.until("the editor closes", |studio| studio.desktop.editor_size().is_none());
        }

        studio.open();
        studio.click(STAGE, false);
        studio.until("after a click the host gets the keys", Studio::host_gets_a_key);
        studio.until("a text field takes them", |studio| {
            studio.click(EXPRESSION, true);
            !studio.host_gets_a_key()
        });
        studio.desktop.press('\r');
        studio.until("what was typed arrives", |studio| studio.host.text("Expression") == "5 %");
        studio.until("the host gets them back", Studio::host_gets_a_key);
        drag_in_and_out(&mut studio, home.path());
        studio.host.close_editor();
        #[cfg(windows)]
        unload_under_a_dialog();
    }

    fn drag_in_and_out(studio: &mut Studio, home: &std::path::Path) {
        let (audio, inbox) = (home.join("şarkı 1.wav"), tempfile::tempdir().unwrap());
        let spec = hound::WavSpec {
            channels: 1,
            sample_rate: 16_000,
            bits_per_sample: 32,
            sample_format: hound::SampleFormat::Float,
        };
        let mut file = hound::WavWriter::create(&audio, spec).unwrap();
        let sung = melody(16_000.0, [0.0, 5.0, 17.0, 22.0].map(|commas| above(220.0, commas)));
        sung.into_iter().for_each(|sample| file.write_sample(sample).unwrap());
        file.finalize().unwrap();
        let _partner = Partner::new(&audio, inbox.path(), (1120.0 * Desktop::SCALE) as i32);

        let (written, received) = (home.join("Perde Takes/şarkı 1.mid"), inbox.path().join("şarkı 1.mid"));
        studio.wait(1.0);
        studio.drag(PARTNER, STAGE);
        studio.wait(2.0);
        studio.drag(DRAG_MIDI, PARTNER);
        studio.until("a dropped file becomes a take", |_| written.exists());
        studio.until("the take is dragged to another program", |_| {
            std::fs::read(&received).ok() == std::fs::read(&written).ok()
        });
        let bytes = std::fs::read(received).unwrap();
        let key = |event: &midly::TrackEvent| match event.kind {
            midly::TrackEventKind::Midi { message: midly::MidiMessage::NoteOn { key, .. }, .. } => Some(key.as_int()),
            _ => None,
        };
        assert_eq!(
            Vec::from_iter(midly::Smf::parse(&bytes).unwrap().tracks.concat().iter().filter_map(key)),
            [57, 58, 61, 62]
        );
    }

    #[cfg(windows)]
    fn unload_under_a_dialog() {
        // A copy, since the first stays loaded.
        let folder = tempfile::tempdir().unwrap();
        let library = folder.path().join("copy.clap");
        std::fs::copy(crate::rig::host::library(), &library).unwrap();
        let mut studio = Studio::new(Host::of_library(&library));
        studio.open();
        studio.until("a dialog opens, owned by the host's window", |studio| {
            studio.click(LOAD_SCALA, false);
            studio.wait(3.0);
            studio.desktop.has_dialog()
        });
        studio.host.close_editor();
        let Studio { host, desktop } = studio;
        drop(host);
        desktop.close_dialog();
        let mut after = Studio { host: Host::built(), desktop };
        after.host.activate(48_000.0);
        after.until("it closes after the plugin has gone", |studio| !studio.desktop.has_dialog());
        after.wait(2.0);
    }
}
