//! `import`: the declarations of another `.devs` file, or a model in any language.

use devsc_diagnostics::{FileId, Span};
use devsc_ir::{Name, Type};

use super::{Lowering, Namespace};
use crate::ast::{Argument, Import, Word};

/// The libraries that come with devsc.
const LIBRARIES: [(&str, &str); 1] =
    [("experiment", include_str!("../../library/experiment.devs"))];

impl Lowering<'_, '_> {
    pub(super) fn import(&mut self, import: &Import) -> Option<()> {
        match import {
            Import::Library(name) => {
                let position = self.position(
                    "library",
                    name,
                    LIBRARIES.iter().map(|(name, _)| Name::from(*name)),
                )?;
                let (path, text) = (format!("<{}>", name.text), LIBRARIES[position].1);
                let known = self
                    .context
                    .sources
                    .iter()
                    .find(|(_, file)| file.path().as_os_str() == path.as_str());
                let file = known
                    .map(|(file, _)| file)
                    .unwrap_or_else(|| self.context.sources.add(path, text));
                self.include(file, name.span)
            }
            Import::Declarations(path) => {
                let file = self.context.load_named(&path.text, path.span)?;
                self.include(file, path.span)
            }
            Import::Model {
                name,
                paths,
                settings,
            } => {
                let model = self.foreign_model(paths, settings, name.span);
                let model = self.declare(Namespace::Models, name, model)?;
                self.unit.models.insert(name.text.clone(), model);
                Some(())
            }
        }
    }

    /// A file is read once, however many import it.
    fn include(&mut self, file: FileId, span: Span) -> Option<()> {
        if self.open_files.contains(&file) {
            return self.invalid(span, "this file imports itself");
        }
        if self.unit.files.contains(&file) {
            return Some(());
        }
        self.file(file)
    }

    fn foreign_model(
        &mut self,
        paths: &[Word],
        settings: &[Argument],
        span: Span,
    ) -> Option<devsc_ir::ModelId> {
        let files: Vec<FileId> = paths
            .iter()
            .map(|path| self.context.load_named(&path.text, path.span))
            .collect::<Option<_>>()?;
        let mut named = Vec::new();
        for Argument { name, value } in settings {
            let name = name
                .as_ref()
                .or_else(|| self.invalid(value.span, "a setting is written `name = value`"))?;
            let value = self.expression(value, None)?;
            let ty: Type = value.ty.clone();
            named.push((
                name.text.clone(),
                self.fold(value, &ty)?.as_constant()?.show(&ty),
            ));
        }
        self.host
            .import(self.context, self.module, &files, &named, span)
    }
}
