//! The command line: one file for each command, over what they share.
//!
//! The `perde` crate has the program, and the promised entry point.

mod batch;
mod cautions;
mod chords;
mod console;
mod convert;
mod decode;
mod failure;
mod identify;
mod input;
#[cfg(unix)]
mod interrupt;
mod karar;
mod learn;
mod options;
mod pitch;
mod render;
mod scale;
mod score_options;
mod stats;
mod transcribe;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};
use failure::Failure;

/// Singing or playing in, microtonal MIDI out, for Turkish makam music.
#[derive(Parser)]
#[command(
    name = "perde",
    version,
    after_help = "\
Example:
  perde transcribe taksim.wav -o taksim.mid

Exit status: 0 on success, 1 on a bad file, 2 on a bad call."
)]
struct Call {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Transcribe(transcribe::Transcribe),
    Pitch(pitch::Pitch),
    Identify(identify::Identify),
    Scale(scale::Scale),
    Learn(learn::Learn),
    Convert(convert::Convert),
    Render(render::Render),
    Stats(stats::Stats),
    Decode(decode::Decode),
    /// Print a completion script for a shell
    #[command(after_help = "Example:\n  perde completions bash > ~/.local/share/bash-completion/completions/perde")]
    Completions {
        shell: clap_complete::Shell,
    },
}

/// Runs the `perde` command on this process's arguments, and gives its exit status.
///
/// It takes over the process's handling of interrupts, so call it once, from `main`.
pub fn run_command_line() -> ExitCode {
    // Windows' shells leave `*.wav` for the program to expand.
    run(wild::args_os())
}

/// As [`run_command_line`], on other arguments.
pub fn run(arguments: impl Iterator<Item = std::ffi::OsString>) -> ExitCode {
    let call = Call::parse_from(arguments);
    #[cfg(unix)]
    interrupt::watch();
    let result = match call.command {
        Command::Transcribe(command) => command.run(),
        Command::Pitch(command) => command.run(),
        Command::Identify(command) => command.run(),
        Command::Scale(command) => command.run(),
        Command::Learn(command) => command.run(),
        Command::Convert(command) => command.run(),
        Command::Render(command) => command.run(),
        Command::Stats(command) => command.run(),
        Command::Decode(command) => command.run(),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Call::command(), "perde", &mut script);
            console::print(script)
        }
    };
    ExitCode::from(result.map_or_else(Failure::report, |()| 0))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_command_has_examples_and_each_is_a_valid_call() {
        Call::command().debug_assert();
        for command in Call::command().get_subcommands() {
            let help = command.get_after_help().or(command.get_after_long_help()).map(ToString::to_string);
            let help = help.unwrap_or_default();
            let examples: Vec<_> = help.lines().map(str::trim).filter(|line| line.starts_with("perde ")).collect();
            assert!(!examples.is_empty(), "{} has no example", command.get_name());
            for example in examples {
                let words = example.split_whitespace().take_while(|word| ![">", "|", "#"].contains(word));
                assert!(Call::try_parse_from(words).is_ok(), "{example}");
            }
        }
    }
}
