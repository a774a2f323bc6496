//! The `ica-reach` command.

fn main() -> std::process::ExitCode {
    dickson::cli::ica_reach()
}
