fn main() -> std::process::ExitCode {
    devsc::cli::driver("mocc", "modelica", "Compiles a Modelica model to DEVS")
}
