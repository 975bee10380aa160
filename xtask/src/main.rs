//! The tasks behind `cargo xtask`.

mod makams;
mod notation;

use std::path::Path;

fn main() -> anyhow::Result<()> {
    let args: Vec<String> = std::env::args().skip(1).collect();
    match args.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["makams", corpus] => makams::run(Path::new(corpus)),
        ["notation", corpus] => notation::run(Path::new(corpus)),
        _ => nice_plug_xtask::main(),
    }
}
