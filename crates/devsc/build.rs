//! Embeds the examples, for `devsc example`.

use std::error::Error;
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn main() -> Result<(), Box<dyn Error>> {
    // `models` is a link to examples/, which lets `cargo package` carry them along.
    println!("cargo::rerun-if-changed=models");
    let package = PathBuf::from(env::var("CARGO_MANIFEST_DIR")?);
    let mut root = package.join("models");
    if !root.is_dir() {
        // Git checks a link out as a plain file where the system has no links.
        root = package.join("../../examples");
    }
    let mut table = String::new();
    for path in files_below(&root)? {
        let name = path
            .strip_prefix(&root)?
            .to_string_lossy()
            .replace('\\', "/");
        let path = path.to_string_lossy();
        writeln!(table, "({name:?}, include_str!({path:?})),")?;
    }
    let output = Path::new(&env::var("OUT_DIR")?).join("examples.rs");
    Ok(fs::write(output, format!("&[{table}]"))?)
}

fn files_below(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if path.is_dir() {
            files.extend(files_below(&path)?);
        } else if fs::read_to_string(&path).is_ok() {
            files.push(path);
        }
    }
    files.sort();
    Ok(files)
}
