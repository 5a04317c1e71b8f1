//! Running code while the design is elaborated.

use std::collections::BTreeMap;
use std::rc::Rc;
use std::sync::{Arc, Mutex};

use devsc_diagnostics::{Diagnostic, FILE_SIZE};
use devsc_interpreter::{Environment, FileStore, Interpreter, LOOP_ROUNDS};
use devsc_ir::{self as ir, Block, Function, FunctionId, LocalId, Span, Statement, Value};

use super::conform::unbounded;
use super::fold::Fold;
use super::function::Captures;
use super::{Frame, Owner, Setting, Shape, Val, variables_of};
use crate::codes::NOT_STATIC;
use crate::design::Expr;
use crate::elaborator::{Elaborator, Lowered, error, unsupported};

/// A call inside a process is worked out ahead only if it takes fewer rounds than this.
const FOLDING_ROUNDS: u64 = 200_000;

/// The files that elaboration has loaded. Code that asks for another is run again once it is here.
#[derive(Debug, Default)]
struct Loaded(Mutex<Requests>);

#[derive(Debug, Default)]
struct Requests {
    contents: BTreeMap<String, Option<Vec<u8>>>,
    missed: Option<String>,
    has_written: bool,
}

impl Loaded {
    fn requests(&self) -> std::sync::MutexGuard<'_, Requests> {
        self.0
            .lock()
            .unwrap_or_else(std::sync::PoisonError::into_inner)
    }
}

impl FileStore for Loaded {
    fn read(&self, path: &str) -> std::io::Result<Vec<u8>> {
        let mut requests = self.requests();
        let known = requests.contents.get(path).cloned();
        if known.is_none() {
            requests.missed.get_or_insert_with(|| path.to_owned());
        }
        known
            .flatten()
            .ok_or_else(|| std::io::ErrorKind::NotFound.into())
    }

    fn write(&self, _: &str, _: &[u8], _: bool) -> std::io::Result<()> {
        self.requests().has_written = true;
        Ok(())
    }
}

impl<'a> Elaborator<'a, '_, '_> {
    /// A call, or its result if that is quickly known and nothing else comes of the call.
    pub fn folded_call(&mut self, function: FunctionId, arguments: Vec<ir::Expr>) -> ir::Expr {
        let ty = self.program.module[function]
            .result
            .clone()
            .unwrap_or(ir::Type::Bool);
        if let [
            Statement {
                kind: ir::StatementKind::Return(Some(only)),
                ..
            },
        ] = &self.program.module[function].body.statements[..]
            && only.as_constant().is_some()
            && !arguments
                .iter()
                .any(|it| it.contains(&|it| matches!(it.kind, ir::ExprKind::Call(..))))
        {
            return only.clone();
        }
        let values: Option<Vec<Value>> = arguments
            .iter()
            .map(|it| it.as_constant().cloned())
            .collect();
        match values.and_then(|mut values| self.try_call(function, &mut values)) {
            Some(value) => ir::Expr::constant(value, ty),
            None => ir::Expr::call(function, arguments, ty),
        }
    }

    fn try_call(&self, function: FunctionId, arguments: &mut [Value]) -> Option<Value> {
        let mut limits = self.context.limits.clone();
        limits.set(LOOP_ROUNDS, FOLDING_ROUNDS);
        let (mut environment, files) = (Environment::new(&limits), Arc::new(Loaded::default()));
        environment.files = Some(files.clone());
        let value = Interpreter::new(&self.program.module, &mut environment)
            .call(function, arguments)
            .ok()?;
        let requests = files.requests();
        value.filter(|_| {
            environment.reports.is_empty()
                && !environment.stop_requested
                && requests.missed.is_none()
                && !requests.has_written
        })
    }

    fn run(
        &mut self,
        function: FunctionId,
        arguments: &[Value],
        span: Span,
    ) -> Lowered<Option<Value>> {
        let files = Arc::new(Loaded::default());
        loop {
            let mut environment = Environment::new(&self.context.limits);
            environment.files = Some(files.clone());
            let outcome = Interpreter::new(&self.program.module, &mut environment)
                .call(function, &mut arguments.to_vec());
            let mut requests = files.requests();
            if requests.has_written {
                return unsupported(span, "writes to files during elaboration");
            }
            let Some(name) = requests.missed.take() else {
                self.program.reports.append(&mut environment.reports);
                self.program.has_stopped |= environment.stop_requested;
                return outcome.map_err(|fault| Diagnostic::from(fault.at(span)));
            };
            let here = Some(name.as_str().into())
                .filter(|path: &std::path::PathBuf| self.context.files.exists(path));
            let path = here.or_else(|| self.context.find(&name, span.file));
            let contents = path.and_then(|path| {
                self.context
                    .files
                    .read(&path, self.context.limits.get(FILE_SIZE))
                    .ok()
            });
            requests.contents.insert(name, contents);
        }
    }

    /// A function of what the steps and the value use from before `first`.
    fn lifted(
        &mut self,
        mut steps: Block,
        value: ir::Expr,
        first: LocalId,
    ) -> (FunctionId, Captures) {
        let mut function = Function::new("expression", Some(value.ty.clone()), Span::NONE);
        steps.push(Statement::give(value));
        let captures = self.close(&mut function, Vec::new(), steps, first, &Captures::new());
        (self.program.add_function(function), captures)
    }

    /// Lowers a value as one expression, calling a new function if it takes statements.
    pub fn pure(
        &mut self,
        setting: Setting,
        span: Span,
        lower: impl FnOnce(&mut Self) -> Lowered<Val>,
    ) -> Lowered<Val> {
        let first = self.program.variables.next_idx();
        let (frame, value) = self.in_frame(Frame::new(setting, span), lower)?;
        if !value.shape.is_static() {
            return error(
                NOT_STATIC,
                span,
                "the length of this must be known at elaboration",
            );
        }
        if frame.statements.is_empty() {
            return Ok(Val::new(value.whole(), value.shape));
        }
        let (function, captures) = self.lifted(frame.statements, value.whole(), first);
        if captures
            .values()
            .any(|&passing| passing == ir::Passing::InOut)
        {
            return unsupported(
                span,
                "calls with side effects in equations, guards and port maps",
            );
        }
        Ok(Val::new(
            self.folded_call(function, self.captured(&captures)),
            value.shape,
        ))
    }

    /// A value that must be known now. Signals count with their first values if `allows_signals`.
    pub fn evaluate(
        &mut self,
        span: Span,
        allows_signals: bool,
        lower: impl FnOnce(&mut Self) -> Lowered<Val>,
    ) -> Lowered<Val> {
        let first = self.program.variables.next_idx();
        let (frame, (open, boxed)) =
            self.in_frame(Frame::new(Setting::Function, span), |this| {
                let value = lower(this)?;
                let open = if value.shape.is_static() {
                    Rc::clone(&value.shape)
                } else {
                    unbounded(&value.shape)
                };
                let boxed = this.boxed(&value, &open)?;
                Ok((open, boxed))
            })?;
        let result = self.before_run(frame.statements, boxed, first, allows_signals, span)?;
        Ok(self.unboxed(result, &open))
    }

    /// The constant that an expression gives after some steps, whose own variables begin at `first`.
    pub fn before_run(
        &mut self,
        steps: Block,
        value: ir::Expr,
        first: LocalId,
        allows_signals: bool,
        span: Span,
    ) -> Lowered<ir::Expr> {
        if steps.is_empty() && value.as_constant().is_some() {
            return Ok(value);
        }
        let (steps, ty) = (
            [self.first_values(&variables_of(&steps, [&value])), steps].concat(),
            value.ty.clone(),
        );
        let (function, captures) = self.lifted(steps, value, first);
        let arguments = self.each(captures.keys(), |this, &id| {
            this.value_before_run(id, allows_signals, span)
        })?;
        Ok(ir::Expr::constant(
            self.run(function, &arguments, span)?
                .unwrap_or_else(|| Value::zero(&ty)),
            ty,
        ))
    }

    /// The statements that give the shared and private ones among the variables their first values.
    pub fn first_values(&self, variables: &indexmap::IndexSet<LocalId>) -> Block {
        let (mut all, mut next) = (variables.clone(), 0);
        let mut blocks = BTreeMap::new();
        while let Some(&id) = all.get_index(next) {
            if let Owner::Shared(block) | Owner::Private(block) = &self.program.variables[id].owner
            {
                all.extend(variables_of(block, []));
                blocks.insert(id, block);
            }
            next += 1;
        }
        blocks
            .into_values()
            .flat_map(|block| block.iter().cloned())
            .collect()
    }

    fn value_before_run(&self, id: LocalId, allows_signals: bool, span: Span) -> Lowered<Value> {
        let variable = &self.program.variables[id];
        let known = match variable.owner {
            Owner::View(view, aspect) if allows_signals => {
                self.declared_value(view, aspect).as_constant().cloned()
            }
            Owner::Quantity(quantity) if allows_signals => {
                Some(Value::Real(self.analog.start_of(quantity)))
            }
            Owner::Shared(_) | Owner::Private(_) | Owner::Now => Some(Value::zero(&variable.ty)),
            _ => None,
        };
        known.map_or_else(
            || {
                error(
                    NOT_STATIC,
                    span,
                    format!(
                        "this must be known before the run, but it depends on `{}`",
                        variable.name
                    ),
                )
            },
            Ok,
        )
    }

    pub fn constant(&mut self, expression: Expr<'a>, wanted: Option<&Rc<Shape>>) -> Lowered<Val> {
        self.evaluate(expression.span, false, |this| {
            this.maybe_as(expression, wanted)
        })
    }

    pub fn known_position(&mut self, expression: Expr<'a>) -> Lowered<i64> {
        Ok(self
            .constant(expression, None)?
            .expr
            .known_int()
            .unwrap_or_default())
    }

    fn maybe_as(&mut self, expression: Expr<'a>, wanted: Option<&Rc<Shape>>) -> Lowered<Val> {
        match wanted {
            Some(wanted) => self.value_as(expression, wanted),
            None => self.value(expression),
        }
    }

    /// A value that is a constant wherever it can be, even if it takes statements to work out.
    pub fn folded_value(
        &mut self,
        expression: Expr<'a>,
        wanted: Option<&Rc<Shape>>,
    ) -> Lowered<Val> {
        if self.frame.setting == Setting::Elaboration {
            return self.constant(expression, wanted);
        }
        let first = self.program.variables.next_idx();
        let (steps, value) = self.apart(|this| this.maybe_as(expression, wanted))?;
        let is_own = |id: &LocalId| {
            *id >= first && matches!(self.program.variables[*id].owner, Owner::Local)
        };
        if !steps.is_empty()
            && value.shape.is_static()
            && variables_of(&steps, [&value.whole()]).iter().all(is_own)
        {
            let (function, _) = self.lifted(steps.clone(), value.whole(), first);
            if let Some(result) = self.try_call(function, &mut []) {
                return Ok(Val::new(
                    ir::Expr::constant(result, value.whole().ty),
                    value.shape,
                ));
            }
        }
        self.frame.statements.extend(steps);
        Ok(value)
    }
}
