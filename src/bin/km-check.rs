//! The `km-check` command.

fn main() -> std::process::ExitCode {
    dickson::cli::km_check()
}
