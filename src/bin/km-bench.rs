//! Runs a suite of nets and machines under limits, and compares the answers with an oracle.

#[global_allocator]
static ALLOCATOR: dickson::cli::CountingAllocator = dickson::cli::CountingAllocator;

fn main() -> std::process::ExitCode {
    dickson::cli::km_bench()
}
