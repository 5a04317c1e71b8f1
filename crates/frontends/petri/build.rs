fn main() -> Result<(), Box<dyn std::error::Error>> {
    // The links into grammars/ let `cargo package` carry the grammars along.
    for grammar in ["pn.lalrpop", "tina.lalrpop"] {
        println!("cargo::rerun-if-changed={grammar}");
        lalrpop::Configuration::new()
            .set_out_dir(std::env::var("OUT_DIR")?)
            .force_build(true)
            .process_file(grammar)?;
    }
    Ok(())
}
