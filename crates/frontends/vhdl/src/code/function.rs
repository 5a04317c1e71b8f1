//! Subprograms as IR functions, one for each kind of argument list.
//!
//! A function knows the bounds of its arrays wherever its caller does, so its loops have fixed counts
//! and its values fixed sizes. What it uses from outside becomes further parameters.

use std::rc::Rc;

use devsc_ir::{
    self as ir, Block, Body, Callee, Function, FunctionId, LocalId, Passing, Span, Statement,
    StatementKind, Type, Variable,
};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashMap;

use super::conform::with_bounds;
use super::{Binding, Frame, Owner, ScopeId, Setting, Shape, Val, variables_of};
use crate::design::{ItemId, SubprogramBody};
use crate::digital::Signal;
use crate::elaborator::{Elaborator, Lowered};

/// What a function is told of one argument before it runs.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Known {
    Value(ir::Expr, Rc<Shape>),
    /// The bounds that the shape lacks are passed after the value.
    Shape(Rc<Shape>, Passing),
    Signal(Signal),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Key {
    pub subprogram: ItemId,
    pub scope: ScopeId,
    pub arguments: Vec<Known>,
}

/// The variables from outside, and whether the code changes them.
pub type Captures = IndexMap<LocalId, Passing>;

#[derive(Clone)]
pub struct Specialisation {
    pub function: FunctionId,
    pub captures: Captures,
    /// The result comes boxed with the bounds that this lacks.
    pub result: Option<Rc<Shape>>,
    /// Whether it has been called from inside itself.
    pub is_recursive: bool,
    pub is_finished: bool,
}

impl<'a> Elaborator<'a, '_, '_> {
    pub fn specialisation(
        &mut self,
        key: Key,
        body: &'a SubprogramBody<'a>,
    ) -> Lowered<Specialisation> {
        if let Some(known) = self.program.specialisations.get_mut(&key) {
            known.is_recursive |= !known.is_finished;
            return Ok(known.clone());
        }
        let item = self.design[key.subprogram];
        *self.program.specialised.entry(key.subprogram).or_default() += 1;
        let declared = self
            .design
            .subprogram(key.subprogram)
            .and_then(|it| it.result);
        let result = self.in_scope(key.scope, |this| {
            declared.map(|ty| this.shape(ty)).transpose()
        })?;
        let placeholder = Function::new(
            item.name.trim_matches('"'),
            result.as_ref().map(|it| self.boxed_type(it)),
            Span::NONE,
        );
        let function = self.program.module.add_function(placeholder);
        let mut assumed = Specialisation {
            function,
            captures: Captures::new(),
            result,
            is_recursive: false,
            is_finished: false,
        };
        // A recursive call must pass what the function captures, which is known only afterwards.
        loop {
            let (position, _) = self
                .program
                .specialisations
                .insert_full(key.clone(), assumed.clone());
            self.program.active.push(key.subprogram);
            let lowered = self.nested(item.span, |this| this.lower_function(&key, body, &assumed));
            self.program.active.pop();
            let is_recursive = self.program.specialisations[position].is_recursive;
            let (lowered, captures, result) =
                lowered.inspect_err(|_| self.program.specialisations.truncate(position))?;
            if is_recursive && captures != assumed.captures {
                self.program.specialisations.truncate(position);
                assumed.captures = captures;
                continue;
            }
            let function = if is_recursive {
                self.program.module[function] = Function {
                    name: self.program.module[function].name.clone(),
                    ..lowered
                };
                function
            } else {
                self.program.add_function(lowered)
            };
            self.program.specialisations[position] = Specialisation {
                function,
                captures,
                result,
                is_recursive,
                is_finished: true,
            };
            return Ok(self.program.specialisations[position].clone());
        }
    }

    fn lower_function(
        &mut self,
        key: &Key,
        body: &'a SubprogramBody<'a>,
        assumed: &Specialisation,
    ) -> Lowered<(Function, Captures, Option<Rc<Shape>>)> {
        let item = self.design[key.subprogram];
        let span = if item.is_built_in {
            Span::NONE
        } else {
            item.span
        };
        let (first, scope) = (
            self.program.variables.next_idx(),
            self.scopes.inside(key.scope),
        );
        let mut parameters = Vec::new();
        for (&item, known) in body.parameters.iter().zip(&key.arguments) {
            let binding = self.parameter(self.design[item].name, known, &mut parameters);
            self.scopes.bind_in(scope, item, binding);
        }
        let frame = Frame {
            result: assumed.result.clone(),
            is_built_in: item.is_built_in,
            ..Frame::new(Setting::Function, span)
        };
        let (frame, result) = self.in_frame(frame, |this| {
            this.in_scope(scope, |this| {
                this.declare_all(body.declarations)?;
                this.statements(body.statements)
            })?;
            let is_recursive = this.program.specialisations[key].is_recursive;
            this.finish_returns(is_recursive)
        })?;
        let mut function = Function::new(
            item.name.trim_matches('"'),
            result.as_ref().map(|it| self.boxed_type(it)),
            span,
        );
        let captures = self.close(
            &mut function,
            parameters,
            frame.statements,
            first,
            &assumed.captures,
        );
        Ok((function, captures, result))
    }

    fn parameter(
        &mut self,
        name: &str,
        known: &Known,
        parameters: &mut Vec<(LocalId, Passing)>,
    ) -> Binding {
        let (open, passing) = match known {
            Known::Value(value, shape) => {
                return Binding::Value(Val::new(value.clone(), Rc::clone(shape)));
            }
            Known::Signal(signal) => return Binding::Signal(signal.clone()),
            Known::Shape(open, passing) => (open, *passing),
        };
        let ty = self.ir_type(open);
        let mut add = |name: &str, ty, passing| {
            parameters.push((self.program.variables.next_idx(), passing));
            self.local(name, ty)
        };
        let value = add(name, ty, passing);
        Binding::Value(Val::new(
            value,
            with_bounds(open, &mut |name, ty| add(name, ty, Passing::In)),
        ))
    }

    /// Each `return` holds the number of its value so far. If all have the same constant bounds, the
    /// result needs no box.
    fn finish_returns(&mut self, is_recursive: bool) -> Lowered<Option<Rc<Shape>>> {
        let Some(declared) = self.frame.result.clone() else {
            return Ok(None);
        };
        let returned = std::mem::take(&mut self.frame.returned);
        let agreed = returned.first().filter(|first| {
            !is_recursive
                && first.shape.is_static()
                && returned.iter().all(|it| it.shape == first.shape)
        });
        let result = agreed.map_or(declared, |first| Rc::clone(&first.shape));
        let mut endings = self.each(&returned, |this, value| {
            let (mut steps, boxed) = this.apart(|this| this.boxed(value, &result))?;
            steps.push(Statement::give(boxed));
            Ok(steps)
        })?;
        for statement in &mut self.frame.statements {
            statement.rewrite(&mut |inner| {
                let StatementKind::Return(Some(number)) = &inner.kind else {
                    return;
                };
                let number = number
                    .as_constant()
                    .and_then(ir::Value::as_int)
                    .unwrap_or(0);
                inner.kind =
                    match <[Statement; 1]>::try_from(std::mem::take(&mut endings[number as usize]))
                    {
                        Ok([only]) => only.kind,
                        Err(steps) => {
                            Statement::branch(ir::Expr::bool(true), steps, Vec::new()).kind
                        }
                    };
            });
        }
        Ok(Some(result))
    }

    /// Gives a function its body. The local variables from `first` on are its own.
    pub fn close(
        &mut self,
        function: &mut Function,
        parameters: Vec<(LocalId, Passing)>,
        mut block: Block,
        first: LocalId,
        known: &Captures,
    ) -> Captures {
        let changed = self.changed_by(&block);
        let mut captures = known.clone();
        for id in variables_of(&block, []) {
            if id < first || !matches!(self.program.variables[id].owner, Owner::Local) {
                let passing = captures.entry(id).or_insert(Passing::In);
                if changed.contains(&id) {
                    *passing = Passing::InOut;
                }
            }
        }
        let mut renamed = FxHashMap::default();
        for (id, passing) in parameters
            .into_iter()
            .chain(captures.iter().map(|(&id, &passing)| (id, passing)))
        {
            let variable = &self.program.variables[id];
            renamed.insert(
                id,
                function.add_parameter(variable.name.clone(), variable.ty.clone(), passing),
            );
        }
        self.localise(&mut block, &mut function.body, &mut renamed);
        function.body.statements = block;
        captures
    }

    /// Replaces each variable of a block: as `renamed` says, or else by a new local of `body`.
    pub fn localise(
        &self,
        block: &mut Block,
        body: &mut Body,
        renamed: &mut FxHashMap<LocalId, ir::Expr>,
    ) {
        let mut rename = |id: LocalId| {
            let variable = &self.program.variables[id];
            renamed
                .entry(id)
                .or_insert_with(|| body.declare(variable.name.clone(), variable.ty.clone()))
                .clone()
        };
        for statement in block {
            statement.rewrite_expressions(&mut |inner| {
                if let ir::ExprKind::Variable(Variable::Local(id)) = inner.kind {
                    *inner = rename(id);
                }
            });
            statement.rewrite(&mut |inner| {
                let bound: Vec<&mut LocalId> = match &mut inner.kind {
                    StatementKind::For { counter, .. } => vec![counter],
                    StatementKind::Receive(arms) => {
                        arms.iter_mut().map(|arm| &mut arm.value).collect()
                    }
                    _ => Vec::new(),
                };
                for id in bound {
                    if let Some(Variable::Local(new)) = rename(*id).root() {
                        *id = new;
                    }
                }
            });
        }
    }

    pub fn changed_by(&self, block: &[Statement]) -> IndexSet<LocalId> {
        let mut places: Vec<&ir::Expr> = Vec::new();
        for statement in block {
            statement.walk(&mut |inner| match &inner.kind {
                StatementKind::Assign { place, .. } | StatementKind::Edit { place, .. } => {
                    places.push(place)
                }
                StatementKind::Call {
                    callee: Callee::Function(id),
                    arguments,
                    result,
                } => {
                    // A function that is still being lowered has no parameters yet.
                    let passing = &self.program.module[*id].parameters;
                    let mut known = self
                        .program
                        .specialisations
                        .values()
                        .rev()
                        .take_while(|_| passing.is_empty());
                    let assumed = known.find(|it| it.function == *id);
                    let passing = assumed.map_or(passing.clone(), |it| self.assumed_passing(it));
                    places.extend(
                        arguments
                            .iter()
                            .zip(passing)
                            .filter(|it| it.1 == Passing::InOut)
                            .map(|it| it.0)
                            .chain(result),
                    );
                }
                _ => {}
            });
        }
        places
            .into_iter()
            .filter_map(|place| {
                if let Variable::Local(id) = place.root()? {
                    Some(id)
                } else {
                    None
                }
            })
            .collect()
    }

    fn assumed_passing(&self, specialisation: &Specialisation) -> Vec<Passing> {
        let mut passing = Vec::new();
        let keys = self
            .program
            .specialisations
            .iter()
            .filter(|it| it.1.function == specialisation.function);
        for known in keys.take(1).flat_map(|it| &it.0.arguments) {
            if let Known::Shape(open, own) = known {
                passing.push(*own);
                with_bounds(open, &mut |_, ty: Type| {
                    passing.push(Passing::In);
                    ir::Expr::zero(ty)
                });
            }
        }
        passing
            .into_iter()
            .chain(specialisation.captures.values().copied())
            .collect()
    }

    pub fn captured(&self, captures: &Captures) -> Vec<ir::Expr> {
        captures
            .keys()
            .map(|&id| ir::Expr::local(id, self.program.variables[id].ty.clone()))
            .collect()
    }
}
