fn main() -> std::process::ExitCode {
    devsc::cli::driver(
        "fsmc",
        "fsm",
        "Compiles a state machine to DEVS: .fsm, DOT, KISS2 or JFLAP.",
    )
}
