//! Writing the result in the form that the engine runs.

use devsc_algebra::{Action, Application, Effect, Equation, Leaves, Nature, Operator, Term, Terms};
use devsc_ir::{
    Expr, Model, Name, Network, Occasion, ReportLevel, Span, Start, Statement, StatementKind, Type,
    Value,
};
use devsc_sorted::{self as sorted, Block, Levels, Role, System};
use rustc_hash::FxHashMap;

use crate::Readings;
use crate::diagnose::{Failure, Names};
use crate::index::Dae;
use crate::initial::Beginning;
use crate::readings::Places;
use crate::schedule::{Assignment, Step};

struct Emitter {
    system: System,
    places: Places,
    /// The variable of each operator whose value the engine holds.
    held: FxHashMap<Term, sorted::VariableId>,
    /// The place in the source of what is being written.
    span: Span,
}

pub fn system(
    dae: &mut Dae,
    readings: &mut Readings,
    model: &Model,
    network: &Network,
    running: &[Step],
    beginning: &Beginning,
) -> Result<System, Failure> {
    let mut emitter = Emitter {
        system: System {
            first_inputs: match network.start {
                Start::Values => sorted::FirstInputs::AreEvents,
                Start::Quiescent => sorted::FirstInputs::MoveTheStart {
                    until: model.input_named("time_domain"),
                },
            },
            tolerance: network.tolerance,
            span: model.span,
            ..System::default()
        },
        places: Places::default(),
        held: FxHashMap::default(),
        span: model.span,
    };
    emitter.declare_variables(dae, network);
    emitter.system.blocks = emitter.blocks(&dae.terms, running);
    emitter.system.initial = emitter.blocks(&dae.terms, &beginning.steps);
    for position in 0..dae.problem.actions.len() {
        emitter.action(dae, dae.problem.actions[position])?;
    }
    for (equation, is_broken) in &beginning.checks {
        let message = Names { network, dae }.initial_conflict(equation);
        emitter.check(&mut dae.terms, equation, *is_broken, message);
    }
    for sender in &network.senders {
        let value = readings.term(&mut dae.terms, sender.source);
        let value = emitter.expression(&dae.terms, value);
        emitter.system.outputs.push(sorted::Output {
            port: sender.port,
            value,
            request: match sender.occasion {
                Occasion::Change => None,
                Occasion::Request(port) => Some(port),
            },
        });
    }
    emitter.guess_held_values(dae, running);
    readings.places = emitter.places;
    Ok(emitter.system)
}

impl Emitter {
    fn declare_variables(&mut self, dae: &Dae, network: &Network) {
        let names = Names { network, dae };
        for (id, variable) in dae.problem.variables.iter_enumerated() {
            let role = match variable.nature {
                Nature::Continuous | Nature::Discrete => Some(Role::Computed),
                Nature::Settled => Some(Role::Held),
                Nature::Input(port) => Some(Role::Input(port)),
                Nature::Eliminated => None,
            };
            self.places.0.push(role.map(|role| {
                let place = self.system.variables.push(sorted::Variable {
                    name: names.variable(id).into(),
                    ty: variable.ty.clone(),
                    role,
                    start: variable.start,
                    nominal: variable.nominal.filter(|&nominal| nominal > 0.0),
                    span: names.span(id),
                });
                (place, variable.ty.clone())
            }));
        }
        for (id, place) in self.places.0.iter_enumerated() {
            let derivative = dae.derivative(id).and_then(|id| self.places.0[id].as_ref());
            if let (Some(&(state, _)), Some(&(derivative, _))) = (place.as_ref(), derivative) {
                self.system.variables[state].role = Role::State { derivative };
            }
        }
    }

    fn expression(&mut self, terms: &Terms, term: Term) -> Expr {
        terms.expression(term, self).at(self.span)
    }

    fn place(&mut self, terms: &Terms, term: Term) -> sorted::VariableId {
        let Some(application) = terms.as_application(term) else {
            let place = term.as_variable().and_then(|id| self.places.0[id].as_ref());
            return place
                .expect("an equation reads only variables that remain")
                .0;
        };
        if let Some(&place) = self.held.get(&term) {
            return place;
        }
        let (name, role) = self.role(terms, application);
        let place = self.system.declare(name, application.ty.clone(), role);
        self.system.variables[place].span = self.span;
        self.held.insert(term, place);
        place
    }

    fn role(&mut self, terms: &Terms, application: &Application) -> (Name, Role) {
        let operands = &application.operands[..];
        let mut operand = |position: usize| self.expression(terms, operands[position]);
        let (what, role) = match application.operator {
            Operator::Relation(at_zero) => {
                let difference = operand(0);
                (
                    "relation",
                    Role::Relation(Box::new(sorted::Relation {
                        difference,
                        at_zero,
                    })),
                )
            }
            Operator::Floor => ("floor", Role::Floor(Box::new(operand(0)))),
            Operator::Sample => {
                let (start, interval) = (operand(0), operand(1));
                (
                    "sample",
                    Role::Sample(Box::new(sorted::Sample { start, interval })),
                )
            }
            Operator::Delay => {
                let (value, seconds) = (operand(0), operand(1));
                (
                    "delay",
                    Role::Delayed(Box::new(sorted::Delayed { value, seconds })),
                )
            }
            Operator::Quantize => (
                "quantized",
                Role::Quantized(Box::new(quantized(terms, operand(0), operands))),
            ),
            Operator::Pre => ("pre", Role::Previous(self.place(terms, operands[0]))),
            Operator::Simplified => return ("simplified()".into(), Role::Simplified),
            _ => return ("initial()".into(), Role::Initial),
        };
        let mut subject = None;
        terms.variables(operands[0], |id| {
            subject = subject.or(self.places.0[id].as_ref())
        });
        let subject = subject.map_or("time", |&(place, _)| &self.system.variables[place].name);
        (format!("{what}({subject})").into(), role)
    }

    fn blocks(&mut self, terms: &Terms, steps: &[Step]) -> Vec<Block> {
        let blocks = steps.iter().map(|step| match step {
            Step::Assign(assignment) => Block::Assign(self.assignment(terms, assignment)),
            Step::Loop(together) => {
                let assignments = together
                    .assignments
                    .iter()
                    .map(|one| self.assignment(terms, one));
                let assignments = assignments.collect();
                self.span = together.span;
                Block::Loop(Box::new(sorted::Loop {
                    unknowns: together
                        .unknowns
                        .iter()
                        .map(|&id| self.place(terms, id.into()))
                        .collect(),
                    assignments,
                    residuals: together
                        .residuals
                        .iter()
                        .map(|&term| self.expression(terms, term))
                        .collect(),
                    span: together.span,
                }))
            }
        });
        blocks.collect()
    }

    fn assignment(&mut self, terms: &Terms, assignment: &Assignment) -> sorted::Assignment {
        self.span = assignment.span;
        sorted::Assignment {
            target: self.place(terms, assignment.target),
            value: self.expression(terms, assignment.value),
        }
    }

    fn action(&mut self, dae: &mut Dae, action: Action) -> Result<(), Failure> {
        let span = action.span;
        self.span = span;
        let run = |kinds: Vec<StatementKind>| {
            let statements = kinds.into_iter().map(|kind| Statement::new(kind).at(span));
            sorted::Effect::Run(statements.collect::<Vec<_>>().into())
        };
        let effect = match action.effect {
            Effect::Stop => run(vec![StatementKind::Stop]),
            Effect::Report { level, message } => {
                let message = self.expression(&dae.terms, message);
                let mut kinds = vec![StatementKind::Report { level, message }];
                kinds.extend((level == ReportLevel::Violation).then_some(StatementKind::Stop));
                run(kinds)
            }
            Effect::Reinit { target, value } => {
                // The target may have become an alias of the state.
                let sum = dae.terms.linear(target);
                let (state, sign) = match sum.summands[..] {
                    [(Term::Variable(id), sign)] if dae.derivative(id).is_some() => (id, sign),
                    _ => return Err(Failure::NotAState(span)),
                };
                let value = dae.terms.offset(value, -sum.constant);
                let value = dae.terms.scale(value, sign.recip());
                sorted::Effect::Reinit {
                    state: self.place(&dae.terms, state.into()),
                    value: self.expression(&dae.terms, value),
                }
            }
        };
        let condition = self.expression(&dae.terms, action.condition);
        self.system.actions.push(sorted::Action {
            condition,
            effect,
            span,
        });
        Ok(())
    }

    fn check(&mut self, terms: &mut Terms, equation: &Equation, is_broken: Term, message: String) {
        self.span = equation.span;
        let initial = terms.initial();
        let condition = terms.and(initial, is_broken);
        let condition = self.expression(terms, condition);
        let failure = Statement::new(StatementKind::Fail(Expr::text(message))).at(equation.span);
        self.system.actions.push(sorted::Action {
            condition,
            effect: sorted::Effect::Run(vec![failure].into()),
            span: equation.span,
        });
    }

    /// A held value begins as the start values suggest, or as the quantity that it defines does.
    fn guess_held_values(&mut self, dae: &mut Dae, running: &[Step]) {
        let variables = &dae.problem.variables;
        for (&term, &place) in &self.held {
            let guess = guess(&mut dae.terms, term, &|terms, id| {
                variables[id].start_term(terms)
            });
            let guess = dae.terms.as_value(guess).and_then(|value| value.as_real());
            self.system.variables[place].start =
                guess.filter(|guess| guess.is_finite()).unwrap_or(0.0);
        }
        for step in running {
            if let Step::Assign(Assignment {
                target: Term::Variable(id),
                value,
                ..
            }) = *step
                && let Some(Operator::Relation(_)) = dae.terms.operator(value)
                && variables[id].start != 0.0
            {
                self.system.variables[self.held[&value]].start = 1.0;
            }
        }
    }
}

impl Leaves for Emitter {
    fn leaf(&mut self, terms: &Terms, term: Term) -> Expr {
        let place = self.place(terms, term);
        self.system.read(place)
    }
}

/// The term at time zero, with each variable at its start value.
fn guess(
    terms: &mut Terms,
    term: Term,
    start: &dyn Fn(&mut Terms, devsc_algebra::VariableId) -> Term,
) -> Term {
    terms.rewrite(term, &mut |terms, inner| match inner {
        Term::Variable(id) => Some(start(terms, id)),
        Term::Node(_) => match terms.operator(inner)? {
            Operator::Time => Some(terms.real(0.0)),
            Operator::Initial => Some(terms.literal(Value::Bool(true), Type::Bool)),
            operator @ (Operator::Pre | Operator::Quantize) => {
                let operand = terms.operand_of(operator, inner)?;
                Some(guess(terms, operand, start))
            }
            _ => None,
        },
    })
}

/// Lowering has seen to it that all operands but the first are constant.
fn quantized(terms: &Terms, value: Expr, operands: &[Term]) -> sorted::Quantized {
    let real = |position: usize| terms.as_real(operands[position]).unwrap_or(0.0);
    let listed = terms.as_value(operands[2]);
    let levels = match listed.as_ref().and_then(Value::parts) {
        Some(levels) => Levels::Listed(levels.iter().filter_map(Value::as_real).collect()),
        None => Levels::Uniform {
            quantum: real(2),
            lowest: real(3),
            highest: real(4),
        },
    };
    sorted::Quantized {
        value,
        levels,
        hysteresis: real(1),
    }
}
