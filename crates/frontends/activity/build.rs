fn main() -> Result<(), Box<dyn std::error::Error>> {
    // The link into grammars/ lets `cargo package` carry the grammar along.
    println!("cargo::rerun-if-changed=grammar.lalrpop");
    lalrpop::Configuration::new()
        .set_out_dir(std::env::var("OUT_DIR")?)
        .force_build(true)
        .process_file("grammar.lalrpop")
}
