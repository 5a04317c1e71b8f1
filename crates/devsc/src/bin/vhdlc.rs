fn main() -> std::process::ExitCode {
    devsc::cli::driver(
        "vhdlc",
        "vhdl",
        "Compiles a VHDL or VHDL-AMS design to DEVS",
    )
}
