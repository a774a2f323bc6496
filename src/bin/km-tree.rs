//! The `km-tree` command.

fn main() -> std::process::ExitCode {
    dickson::cli::km_tree()
}
