//! The library that is compiled into the program. The build script lists its files.

use std::path::{Path, PathBuf};

/// The folder in which messages show the library's files.
pub const ROOT: &str = "<library>";

/// Paths and texts, sorted by path.
const FILES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/library.rs"));

/// Classes that the standard library implements in C. Ours stand in for them.
const NATIVE: &[&str] = &[
    "Modelica.Blocks.Sources.CombiTimeTable",
    "Modelica.Blocks.Tables.CombiTable1Ds",
    "Modelica.Blocks.Tables.CombiTable1Dv",
];

pub fn text(path: &Path) -> Option<&'static str> {
    let file = FILES.iter().find(|(name, _)| Path::new(name) == path);
    file.map(|(_, text)| *text)
}

pub fn list(folder: &Path) -> Vec<PathBuf> {
    let below = (FILES.iter()).filter_map(|(name, _)| Path::new(name).strip_prefix(folder).ok());
    let entries = below.filter_map(|rest| rest.components().next());
    let mut entries: Vec<PathBuf> = entries.map(|entry| folder.join(entry)).collect();
    entries.dedup();
    entries
}

/// The file that stands in for a class, if there is one.
pub fn replacement(name: &str, full_name: impl Fn() -> String) -> Option<String> {
    let mut candidates = NATIVE.iter().filter(|native| native.ends_with(name));
    let native = candidates.find(|native| **native == full_name())?;
    Some(native.replace('.', "/") + ".mo")
}
