//! Lowering processes and their `wait` statements.

use devsc_ir::{
    self as ir, Block, Builtin, InputId, LocalId, Name, Span, Statement, StatementKind, Time, Type,
    Variable,
};
use rustc_hash::FxHashMap;

use super::{Aspect, DriverId, TargetId, ViewId};
use crate::code::fold::{self, Fold};
use crate::code::{Frame, Owner, Setting, variables_of};
use crate::codes::MISSING;
use crate::design::{self, Expr, Sensitivity, StatementKind as Vhdl};
use crate::elaborator::{Elaborator, Lowered, error, unsupported};

/// What the process that is being lowered has shown so far.
#[derive(Default)]
pub struct OpenProcess {
    /// What its own text calls each view. Instances agree on these, so they can share a model.
    pub names: FxHashMap<ViewId, Name>,
    pub passed: Vec<ViewId>,
    pub targets: Vec<TargetId>,
    timeout: Option<ir::Expr>,
    lasting: Vec<LocalId>,
    /// It is a concurrent statement with no `on` list.
    is_bare: bool,
}

#[derive(Clone)]
pub struct Process {
    pub path: Name,
    pub model_name: Name,
    pub span: Span,
    /// Gives its variables their first values.
    pub setup: Block,
    pub body: Block,
    pub suspends: bool,
    /// The flags of which any makes it run.
    pub triggers: Vec<ir::Expr>,
    pub timeout: Option<ir::Expr>,
    pub lasting: Vec<LocalId>,
    pub names: FxHashMap<ViewId, Name>,
    pub drivers: Vec<DriverId>,
    /// The port by which it asks the network for the quantities that it reads.
    pub request: Option<InputId>,
}

pub enum Wakes {
    ByItself,
    On(Vec<ir::Expr>),
    OnReads,
}

fn suspends(block: &[Statement]) -> bool {
    block
        .iter()
        .any(|it| it.contains(&|inner| inner.kind == StatementKind::Suspend))
}

impl<'a> Elaborator<'a, '_, '_> {
    pub fn process(
        &mut self,
        label: Option<&str>,
        process: design::Process<'a>,
        span: Span,
    ) -> Lowered<()> {
        if process.is_postponed {
            return unsupported(span, "postponed processes");
        }
        // The network treats every change of an input as a break, so a bare one has nothing to do.
        if let [
            design::Statement {
                kind: Vhdl::Break { elements: [], .. },
                ..
            },
        ] = process.statements
        {
            return Ok(());
        }
        self.in_new_scope(|this| {
            this.build_process(label, span, |this| {
                let (setup, ()) = this.apart(|this| this.declare_all(process.declarations))?;
                let wakes = match process.sensitivity {
                    Sensitivity::Waits => Wakes::ByItself,
                    Sensitivity::All => match process.statements {
                        [
                            design::Statement {
                                kind:
                                    Vhdl::Assert {
                                        condition: Some(condition),
                                        ..
                                    },
                                ..
                            },
                        ] => {
                            let (steps, holds) = this.apart(|this| this.scalar(condition))?;
                            Wakes::On(this.flags_of(this.views_in(&steps, Some(&holds))))
                        }
                        _ => Wakes::OnReads,
                    },
                    Sensitivity::List(names) => Wakes::On(this.event_flags(names)?),
                };
                this.digital.open.is_bare =
                    matches!((&wakes, process.statements), (Wakes::OnReads, [_]));
                this.statements(process.statements)?;
                Ok((setup, wakes))
            })
        })
    }

    /// A process that the source does not spell out.
    pub fn implied_process(
        &mut self,
        name: &str,
        wakes: Wakes,
        span: Span,
        body: impl FnOnce(&mut Self) -> Lowered<()>,
    ) -> Lowered<()> {
        self.build_process(Some(name), span, |this| {
            body(this).map(|()| (Vec::new(), wakes))
        })
    }

    /// Whether a statement that reads no signal is all that the open process ever does.
    pub fn runs_once(&self) -> bool {
        self.digital.open.is_bare
    }

    pub fn keep_between_runs(&mut self, variable: &ir::Expr) {
        if let Some(Variable::Local(id)) = variable.root() {
            self.digital.open.lasting.push(id);
        }
    }

    fn build_process(
        &mut self,
        label: Option<&str>,
        span: Span,
        lower: impl FnOnce(&mut Self) -> Lowered<(Block, Wakes)>,
    ) -> Lowered<()> {
        let outer = std::mem::take(&mut self.digital.open);
        let built = self.nested(span, |this| {
            let (frame, (setup, triggers)) =
                this.in_frame(Frame::new(Setting::Process, span), |this| {
                    let (setup, wakes) = lower(this)?;
                    Ok((setup, this.close_loop(wakes, span)?))
                })?;
            this.finish_process(label, setup, frame.statements, triggers, span)
        });
        self.digital.open = outer;
        built
    }

    /// Ends the body, and gives the flags that wake the process.
    fn close_loop(&mut self, wakes: Wakes, span: Span) -> Lowered<Vec<ir::Expr>> {
        let has_waits = suspends(&self.frame.statements);
        let flags = match wakes {
            Wakes::ByItself if has_waits => None,
            Wakes::ByItself
                if self
                    .frame
                    .statements
                    .iter()
                    .any(|it| it.contains(&|inner| inner.kind == StatementKind::Stop)) =>
            {
                None
            }
            Wakes::ByItself => {
                return error(
                    MISSING,
                    span,
                    "this process has no sensitivity list and never waits, so time would stand still",
                );
            }
            Wakes::On(_) if has_waits => {
                return error(
                    crate::codes::MISPLACED,
                    span,
                    "this process has a sensitivity list, but calls a procedure that waits",
                );
            }
            Wakes::On(flags) => return Ok(flags),
            Wakes::OnReads => {
                let mut views = self.views_in(&self.frame.statements, None);
                views.append(&mut self.digital.open.passed);
                Some(self.flags_of(views))
            }
        };
        match flags {
            Some(flags) if !has_waits => return Ok(flags),
            Some(flags) => self.suspend(flags, (Vec::new(), ir::Expr::bool(true)), None),
            None => {}
        }
        let body = std::mem::take(&mut self.frame.statements);
        let is_flag = |&id: &LocalId| {
            matches!(
                self.program.variables[id].owner,
                Owner::View(_, Aspect::Event)
            )
        };
        let flags = variables_of(&body, [])
            .into_iter()
            .filter(is_flag)
            .map(|id| ir::Expr::local(id, Type::Bool))
            .collect();
        self.emit(Statement::repeat_while(ir::Expr::bool(true), body));
        Ok(flags)
    }

    fn finish_process(
        &mut self,
        label: Option<&str>,
        mut setup: Block,
        mut body: Block,
        triggers: Vec<ir::Expr>,
        span: Span,
    ) -> Lowered<()> {
        let request = self.sample_quantities([&mut setup, &mut body], span);
        let drivers = self.make_drivers(&mut body, span)?;
        let OpenProcess {
            names,
            timeout,
            mut lasting,
            ..
        } = std::mem::take(&mut self.digital.open);
        lasting.extend(variables_of(&setup, []).intersection(&variables_of(&body, [])));
        let name = match (label, drivers.first()) {
            (Some(label), _) => label.to_owned(),
            (None, Some(&driver)) => format!("drive_{}", self.digital.drivers[driver].name),
            (None, None) => "process".to_owned(),
        };
        self.digital.processes.push(Process {
            path: self.hierarchy.qualified(&name),
            model_name: format!("{}_{name}", self.hierarchy.entity).into(),
            span,
            setup,
            suspends: suspends(&body),
            body,
            triggers,
            timeout,
            lasting,
            names,
            drivers,
            request,
        });
        Ok(())
    }

    fn views_in(&self, block: &[Statement], expression: Option<&ir::Expr>) -> Vec<ViewId> {
        let view = |id: LocalId| {
            if let Owner::View(view, _) = self.program.variables[id].owner {
                Some(view)
            } else {
                None
            }
        };
        variables_of(block, expression)
            .into_iter()
            .filter_map(view)
            .collect()
    }

    fn flags_of(&mut self, views: Vec<ViewId>) -> Vec<ir::Expr> {
        let distinct: indexmap::IndexSet<ViewId> = views.into_iter().collect();
        distinct
            .into_iter()
            .map(|view| self.aspect(view, Aspect::Event))
            .collect()
    }

    fn event_flags(&mut self, names: &'a [Expr<'a>]) -> Lowered<Vec<ir::Expr>> {
        let views = self.each(names, |this, name| match this.static_signal(name)? {
            Some(signal) => Ok(this.view(&signal)),
            None => error(
                crate::codes::NOT_STATIC,
                name.span,
                "a sensitivity list takes static names whose indices are in range",
            ),
        })?;
        Ok(self.flags_of(views))
    }

    pub fn wait(
        &mut self,
        on: &'a [Expr<'a>],
        until: Option<Expr<'a>>,
        timeout: Option<Expr<'a>>,
    ) -> Lowered<()> {
        let timeout = timeout.map(|it| self.scalar(it)).transpose()?;
        let (steps, holds) =
            self.apart(|this| until.map_or(Ok(ir::Expr::bool(true)), |it| this.scalar(it)))?;
        let flags = match on {
            [] => self.flags_of(self.views_in(&steps, Some(&holds))),
            _ => self.event_flags(on)?,
        };
        self.suspend(flags, (steps, holds), timeout);
        Ok(())
    }

    /// Waits for a flag at which the condition holds, or for an `int` of femtoseconds or a `real`
    /// of seconds.
    pub fn suspend(
        &mut self,
        flags: Vec<ir::Expr>,
        (mut steps, holds): (Block, ir::Expr),
        timeout: Option<ir::Expr>,
    ) {
        self.frame.has_begun = true;
        let leave = || vec![Statement::new(StatementKind::Break(0))];
        let mut round = vec![Statement::new(StatementKind::Suspend)];
        let alarm = timeout.map(|delay| {
            let delay = self.cheap(delay);
            self.require(
                fold::not(delay.clone().below(ir::Expr::zero(delay.ty.clone()))),
                "a process cannot wait for a negative time",
            );
            let alarm = self
                .digital
                .open
                .timeout
                .clone()
                .unwrap_or_else(|| self.local("timeout", Type::Time));
            self.digital.open.timeout = Some(alarm.clone());
            let delay = match delay.ty {
                Type::Real => delay.to(Type::Time),
                _ => fold::builtin(Builtin::Femtoseconds, [delay]),
            };
            self.assign(alarm.clone(), ir::Expr::now() + delay);
            round.push(Statement::branch(
                alarm.clone().is(ir::Expr::now()),
                leave(),
                Vec::new(),
            ));
            alarm
        });
        if !flags.is_empty() {
            steps.push(Statement::branch(holds, leave(), Vec::new()));
            round.push(Statement::branch(fold::any(flags), steps, Vec::new()));
        }
        self.emit(Statement::repeat_while(ir::Expr::bool(true), round));
        if let Some(alarm) = alarm {
            self.assign(alarm, ir::Expr::time(Time::INFINITY));
        }
    }
}
