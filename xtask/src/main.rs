//! The tasks behind `cargo xtask`. None links the `perde` library, so this program is quick to build.

mod demo;
mod eval;
mod fuzz;
mod install;
mod interop;
mod limits;
mod macos;
mod notices;
mod package;
mod training;
mod windows;
mod workspace;

use std::path::Path;
use std::process::ExitCode;

const USAGE: &str = "\
Usage: cargo xtask TASK

  demo [AUDIO]            Play a short phrase, or any audio file, through the real plugin, and write its MIDI
  bundle perde --release  Build target/bundled/Perde.clap and Perde.vst3
  install                 Build both, and copy them to your plugin folders
  package                 Build an archive of the plugins, the command line, the patch and the licences
  interop [CHECK...]      Check Perde against other people's programs
  windows [TESTS...]      Build for Windows, and run the tests, the editor and the command line under Wine
  limits                  Measure the command line's time and memory on large files, and past its limits
  recogniser DATA         Train the tonic and makam model and cross-validate it; with --figures, keep the model
  eval DATA [PART...]     Print the figures in the docs
  tracker DATA            Retrain the pitch tracker, and then the note network
  notes DATA              Retrain the note network alone
  strings                 Retrain the network that follows a melody among ringing strings
  chords DATA [PART...]   Retrain the network for chords, or the parts named
  trainers                Lint the Python, and run a few steps of its trainers on audio that they make
  fuzz SECONDS [NAME...]  Fuzz each reader, or those named, for that long
  makams SYMBTR           Count each makam's karar and scale in a folder of SymbTr scores
  notation SYMBTR         Count each makam's key signature, and the usuls, in the same

demo, install, package, interop, limits and trainers take --dev, to reuse the tests' build in place of a release build.";

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args_os().skip(1).map(|word| word.to_string_lossy().into()).collect();
    let dev = arguments.iter().any(|word| word == "--dev");
    let words: Vec<&str> = arguments.iter().map(String::as_str).filter(|word| *word != "--dev").collect();
    let result = match words[..] {
        _ if std::env::var_os(fuzz::INSTRUMENT).is_some() => fuzz::instrument(&arguments),
        ["help"] | [.., "--help" | "-h"] => {
            println!("{USAGE}");
            Ok(())
        }
        ["demo"] => demo::run(None, dev),
        ["demo", audio] => demo::run(Some(Path::new(audio)), dev),
        ["bundle" | "bundle-universal", ..] => nice_plug_xtask::main(),
        ["install"] => install::run(dev),
        ["package"] => package::run(dev),
        ["interop", ref checks @ ..] => interop::run(checks, dev),
        ["windows", ref tests @ ..] => windows::check(tests),
        ["limits"] => limits::run(dev),
        ["recogniser", data] => training::recogniser(Path::new(data), true, dev),
        ["recogniser", data, "--figures"] => training::recogniser(Path::new(data), false, dev),
        ["eval", data, ref parts @ ..] => eval::run(Path::new(data), parts),
        ["tracker", data] => training::tracker(Path::new(data)),
        ["strings"] => training::strings(),
        ["notes", data] => training::notes(Path::new(data)),
        ["chords", data, ref parts @ ..] => training::chords(Path::new(data), parts),
        ["trainers"] => training::check(dev),
        ["fuzz", seconds, ref targets @ ..] => fuzz::run(seconds, targets),
        [table @ ("makams" | "notation"), corpus] => training::run(true, table, &[corpus]),
        _ => {
            eprintln!("{USAGE}");
            return ExitCode::from(2);
        }
    };
    result.map_or_else(
        |error| {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}
