fn main() -> std::process::ExitCode {
    perde::run_standalone()
}
