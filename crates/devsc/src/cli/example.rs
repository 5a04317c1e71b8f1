//! `devsc example`.

use std::path::{Path, PathBuf};

use devsc_diagnostics::SourceMap;

use crate::disk;
use crate::failure::{Attempt, Failure};
use crate::terminal::Terminal;

/// The path and the text of each file of examples/.
const FILES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/examples.rs"));

#[derive(Clone, Copy, PartialEq)]
struct Example {
    path: &'static str,
    text: &'static str,
}

impl Example {
    fn all() -> impl Iterator<Item = Example> {
        FILES.iter().map(|&(path, text)| Example { path, text })
    }

    fn file_name(self) -> &'static str {
        self.path.rsplit('/').next().unwrap_or(self.path)
    }

    fn stem(self) -> &'static str {
        self.file_name().split('.').next().unwrap_or_default()
    }

    /// Whether `other` lies beside this file, and is named in it or after it.
    fn needs(self, other: Example) -> bool {
        let is_beside = Path::new(self.path).parent() == Path::new(other.path).parent();
        let is_named_after = other.stem().trim_end_matches("_init") == self.stem();
        is_beside && (is_named_after || self.text.contains(other.file_name()))
    }

    fn with_companions(self) -> Vec<Example> {
        let (mut files, mut visited) = (vec![self], 0);
        while let Some(&file) = files.get(visited) {
            visited += 1;
            for other in Example::all() {
                if file.needs(other) && !files.contains(&other) {
                    files.push(other);
                }
            }
        }
        files
    }
}

pub fn example(terminal: &Terminal, name: Option<&str>) -> Attempt {
    let paths: Vec<&str> = Example::all().map(|file| file.path).collect();
    let Some(name) = name else {
        return terminal.say(paths.join("\n"));
    };
    let chosen = Example::all()
        .find(|file| [file.path, file.file_name(), file.stem()].contains(&name))
        .ok_or_else(|| {
            Failure::unknown_name(format_args!("there is no example `{name}`"), name, &paths)
        })?;
    let files: Vec<(PathBuf, String)> = chosen
        .with_companions()
        .into_iter()
        .map(|file| (file.file_name().into(), file.text.to_owned()))
        .collect();
    let differs = |(path, text): &&(PathBuf, String)| {
        std::fs::read(path).is_ok_and(|old| old != text.as_bytes())
    };
    if let Some((taken, _)) = files.iter().find(differs) {
        let problem = format!("`{}` exists, and differs from the example", taken.display());
        return Err(Failure::usage(problem, "move it away first"));
    }
    disk::write_all(&files, &SourceMap::default())?;
    let written: Vec<String> = files
        .iter()
        .map(|(path, _)| path.display().to_string())
        .collect();
    terminal.say(format_args!("wrote {}", written.join(", ")))
}
