fn main() -> std::process::ExitCode {
    devsc::cli::atlasc::main()
}
