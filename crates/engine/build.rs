//! Hands the recogniser's model to the compiler, or an empty one if the file has been removed for its terms' sake.

use std::io::{self, ErrorKind};
use std::path::PathBuf;
use std::{env, fs};

fn main() -> io::Result<()> {
    // The folder is watched and not the file, because a watched file that is missing rebuilds everything every time.
    println!("cargo::rerun-if-changed=../../assets");
    let model = match fs::read("../../assets/recogniser.bin") {
        Err(error) if error.kind() == ErrorKind::NotFound => Vec::new(),
        other => other?,
    };
    let folder = env::var_os("OUT_DIR").ok_or_else(|| io::Error::other("OUT_DIR is not set: build with cargo"))?;
    fs::write(PathBuf::from(folder).join("recogniser.bin"), model)
}
