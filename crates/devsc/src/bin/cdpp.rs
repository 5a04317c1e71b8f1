fn main() -> std::process::ExitCode {
    devsc::cli::cdpp::main()
}
