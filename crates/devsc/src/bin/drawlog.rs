fn main() -> std::process::ExitCode {
    devsc::cli::drawlog::main()
}
