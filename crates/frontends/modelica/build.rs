//! Generates the table of the embedded library's files.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=library");
    let out = PathBuf::from(env::var("OUT_DIR")?);
    let mut rows = Vec::new();
    list(Path::new("library"), "", &mut rows)?;
    rows.sort();
    fs::write(out.join("library.rs"), format!("&[{}]", rows.concat()))?;
    Ok(())
}

fn list(folder: &Path, prefix: &str, rows: &mut Vec<String>) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let name = format!("{prefix}{}", entry.file_name().to_string_lossy());
        if entry.file_type()?.is_dir() {
            list(&entry.path(), &format!("{name}/"), rows)?;
        } else if name.ends_with(".mo") {
            let text = fs::read_to_string(entry.path())?;
            rows.push(format!("({name:?}, {text:?}),\n"));
        }
    }
    Ok(())
}
