//! The functions and variables of the design, before those that its models use are handed over.

use devsc_diagnostics::Context;
use devsc_interpreter::Report;
use devsc_ir::{
    Callee, Expr, ExprKind, Function, FunctionId, Module, Span, Statement, StatementKind, Type,
};
use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::Variables;
use super::function::{Key, Specialisation};
use crate::design::TypeId;

pub struct Program {
    pub module: Module,
    pub variables: Variables,
    pub enumerations: FxHashMap<TypeId, Type>,
    pub heaps: FxHashMap<(TypeId, Type), Expr>,
    pub clocks: Vec<Expr>,
    pub specialisations: IndexMap<Key, Specialisation>,
    /// How often each subprogram has been specialised.
    pub specialised: FxHashMap<crate::design::ItemId, usize>,
    /// The subprograms that are being lowered.
    pub active: Vec<crate::design::ItemId>,
    /// What functions have said while the design was elaborated. It is said again as the run starts.
    pub reports: Vec<Report>,
    pub has_stopped: bool,
    support: FxHashMap<devsc_ir::Name, FunctionId>,
    known: FxHashMap<Function, FunctionId>,
    exported: FxHashMap<FunctionId, FunctionId>,
}

fn forget_spans(statement: &mut Statement) {
    statement.rewrite(&mut |inner| inner.span = Span::NONE);
    statement.rewrite_expressions(&mut |inner| inner.span = Span::NONE);
}

impl Program {
    pub fn new(context: &mut Context<'_>) -> Option<Program> {
        let mut module = Module::default();
        devsc_ir_text::parse_embedded(
            context,
            "<vhdl>/support.devs",
            include_str!("../../library/support.devs"),
            &mut module,
        )?;
        let mut support = FxHashMap::default();
        for id in module.functions().indices() {
            // Without spans of their own, their faults point at the user's statement.
            module[id].span = Span::NONE;
            module[id].body.statements.iter_mut().for_each(forget_spans);
            support.insert(module[id].name.clone(), id);
        }
        Some(Program {
            module,
            support,
            variables: Variables::default(),
            enumerations: FxHashMap::default(),
            heaps: FxHashMap::default(),
            clocks: Vec::new(),
            specialisations: IndexMap::new(),
            specialised: FxHashMap::default(),
            active: Vec::new(),
            reports: Vec::new(),
            has_stopped: false,
            known: FxHashMap::default(),
            exported: FxHashMap::default(),
        })
    }

    /// A function of `support.devs`.
    pub fn support(&self, name: &str) -> FunctionId {
        self.support[name]
    }

    pub fn file_type(&self) -> Type {
        self.module[self.support("close")].body.locals.raw[0]
            .ty
            .clone()
    }

    /// Equal functions are one function, so that equal processes can be one model.
    pub fn add_function(&mut self, function: Function) -> FunctionId {
        *self
            .known
            .entry(function)
            .or_insert_with_key(|function| self.module.add_function(function.clone()))
    }

    /// Copies the functions that an expression calls into the finished module.
    pub fn export_expression(&mut self, expression: &mut Expr, target: &mut Module) {
        expression.rewrite(&mut |inner| self.export_call(inner, target));
    }

    pub fn export_block(&mut self, block: &mut [Statement], target: &mut Module) {
        for statement in block {
            statement.rewrite_expressions(&mut |inner| self.export_call(inner, target));
            statement.rewrite(&mut |inner| {
                if let StatementKind::Call {
                    callee: Callee::Function(id),
                    ..
                } = &mut inner.kind
                {
                    *id = self.export(*id, target);
                }
            });
        }
    }

    fn export_call(&mut self, expression: &mut Expr, target: &mut Module) {
        if let ExprKind::Call(id, _) = &mut expression.kind {
            *id = self.export(*id, target);
        }
    }

    fn export(&mut self, id: FunctionId, target: &mut Module) -> FunctionId {
        if let Some(&known) = self.exported.get(&id) {
            return known;
        }
        let mut function = self.module[id].clone();
        let mut statements = std::mem::take(&mut function.body.statements);
        let exported = target.add_function(function);
        self.exported.insert(id, exported);
        self.export_block(&mut statements, target);
        target[exported].body.statements = statements;
        exported
    }
}
