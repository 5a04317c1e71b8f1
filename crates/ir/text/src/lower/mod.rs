//! From the syntax tree to IR: names are resolved here, and types are left to the verifier.

mod atomic;
pub(crate) mod call;
mod cells;
mod coupled;
mod expression;
mod literal;
mod model;
pub(crate) mod network;
mod scope;
mod statement;
pub(crate) mod types;

use devsc_diagnostics::{Context, Diagnostic, Span};
use devsc_ir::{Expr, Function, FunctionId, ModelId, Module, Name, Type};
use rustc_hash::FxHashMap;

use crate::ast::{self, Item, Word};
use crate::{DUPLICATE, INVALID, UNKNOWN_NAME};
use scope::Scope;

/// What a file declares, under the names that the file uses.
#[derive(Clone, Debug, Default)]
pub struct Unit {
    pub models: FxHashMap<Name, ModelId>,
    pub functions: FxHashMap<Name, FunctionId>,
    pub types: FxHashMap<Name, Type>,
    pub constants: FxHashMap<Name, Expr>,
    /// The last model of the file, which is the one that runs.
    pub top: Option<ModelId>,
}

impl Unit {
    pub fn model(&self, name: &str) -> Option<ModelId> {
        self.models.get(name).copied()
    }

    pub fn function(&self, name: &str) -> Option<FunctionId> {
        self.functions.get(name).copied()
    }
}

pub fn lower(items: &[Item], known: Unit, context: &mut Context<'_>, module: &mut Module) -> Unit {
    let unit = Unit { top: None, ..known };
    let mut lowering = Lowering {
        context,
        module,
        unit,
        scope: Scope::default(),
        declared: FxHashMap::default(),
    };
    let mut functions = Vec::new();
    for item in items {
        match item {
            Item::Enum { name, variants } => lowering.enumeration(name, variants),
            Item::Record { name, fields } => lowering.record(name, fields),
            Item::Constant(constant) => lowering.named_constant(constant),
            Item::Function(function) => {
                functions.extend(lowering.declare_function(function).map(|id| (id, function)))
            }
            _ => {}
        }
    }
    // After a faulty declaration, each use of its name would only add noise.
    if lowering.declared.values().any(|(_, is_sound)| !is_sound) {
        return lowering.unit;
    }
    for (id, function) in functions {
        lowering.scope = Scope::default();
        lowering.module[id] = lowering.function_body(lowering.module[id].clone(), function);
    }
    for item in items {
        match item {
            Item::Atomic(model) => lowering.atomic(model),
            Item::Coupled(model) => lowering.coupled(model),
            Item::Cells(model) => lowering.cells(model),
            Item::Network(model) => lowering.network(model),
            _ => {}
        }
    }
    lowering.unit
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
    unit: Unit,
    scope: Scope,
    /// Where this file declares each name, and whether the declaration is sound.
    declared: FxHashMap<(Namespace, Name), (Span, bool)>,
}

impl Lowering<'_, '_> {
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
            Some((ty, Some(value))) => self.fold(value, &ty),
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
