//! Indented XML.

use devsc_xml::escape;

#[derive(Default)]
pub struct Lines {
    text: String,
    open: Vec<&'static str>,
    /// The depth of the first element.
    margin: usize,
}

impl Lines {
    pub fn document() -> Lines {
        Lines {
            text: "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n".to_owned(),
            ..Lines::default()
        }
    }

    /// For a piece that goes this deep into a document.
    pub fn indented(margin: usize) -> Lines {
        Lines {
            margin,
            ..Lines::default()
        }
    }

    pub fn open(&mut self, name: &'static str, attributes: &[(&str, &str)]) {
        self.line(&start_tag(name, attributes));
        self.open.push(name);
    }

    pub fn close(&mut self) {
        if let Some(name) = self.open.pop() {
            self.line(&format!("</{name}>"));
        }
    }

    pub fn leaf(&mut self, name: &str, attributes: &[(&str, &str)], text: &str) {
        self.line(&format!(
            "{}{}</{name}>",
            start_tag(name, attributes),
            escape(text)
        ));
    }

    /// An element of a few short ones, on one line.
    pub fn record(&mut self, name: &str, fields: &[(&str, &str)]) {
        let fields: String = fields
            .iter()
            .map(|(field, text)| format!("<{field}>{}</{field}>", escape(text)))
            .collect();
        self.line(&format!("<{name}>{fields}</{name}>"));
    }

    pub fn list(
        &mut self,
        name: &'static str,
        item: &str,
        texts: impl Iterator<Item = impl AsRef<str>>,
    ) {
        self.open(name, &[]);
        texts.for_each(|text| self.leaf(item, &[], text.as_ref()));
        self.close();
    }

    /// What has been written since the last time.
    pub fn take(&mut self) -> String {
        std::mem::take(&mut self.text)
    }

    fn line(&mut self, line: &str) {
        self.text
            .extend(std::iter::repeat_n("  ", self.margin + self.open.len()));
        self.text.push_str(line);
        self.text.push('\n');
    }
}

fn start_tag(name: &str, attributes: &[(&str, &str)]) -> String {
    let attributes: String = attributes
        .iter()
        .map(|(name, value)| format!(" {name}=\"{}\"", escape(value)))
        .collect();
    format!("<{name}{attributes}>")
}
