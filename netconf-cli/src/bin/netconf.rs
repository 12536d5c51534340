//! The `netconf` command.

fn main() -> std::process::ExitCode {
    netconf_cli::main()
}
