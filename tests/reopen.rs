//! Opens and closes the real editor in a CLAP host while a phrase plays, and compares the MIDI with that of an instance
//! whose editor stays shut. It needs an X11 display with OpenGL.
//!
//!     xvfb-run -s '-screen 0 1280x800x24' cargo test --release --test reopen -- [OPENINGS]

#[cfg(target_os = "linux")]
#[allow(dead_code, reason = "the tests use the rest")]
#[path = "plugin/rig/mod.rs"]
mod rig;

#[cfg(not(target_os = "linux"))]
fn main() -> Result<(), &'static str> {
    Err("this host makes its window with X11, and so runs only on Linux")
}

#[cfg(target_os = "linux")]
fn main() -> Result<(), Box<dyn std::error::Error>> {
    x11::reopen(std::env::args().nth(1).map_or(Ok(100), |text| text.parse())?)
}

#[cfg(target_os = "linux")]
mod x11 {
    use std::error::Error;
    use std::time::{Duration, Instant};

    use clack_extensions::gui::Window;
    use x11rb::connection::Connection;
    use x11rb::protocol::xproto::{ConnectionExt, CreateWindowAux, ImageFormat, WindowClass};

    use crate::rig::allocations::{live_bytes, resources};
    use crate::rig::host::Host;
    use crate::rig::signal::phrase;

    const RATE: f64 = 48_000.0;
    const BLOCK: usize = 480;
    /// By then the history and the graphics driver have taken what they keep.
    const WARM_OPENINGS: usize = 10;
    /// One frame's meshes are larger than this.
    const FLAT_BYTES: isize = 100_000;
    const PATIENCE: Duration = Duration::from_secs(30);

    pub fn reopen(openings: usize) -> Result<(), Box<dyn Error>> {
        let (display, screen) = x11rb::connect(None)?;
        let (parent, root) = (display.generate_id()?, display.setup().roots[screen].root);
        let black = CreateWindowAux::new().background_pixel(0);
        display.create_window(0, parent, root, 0, 0, 1100, 700, 0, WindowClass::INPUT_OUTPUT, 0, &black)?;
        display.map_window(parent)?.check()?;
        let is_drawn = || -> Result<bool, Box<dyn Error>> {
            let strip = display.get_image(ImageFormat::Z_PIXMAP, parent, 0, 100, 400, 1, !0)?.reply()?.data;
            Ok(strip.chunks(4).any(|pixel| pixel != &strip[..4]))
        };

        let [mut watched, mut unwatched] = [(); 2].map(|_| Host::linked());
        [&mut watched, &mut unwatched].into_iter().for_each(|host| host.activate(RATE));
        let threads_before = resources()[0];
        let sung = phrase(RATE);
        let (mut blocks, mut events, mut warm) = (sung.chunks(BLOCK).cycle(), 0, None);
        let mut play = |watched: &mut Host| {
            for block in blocks.by_ref().take(5) {
                watched.process(block, block);
                unwatched.process(block, block);
            }
            assert!(watched.sent() == unwatched.sent(), "the editor changed the MIDI");
            events += watched.wire.sent.drain(..).count();
            unwatched.wire.sent.clear();
            std::thread::sleep(Duration::from_secs_f64(5.0 * BLOCK as f64 / RATE));
        };
        for opening in 1..=WARM_OPENINGS + openings {
            // SAFETY: the parent lasts as long as the connection, which outlives both hosts.
            unsafe { watched.make_editor(Window::from_x11_handle(parent.into()), 1.0) };
            // Some hosts show it at once, and some take their time.
            (0..opening % 3).for_each(|_| play(&mut watched));
            watched.show_editor();
            let deadline = Instant::now() + PATIENCE;
            while !is_drawn()? {
                assert!(Instant::now() < deadline, "opening {opening} was never drawn");
                play(&mut watched);
            }
            play(&mut watched);
            watched.close_editor();
            while is_drawn()? {
                assert!(Instant::now() < deadline, "opening {opening} never left the screen");
                play(&mut watched);
            }
            play(&mut watched);
            if opening.is_multiple_of(WARM_OPENINGS) {
                // The system lists a thread for a moment after it has ended.
                while Instant::now() < deadline && resources()[0] != threads_before {
                    play(&mut watched);
                }
                let [threads, files] = resources().map(Option::unwrap_or_default);
                println!("{opening:4} openings  {threads} threads  {files} files  {} bytes", live_bytes());
                warm.get_or_insert((live_bytes(), resources()));
            }
        }
        let (bytes, held) = warm.unwrap_or_default();
        assert!(live_bytes() - bytes < FLAT_BYTES && resources() == held, "the editor leaks");
        assert_eq!(watched.allocations, 0, "process allocated");
        println!("All {events} MIDI events were the same, and nothing was left behind.");
        Ok(())
    }
}
