//! CSV files that are safe to open in a spreadsheet.

use std::borrow::Cow;

use devsc_ir::{Type, Value};

use crate::disk::OutputFile;
use crate::failure::{Attempt, Failure};

pub struct Table(csv::Writer<OutputFile>);

impl Table {
    pub fn new<Text: AsRef<str>>(
        file: OutputFile,
        header: impl IntoIterator<Item = Text>,
    ) -> Attempt<Table> {
        let mut table = Table(csv::Writer::from_writer(file));
        table.row(header)?;
        Ok(table)
    }

    pub fn row<Text: AsRef<str>>(&mut self, fields: impl IntoIterator<Item = Text>) -> Attempt {
        let written = (fields.into_iter())
            .try_for_each(|field| self.0.write_field(defused(field.as_ref()).as_bytes()))
            .and_then(|()| self.0.write_record(None::<&[u8]>));
        written.map_err(|cause| Failure::cannot("write", self.0.get_ref().path(), cause))
    }

    pub fn finish(self) -> Attempt {
        let path = self.0.get_ref().path().to_owned();
        self.0
            .into_inner()
            .map_err(|refusal| Failure::cannot("write", &path, refusal.error()))?
            .finish()
    }
}

/// A value as a field. Times are seconds there, and a value that does not exist yet is blank.
pub fn field(value: Option<&Value>, ty: &Type) -> String {
    match value {
        Some(Value::Time(time)) => time.decimal_seconds(),
        Some(value) => value.show(ty),
        None => String::new(),
    }
}

/// Text that a spreadsheet would take for a formula gets a leading `'`.
fn defused(text: &str) -> Cow<'_, str> {
    if text.starts_with(['=', '+', '-', '@', '\t', '\r']) && text.parse::<f64>().is_err() {
        Cow::Owned(format!("'{text}"))
    } else {
        Cow::Borrowed(text)
    }
}
