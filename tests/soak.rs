//! Runs the plugin through hours of random audio, automation, resets and refused events, faster than real time.
//!
//!     cargo test --release --test soak -- [HOURS] [SEED]

#[allow(dead_code, reason = "the tests use the rest")]
#[path = "plugin/rig/mod.rs"]
mod rig;

use std::error::Error;

use rig::signal::Random;
use rig::soak::Studio;

/// Memory is compared with what is in use after the first of these, by when the ten minutes of history are full.
const STRETCH_SECONDS: f64 = 1800.0;
/// The lists of takes and tempos come and go within this.
const FLAT_BYTES: isize = 1 << 20;

fn main() -> Result<(), Box<dyn Error>> {
    let mut arguments = std::env::args().skip(1);
    let hours: f64 = arguments.next().map_or(Ok(10.0), |text| text.parse())?;
    let mut random = Random::new(arguments.next().map_or(Ok(1), |text| text.parse())?);
    let (mut studio, mut first) = (Studio::default(), None);
    while studio.seconds < hours * 3600.0 {
        let bytes = studio.soak(STRETCH_SECONDS, &mut random);
        println!("{:5.2} h  {:7} notes  {:.2} MB", studio.seconds / 3600.0, studio.notes, bytes as f64 / 1e6);
        assert!(bytes - *first.get_or_insert(bytes) < FLAT_BYTES, "memory is growing");
    }
    println!("No stuck note, no allocation in process, flat memory.");
    Ok(())
}
