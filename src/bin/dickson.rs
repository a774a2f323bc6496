//! Runs a suite of nets and machines under limits, and compares the answers with an oracle.

fn main() -> std::process::ExitCode {
    dickson::cli::dickson()
}
