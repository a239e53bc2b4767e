//! The `zonoscope` program.

fn main() -> std::process::ExitCode {
    zonoscope::internal::main()
}
