fn main() -> std::process::ExitCode {
    devsc::cli::driver(
        "pnc",
        "petri",
        "Compiles a timed Petri net to DEVS: .pn, PNML, TAPAAL or Tina.",
    )
}
