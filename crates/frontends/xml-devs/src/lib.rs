//! DEVS models in XML. Internal to devsc.
//!
//! The vocabulary is that of Dahmani, Ali and Boubekeur, "XML-based DEVS modelling and simulation
//! tracking". docs/xml.md says which details are ours.

mod atomic;
mod coupled;
mod elements;
mod initial;

use std::collections::BTreeSet;

use devsc_diagnostics::{Context, Diagnostic, FileId};
use devsc_ir::{ModelId, Module, Name, Type};
use devsc_xml::{Document, Element};

use elements::{children, is};
use initial::Initialization;

devsc_diagnostics::codes! {
    /// A transition, a coupling or the initialisation file names a state, a port or a model that is
    /// not declared.
    UNKNOWN_NAME = "xml-devs-unknown-name";
    /// The model leaves something open or says it twice: a state that times out has no internal
    /// transition, two transitions have one trigger, or an element is not of the vocabulary.
    MALFORMED = "xml-devs-malformed";
}

pub fn recognizes(text: &str) -> bool {
    devsc_xml::root_name(text)
        .is_some_and(|root| ["atomic", "coupled"].contains(&root.to_lowercase().as_str()))
}

/// `files` are the model and perhaps its initialisation file. Without that, `NAME_init.xml` or
/// `init.xml` beside the model is taken, if there is one.
pub fn compile(
    context: &mut Context<'_>,
    files: &[FileId],
    module: &mut Module,
) -> Option<ModelId> {
    let &file = files.first()?;
    let text = context.text(file);
    let document = Document::parse(context, file, &text)?;
    let errors = context.diagnostics.error_count();
    let initialization = Initialization::find(context, file, &files[1..])?;

    let mut messages = BTreeSet::new();
    collect_messages(document.root(), &mut messages);
    if messages.is_empty() {
        messages.insert("none".into());
    }
    let message = Type::enumeration("Message", messages.into_iter().collect());
    let mut reader = Reader {
        context,
        module,
        message,
        initialization,
    };
    let top = reader.model(document.root());
    if top.is_some() {
        reader
            .context
            .diagnostics
            .extend(reader.initialization.unused());
    }
    top.filter(|_| context.diagnostics.error_count() == errors)
}

/// All ports have one type, whose variants are all the messages of the file.
fn collect_messages(element: Element<'_>, messages: &mut BTreeSet<Name>) {
    if is(element, "IncomingMessage") {
        messages.insert(element.text().into());
    } else if is(element, "lambda") {
        let named = children(element, "message")
            .chain(children(element, "state"))
            .next();
        messages.extend(named.map(|it| it.text().into()));
    }
    element
        .children()
        .for_each(|child| collect_messages(child, messages));
}

struct Reader<'a, 'files> {
    context: &'a mut Context<'files>,
    module: &'a mut Module,
    message: Type,
    initialization: Initialization,
}

impl Reader<'_, '_> {
    fn model(&mut self, element: Element<'_>) -> Option<ModelId> {
        let model = if is(element, "Atomic") {
            self.atomic(element)
        } else if is(element, "Coupled") {
            self.coupled(element)?
        } else {
            Err(Diagnostic::error(
                MALFORMED,
                element.span(),
                format!(
                    "expected `<Atomic>` or `<Coupled>`, found `<{}>`",
                    element.name()
                ),
            ))
        };
        self.context
            .accept(model)
            .map(|model| self.module.add_model(model))
    }
}
