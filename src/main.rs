//! The `perde` command.

fn main() -> std::process::ExitCode {
    perde::run_command_line()
}
