//! The outputs of one space's cells in a log. A log can be larger than memory, so it is streamed.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::{Path, PathBuf};

use devsc_ir::Time;
use devsc_ir::cells::{CellId, Shape};

use crate::failure::{Attempt, Failure};
use crate::run::cdpp::Format;

/// A longer line is read in pieces, none of which is a message.
const LONGEST_LINE: u64 = 1 << 16;

pub struct Change {
    pub time: Time,
    pub cell: CellId,
    pub value: f64,
}

pub struct LogReader<'a> {
    path: PathBuf,
    input: Box<dyn BufRead>,
    /// In lower case, like the port.
    space: String,
    port: String,
    shape: &'a Shape,
    /// That of the last message.
    pub format: Format,
    pub line_number: u64,
    has_messages: bool,
}

impl<'a> LogReader<'a> {
    pub fn open(
        path: Option<&Path>,
        space: &str,
        port: &str,
        shape: &'a Shape,
    ) -> Attempt<LogReader<'a>> {
        let path = path.unwrap_or(Path::new("-"));
        Ok(LogReader {
            input: open(path)?,
            path: path.to_owned(),
            space: space.to_lowercase(),
            port: port.to_lowercase(),
            shape,
            format: Format::Classic,
            line_number: 0,
            has_messages: false,
        })
    }

    fn next_line(&mut self) -> Attempt<Option<String>> {
        let mut bytes = Vec::new();
        let read = self
            .input
            .by_ref()
            .take(LONGEST_LINE)
            .read_until(b'\n', &mut bytes);
        if read.map_err(|cause| Failure::cannot("read", &self.path, cause))? == 0 {
            return Ok(None);
        }
        self.line_number += 1;
        let line = String::from_utf8_lossy(&bytes);
        Ok(Some(line.trim_start_matches('\u{feff}').trim().to_owned()))
    }

    /// Goes on in the file that the index of 4.1 names for the space.
    fn follow_index(&mut self) -> Attempt {
        while let Some(line) = self.next_line()? {
            let entry = line
                .split_once(':')
                .filter(|(model, _)| model.trim().eq_ignore_ascii_case(&self.space));
            if let Some((_, file)) = entry {
                // The index has the path as it was typed, perhaps in another folder.
                let name = Path::new(file.trim()).file_name().unwrap_or_default();
                self.path.set_file_name(name);
                self.input = open(&self.path)?;
                self.format = Format::Parallel;
                return Ok(());
            }
        }
        Err(Failure::cannot(
            "use",
            &self.path,
            format_args!("it lists no log of `{}`", self.space),
        ))
    }

    pub fn next_change(&mut self) -> Attempt<Option<Change>> {
        while let Some(line) = self.next_line()? {
            if self.line_number == 1 && line == "[logfiles]" {
                self.follow_index()?;
                continue;
            }
            let fields: Vec<&str> = line.split('/').map(str::trim).collect();
            let (format, kind, rest) = match &fields[..] {
                [_, "L", kind, rest @ ..] => (Format::Parallel, *kind, rest),
                [start, rest @ ..]
                    if start.starts_with("Mensaje ") || start.starts_with("Message ") =>
                {
                    (Format::Classic, &start["Mensaje ".len()..], rest)
                }
                _ => continue,
            };
            (self.format, self.has_messages) = (format, true);
            if let ("Y", [time, sender, port, value, ..]) = (kind, rest)
                && port.eq_ignore_ascii_case(&self.port)
                && let Some(position) = self.position_in(sender)
            {
                let fault = || format!("line {} does not fit the space: {line}", self.line_number);
                let change = self.change(time, position, value);
                return change
                    .map(Some)
                    .ok_or_else(|| Failure::cannot("use", &self.path, fault()));
            }
        }
        if !self.has_messages && self.line_number > 0 {
            return Err(Failure::cannot(
                "use",
                &self.path,
                "it is not a log of CD++",
            ));
        }
        Ok(None)
    }

    /// `4,8` in `life(4,8)(91)`.
    fn position_in<'s>(&self, sender: &'s str) -> Option<&'s str> {
        let (space, rest) = sender.split_once('(')?;
        let (position, _) = rest.split_once(")(")?;
        space.eq_ignore_ascii_case(&self.space).then_some(position)
    }

    fn change(&self, time: &str, position: &str, value: &str) -> Option<Change> {
        let coordinates = position
            .split(',')
            .map(|coordinate| coordinate.trim().parse().ok());
        let value = value
            .trim_start_matches('[')
            .split([' ', ',', ']'])
            .next()?;
        Some(Change {
            time: time.parse().ok()?,
            cell: self
                .shape
                .cell(&coordinates.collect::<Option<Vec<u32>>>()?)?,
            value: if value == "?" {
                f64::NAN
            } else {
                value.parse().ok()?
            },
        })
    }
}

fn open(path: &Path) -> Attempt<Box<dyn BufRead>> {
    if path == Path::new("-") {
        return Ok(Box::new(io::stdin().lock()));
    }
    let file = File::open(path).map_err(|cause| Failure::cannot("read", path, cause))?;
    Ok(Box::new(BufReader::new(file)))
}
