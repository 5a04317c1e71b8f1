//! Where the lines of a log go.

use std::path::Path;

use super::Create;
use super::hierarchy::Hierarchy;
use crate::disk::OutputFile;
use crate::failure::Attempt;

/// Further models share the last file, so that a large model does not open thousands.
const MOST_FILES: usize = 100;

pub struct LogFiles {
    /// By the position of the receiver in the hierarchy.
    files: Vec<OutputFile>,
    index: Option<OutputFile>,
}

impl LogFiles {
    pub fn single(file: OutputFile) -> LogFiles {
        LogFiles {
            files: vec![file],
            index: None,
        }
    }

    /// As 4.1 has them: an index at `path`, and for each model a file of what it receives.
    pub fn split(path: &Path, hierarchy: &Hierarchy, create: Create) -> Attempt<LogFiles> {
        let mut index = create(&path.to_owned())?;
        let mut files: Vec<OutputFile> = Vec::new();
        index.write_text("[logfiles]\n")?;
        for (position, node) in hierarchy.nodes.iter().enumerate() {
            if position < MOST_FILES {
                let mut name = path.as_os_str().to_owned();
                name.push(format!("{:02}", node.number));
                files.push(create(&name.into())?);
            }
            let file = files[files.len() - 1].path();
            index.write_text(&format!("{} : {} \n", node.name, file.display()))?;
        }
        Ok(LogFiles {
            files,
            index: Some(index),
        })
    }

    pub fn of(&mut self, receiver: usize) -> &mut OutputFile {
        let position = receiver.min(self.files.len() - 1);
        &mut self.files[position]
    }

    pub fn finish(self) -> Attempt {
        self.files
            .into_iter()
            .chain(self.index)
            .try_for_each(OutputFile::finish)
    }
}
