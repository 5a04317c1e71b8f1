//! From the syntax tree to IR: names are resolved here, and types are left to the verifier.

mod atomic;
mod bindings;
pub(crate) mod call;
mod cells;
mod components;
mod conversion;
mod coupled;
mod expression;
mod import;
mod literal;
mod model;
pub(crate) mod network;
mod phases;
mod ports;
mod scope;
mod statement;
mod template;
pub(crate) mod types;

use std::sync::Arc;

use devsc_diagnostics::{Context, Diagnostic, FileId, Span};
use devsc_ir::{Expr, Function, FunctionId, Model, ModelId, Module, Name, Type, Value};
use rustc_hash::FxHashMap;

use crate::ast::{self, Direction, Item, Origin, Word};
use crate::{DUPLICATE, Host, INVALID, UNKNOWN_NAME};
use bindings::Bindings;
use scope::Scope;
use template::TemplateArgument;

/// What a file declares, under the names that the file uses.
#[derive(Clone, Default)]
pub struct Unit {
    pub models: FxHashMap<Name, ModelId>,
    pub functions: FxHashMap<Name, FunctionId>,
    pub types: FxHashMap<Name, Type>,
    pub constants: FxHashMap<Name, Expr>,
    /// The last model of the file, which is the one that runs.
    pub top: Option<ModelId>,
    templates: FxHashMap<Name, Arc<Item>>,
    /// `None` for one that is faulty.
    instances: FxHashMap<(Name, Vec<TemplateArgument>), Option<ModelId>>,
    files: Vec<FileId>,
}

impl Unit {
    /// The names of all models, templates among them, sorted.
    pub fn model_names(&self) -> Vec<&Name> {
        let mut names: Vec<&Name> = self.models.keys().chain(self.templates.keys()).collect();
        names.sort();
        names
    }

    pub fn model(&self, name: &str) -> Option<ModelId> {
        self.models.get(name).copied()
    }

    pub fn function(&self, name: &str) -> Option<FunctionId> {
        self.functions.get(name).copied()
    }
}

/// `None` if anything has been reported.
pub fn lower(
    origins: &[Origin<'_>],
    known: Unit,
    host: &mut dyn Host,
    context: &mut Context<'_>,
    module: &mut Module,
) -> Option<Unit> {
    let errors = context.diagnostics.error_count();
    let mut lowering = Lowering {
        context,
        module,
        host,
        unit: known,
        scope: Scope::default(),
        declared: FxHashMap::default(),
        bindings: Bindings::default(),
        open_files: Vec::new(),
        last_model: None,
        depth: 0,
        elements: 0,
        translations: FxHashMap::default(),
        port_tables: FxHashMap::default(),
    };
    for &origin in origins {
        match origin {
            Origin::File(file) if lowering.unit.files.contains(&file) => {}
            Origin::File(file) => lowering.file(file)?,
            Origin::Generated(_) => lowering.items(origin)?,
        }
    }
    lowering.unit.top = lowering.top();
    (lowering.context.diagnostics.error_count() == errors).then_some(lowering.unit)
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Namespace {
    /// Records are built as functions are called, so types and functions share their names.
    TypesAndFunctions,
    Constants,
    Models,
}

struct Lowering<'a, 'files> {
    context: &'a mut Context<'files>,
    module: &'a mut Module,
    host: &'a mut dyn Host,
    bindings: Bindings,
    /// The files whose imports are being read.
    open_files: Vec<FileId>,
    /// The last model declared that needs no arguments.
    last_model: Option<Word>,
    /// How many templates are being elaborated inside one another.
    depth: u64,
    /// What has been spent of [`crate::ELEMENTS`].
    elements: u64,
    translations: FxHashMap<Function, FunctionId>,
    port_tables: FxHashMap<(ModelId, Direction), FxHashMap<Name, usize>>,
    unit: Unit,
    scope: Scope,
    /// Where this file declares each name, and whether the declaration is sound.
    declared: FxHashMap<(Namespace, Name), (Span, bool)>,
}

impl Lowering<'_, '_> {
    fn file(&mut self, file: FileId) -> Option<()> {
        self.unit.files.push(file);
        self.open_files.push(file);
        let lowered = self.items(Origin::File(file));
        self.open_files.pop();
        lowered
    }

    fn items(&mut self, origin: Origin<'_>) -> Option<()> {
        let items: Vec<Arc<Item>> = crate::syntax_tree(self.context, origin)?
            .into_iter()
            .map(Arc::new)
            .collect();
        let imports = items.iter().filter_map(|item| {
            if let Item::Import(import) = &**item {
                Some(import)
            } else {
                None
            }
        });
        let faults = imports
            .filter(|import| self.import(import).is_none())
            .count();
        // After a faulty declaration, each use of its name would only add noise.
        (faults == 0).then_some(())?;
        self.types_and_functions(&items)?;
        for item in &items {
            self.declare_model(item);
        }
        Some(())
    }

    fn types_and_functions(&mut self, items: &[Arc<Item>]) -> Option<()> {
        self.scope = Scope::default();
        let mut functions = Vec::new();
        for item in items {
            match &**item {
                Item::Enum { name, variants } => self.enumeration(name, variants),
                Item::Record { name, fields } => self.record(name, fields),
                Item::Constant(constant) => self.named_constant(constant),
                Item::Function(function) => {
                    functions.extend(self.declare_function(function).map(|id| (id, function)))
                }
                _ => {}
            }
        }
        self.declared
            .values()
            .all(|(_, is_sound)| *is_sound)
            .then_some(())?;
        for (id, function) in functions {
            self.module[id] = self.function_body(self.module[id].clone(), function);
        }
        Some(())
    }

    fn declare_model(&mut self, item: &Arc<Item>) -> Option<()> {
        let (name, template) = item.heading()?;
        if template.is_none_or(<[_]>::is_empty) {
            self.last_model = Some(name.clone());
        }
        if template.is_some() {
            self.unit
                .templates
                .insert(name.text.clone(), Arc::clone(item));
            return self.declare(Namespace::Models, name, Some(()));
        }
        let model = self.model(item);
        let model = self.declare(Namespace::Models, name, model)?;
        self.unit
            .models
            .insert(name.text.clone(), self.module.add_model(model));
        Some(())
    }

    fn model(&mut self, item: &Item) -> Option<Model> {
        match item {
            Item::Atomic(model) => self.atomic(model),
            Item::Coupled(model) => self.coupled(model),
            Item::Cells(model) => self.cells(model),
            Item::Network(model) => self.network(model),
            _ => None,
        }
    }

    /// The model that the host names, if there is such a one; or else the last.
    fn top(&mut self) -> Option<ModelId> {
        let name = match self.host.top() {
            Some(name) => Word {
                text: name.into(),
                span: self.declared.get(&(Namespace::Models, name.into()))?.0,
            },
            None => self.last_model.take()?,
        };
        self.model_for(&name, &[])
    }

    /// Records a declaration, and passes on what it declares.
    fn declare<T>(&mut self, namespace: Namespace, name: &Word, declared: Option<T>) -> Option<T> {
        let entry = (name.span, declared.is_some());
        if let Some((first, _)) = self.declared.insert((namespace, name.text.clone()), entry) {
            self.repeated(&format!("`{}`", name.text), name.span, first);
        }
        declared
    }

    fn repeated(&mut self, what: &str, span: Span, first: Span) {
        let problem = Diagnostic::error(DUPLICATE, span, format!("{what} is declared twice"));
        self.context.report(problem.also(first, "first here"));
    }

    fn invalid<T>(&mut self, span: Span, message: impl Into<String>) -> Option<T> {
        self.context
            .report(Diagnostic::error(INVALID, span, message));
        None
    }

    fn unknown<T>(&mut self, what: &str, name: &Word, known: Vec<Name>) -> Option<T> {
        let problem = Diagnostic::error(
            UNKNOWN_NAME,
            name.span,
            format!("there is no {what} `{}`", name.text),
        );
        self.context.report(problem.suggest(&name.text, known));
        None
    }

    /// The position of a name among others.
    fn position(
        &mut self,
        what: &str,
        name: &Word,
        names: impl Iterator<Item = Name> + Clone,
    ) -> Option<usize> {
        let found = names.clone().position(|known| known == name.text);
        found.or_else(|| self.unknown(what, name, names.collect()))
    }

    fn named_constant(&mut self, constant: &ast::Variable) {
        let value = match self.variable(constant) {
            Some((ty, Some(value))) => match self.host.constant(&constant.name.text) {
                None => self.fold(value, &ty),
                Some(text) => match Value::parse(&text, &ty) {
                    Ok(value) => Some(Expr::constant(value, ty)),
                    Err(why) => self.invalid(
                        constant.name.span,
                        format!("this cannot be set to `{text}`: {why}"),
                    ),
                },
            },
            Some((_, None)) => self.invalid(constant.name.span, "a constant needs a value"),
            None => None,
        };
        if let Some(value) = self.declare(Namespace::Constants, &constant.name, value) {
            self.unit
                .constants
                .insert(constant.name.text.clone(), value);
        }
    }

    fn declare_function(&mut self, function: &ast::Function) -> Option<FunctionId> {
        let signature = self.signature(function);
        let id = self
            .declare(Namespace::TypesAndFunctions, &function.name, signature)
            .map(|it| self.module.add_function(it))?;
        self.unit.functions.insert(function.name.text.clone(), id);
        Some(id)
    }

    /// A function without its statements.
    fn signature(&mut self, source: &ast::Function) -> Option<Function> {
        let result = match &source.result {
            Some(ty) => Some(self.ty(ty)?),
            None => None,
        };
        let mut function = Function::new(source.name.text.clone(), result, source.name.span);
        for (passing, name, ty) in &source.parameters {
            function.add_parameter(name.text.clone(), self.ty(ty)?, *passing);
        }
        Some(function)
    }

    fn function_body(&mut self, mut function: Function, source: &ast::Function) -> Function {
        function.body = self.body(function.body, function.result.clone(), &source.body);
        function
    }

    /// The type of a declared variable, and its first value if it has one.
    fn variable(&mut self, variable: &ast::Variable) -> Option<(Type, Option<Expr>)> {
        let ty = match &variable.ty {
            Some(ty) => Some(self.ty(ty)?),
            None => None,
        };
        let value = match &variable.value {
            Some(value) => Some(self.expression(value, ty.as_ref())?),
            None => None,
        };
        match ty.or_else(|| Some(value.as_ref()?.ty.clone())) {
            Some(ty) => Some((ty, value)),
            None => self.invalid(
                variable.name.span,
                format!("`{}` needs a type or a value", variable.name.text),
            ),
        }
    }
}
