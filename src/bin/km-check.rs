//! The `km-check` command.

#[global_allocator]
static ALLOCATOR: dickson::cli::CountingAllocator = dickson::cli::CountingAllocator;

fn main() -> std::process::ExitCode {
    dickson::cli::km_check()
}
