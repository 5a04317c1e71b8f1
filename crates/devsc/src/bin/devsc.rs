fn main() -> std::process::ExitCode {
    devsc::cli::main()
}
