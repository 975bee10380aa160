//! `cargo xtask fuzz SECONDS [TARGET...]`: runs the targets of `fuzz/` under libFuzzer.
//!
//! Only Perde's own crates are instrumented, with this program as Cargo's wrapper for them. That needs no nightly compiler, and no second build of the dependencies.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::workspace::{self, cargo};

const TARGETS: [&str; 17] = [
    "audio",
    "pitch-track",
    "praat",
    "note-table",
    "scala",
    "symbtr",
    "mu2",
    "notes",
    "midi",
    "osc",
    "dictionary",
    "state",
    "typed",
    "take",
    "kbm",
    "kept-scale",
    "uri-list",
];

const COVERAGE: [&str; 7] = [
    "--cfg=fuzzing",
    "-Copt-level=1",
    "-Cpasses=sancov-module",
    "-Cllvm-args=-sanitizer-coverage-level=3",
    "-Cllvm-args=-sanitizer-coverage-inline-8bit-counters",
    "-Cllvm-args=-sanitizer-coverage-pc-table",
    "-Cllvm-args=-sanitizer-coverage-trace-compares",
];

/// An input this small that takes this long, or this much memory, is a finding.
const LIMITS: [&str; 3] = ["-max_len=8500", "-timeout=20", "-rss_limit_mb=1024"];

/// Set while this program stands in for the compiler.
pub const INSTRUMENT: &str = "PERDE_INSTRUMENT";

/// Runs the compiler as Cargo asked, with coverage for every crate but a build script.
pub fn instrument(call: &[String]) -> Result<()> {
    let (compiler, arguments) = call.split_first().context("no compiler was named")?;
    let is_library = arguments.iter().any(|word| word.ends_with("lib.rs"));
    workspace::run(Command::new(compiler).args(arguments).args(if is_library { &COVERAGE[..] } else { &[] }))
}

pub fn run(seconds: &str, chosen: &[&str]) -> Result<()> {
    let seconds: u32 =
        seconds.parse().ok().filter(|&seconds| seconds > 0).context("give the seconds for each target")?;
    ensure!(chosen.iter().all(|name| TARGETS.contains(name)), "the targets are {}", TARGETS.join(", "));
    let (runtime, target) = (runtime()?, workspace::target()?);
    let (home, fuzzer) = (target.join("fuzz"), target.join("fuzz/fuzzer"));
    fs::create_dir_all(&home)?;
    workspace::run(
        cargo()
            .args(["rustc", "--package", "perde-fuzz", "--lib", "--crate-type", "staticlib"])
            .env("RUSTC_WORKSPACE_WRAPPER", std::env::current_exe()?)
            .env(INSTRUMENT, "1"),
    )?;
    let mut link = Command::new("c++");
    link.arg(runtime).arg(target.join("debug/libperde_fuzz.a")).args(["-Wl,--gc-sections", "-pthread", "-ldl", "-o"]);
    workspace::run(link.arg(&fuzzer))?;

    let mut failed = Vec::new();
    for name in if chosen.is_empty() { &TARGETS } else { chosen } {
        let (corpus, log) = (home.join(name), home.join(format!("{name}.log")));
        fs::create_dir_all(&corpus)?;
        let status = Command::new(&fuzzer)
            .env("PERDE_FUZZ", name)
            .args(LIMITS)
            .arg(format!("-max_total_time={seconds}"))
            .arg(format!("-artifact_prefix={}-", corpus.display()))
            .args([corpus, workspace::root().join("tests/samples")])
            .stderr(fs::File::create(&log)?)
            .status()?;
        println!("{name}: {}", String::from_utf8_lossy(&fs::read(&log)?).lines().last().unwrap_or_default());
        failed.extend((!status.success()).then_some(*name));
    }
    ensure!(failed.is_empty(), "{} failed; the logs and the inputs are in {}", failed.join(", "), home.display());
    Ok(())
}

/// The library that `LIBFUZZER` names, or else Debian's.
fn runtime() -> Result<PathBuf> {
    let debian = format!("/usr/lib/llvm-14/lib/clang/14.0.6/lib/linux/libclang_rt.fuzzer-{}.a", std::env::consts::ARCH);
    let library = PathBuf::from(std::env::var_os("LIBFUZZER").unwrap_or(debian.into()));
    ensure!(
        library.is_file(),
        "no libFuzzer: set LIBFUZZER to its .a file, or on Debian 12: apt-get install libclang-rt-14-dev g++"
    );
    Ok(library)
}
