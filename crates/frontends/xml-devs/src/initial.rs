//! The initialisation file.

use devsc_diagnostics::{Context, Diagnostic, FileId, Span};
use devsc_ir::Name;
use devsc_xml::{Document, Element};

use crate::elements::{Read, below, is, required};
use crate::{MALFORMED, UNKNOWN_NAME};

type Word = (Name, Span);

#[derive(Default)]
pub struct Initialization {
    /// The models that have not yet asked for their state.
    states: Vec<(Word, Word)>,
    default: Option<Name>,
}

impl Initialization {
    pub fn find(
        context: &mut Context<'_>,
        model: FileId,
        given: &[FileId],
    ) -> Option<Initialization> {
        let mut files = given.to_vec();
        let stem = context.sources[model]
            .path()
            .file_stem()
            .unwrap_or_default()
            .to_string_lossy()
            .into_owned();
        let beside = [format!("{stem}_init.xml"), "init.xml".to_owned()]
            .into_iter()
            .find(|name| context.find(name, model).is_some());
        if let Some(name) = beside.filter(|_| given.is_empty()) {
            files.push(context.load_named(&name, Span::new(model, 0..0))?);
        }
        let mut initialization = Initialization::default();
        for file in files {
            let text = context.text(file);
            let document = Document::parse(context, file, &text)?;
            context.accept(
                document
                    .root()
                    .children()
                    .try_for_each(|entry| initialization.add(entry)),
            )?;
        }
        Some(initialization)
    }

    fn add(&mut self, entry: Element<'_>) -> Read<()> {
        if is(entry, "Default") {
            self.default = Some(below(entry, "state").unwrap_or(entry).text().into());
        } else if is(entry, "Model") {
            let state = required(entry, "state")?;
            self.states.push((
                (entry.required_attribute("name")?.into(), entry.span()),
                (state.text().into(), state.content_span()),
            ));
        } else {
            return Err(Diagnostic::error(
                MALFORMED,
                entry.span(),
                "an initialisation file holds only `<Model>` and `<Default>`",
            ));
        }
        Ok(())
    }

    /// The state that the file gives the model; or the default, if it has that; or its first.
    pub fn state_of(&mut self, model: &str, states: &[Name]) -> Read<usize> {
        let position = |wanted: &Name| states.iter().position(|state| state == wanted);
        match self
            .states
            .extract_if(.., |((name, _), _)| name == model)
            .last()
        {
            Some((_, (state, span))) => position(&state).ok_or_else(|| {
                Diagnostic::error(
                    UNKNOWN_NAME,
                    span,
                    format!("`{model}` has no state `{state}`"),
                )
                .suggest(&state, states)
            }),
            None => Ok(self.default.as_ref().and_then(position).unwrap_or(0)),
        }
    }

    pub fn unused(&self) -> impl Iterator<Item = Diagnostic> {
        self.states.iter().map(|((name, span), _)| {
            Diagnostic::error(
                UNKNOWN_NAME,
                *span,
                format!("there is no atomic model `{name}`"),
            )
        })
    }
}
