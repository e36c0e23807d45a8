//! The `splinestitch` command.

fn main() -> std::process::ExitCode {
    splinestitch_cli::run()
}
