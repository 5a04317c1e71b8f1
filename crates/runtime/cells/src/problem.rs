//! What can go wrong in a cell, and how users are told.

use devsc_cell_passes::{Mistake, Outcome, Registers, RuleRef, layers, point_at_rule};
use devsc_diagnostics::Diagnostic;
use devsc_engine::Fault;
use devsc_ir::cells::{CellId, CellSpace, RuleListId};
use devsc_ir::{Span, Time, Value};

use crate::cells::{Cells, Step, neighbor};
use crate::{BAD_DELAY, BAD_OPERAND, CONFLICT, NO_RULE, OUTSIDE_READ, UNDECIDED};

/// A message lists no more neighbours than this on one port.
const MOST_NEIGHBORS_SHOWN: usize = 64;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Problem {
    NoRule,
    Undecided,
    Delay(RuleRef, f64),
    Conflict {
        later: RuleRef,
        earlier: Option<RuleRef>,
    },
    Mistake(RuleRef, Mistake, Span),
}

impl Problem {
    #[cold]
    pub fn of(outcome: &Outcome, delay: f64) -> Problem {
        match *outcome {
            Outcome::Fired { rule, .. } => Problem::Delay(rule, delay),
            Outcome::Undecided => Problem::Undecided,
            Outcome::NoRule => Problem::NoRule,
            Outcome::Conflict(later) => Problem::Conflict {
                later,
                earlier: None,
            },
            Outcome::Mistake {
                rule,
                mistake,
                span,
            } => Problem::Mistake(rule, mistake, span),
        }
    }
}

pub(crate) struct Incident {
    pub cell: CellId,
    pub list: RuleListId,
    pub problem: Problem,
}

pub(crate) enum Interruption {
    Fault(Fault),
    Incident(Box<Incident>),
}

impl From<Fault> for Interruption {
    fn from(fault: Fault) -> Interruption {
        Interruption::Fault(fault)
    }
}

impl Step<'_> {
    /// The run goes on only past undecided rules.
    #[cold]
    pub fn raise(
        &mut self,
        cell: CellId,
        code: &crate::code::Code,
        mut problem: Problem,
        registers: &[f64],
    ) -> Result<(), Interruption> {
        if let Problem::Conflict { earlier, .. } = &mut problem
            && let Some(Outcome::Fired { rule, .. }) =
                code.endings.get(registers[Registers::WINNER] as usize)
        {
            *earlier = Some(*rule);
        }
        let incident = || {
            Box::new(Incident {
                cell,
                list: code.list,
                problem,
            })
        };
        if !matches!(problem, Problem::Undecided) {
            return Err(Interruption::Incident(incident()));
        }
        self.undecided.get_or_insert_with(incident);
        Ok(())
    }
}

impl Incident {
    /// Names the cell and the time, and lists what the cell sees.
    pub fn describe(
        &self,
        name: &str,
        space: &CellSpace,
        cells: &impl Cells,
        now: Time,
    ) -> Diagnostic {
        let place = format!("cell {name}{} at {now}", space.shape.show(self.cell));
        let mut diagnostic = self.headline(space, &place);
        diagnostic
            .notes
            .splice(0..0, surroundings(space, cells, self.cell));
        diagnostic
    }

    fn headline(&self, space: &CellSpace, place: &str) -> Diagnostic {
        let rules = &*space.rules;
        let list = &rules.lists[self.list];
        let at_rule = |rule: RuleRef, code, span: Span, message: String| {
            point_at_rule(Diagnostic::error(code, span, message), rule.of(rules))
        };
        match self.problem {
            Problem::NoRule => {
                Diagnostic::error(NO_RULE, list.span, format!("no rule of `{}` is true for {place}", list.name))
                    .help("end the list with a rule whose condition is `t`")
            }
            Problem::Undecided => {
                Diagnostic::warning(UNDECIDED, list.span, format!("no rule of `{}` is true for {place}", list.name))
                    .note("a condition is unknown or random, so the cell does nothing; later cases in this space are not reported")
            }
            Problem::Delay(rule, delay) => {
                let what = if delay.is_nan() { "undefined".to_owned() } else { format!("{} ms", Value::show_real(delay)) };
                at_rule(rule, BAD_DELAY, rule.of(rules).delay.span, format!("the delay is {what} for {place}"))
            }
            Problem::Conflict { later, earlier } => {
                let message = format!("two rules are true and disagree for {place}");
                let earlier = earlier.map_or(Span::NONE, |rule| rule.of(rules).span);
                at_rule(later, CONFLICT, later.of(rules).span, message).also(earlier, "this rule is true as well")
            }
            Problem::Mistake(rule, mistake, span) => {
                let (code, what) = match mistake {
                    Mistake::OutsideNeighborhood => (OUTSIDE_READ, "reads a cell that is not one of its neighbours"),
                    Mistake::NoSuchAxis => (BAD_OPERAND, "asks for an axis that the space does not have"),
                    Mistake::TooLarge => (BAD_OPERAND, "asks for a prime that would take too long to find"),
                };
                at_rule(rule, code, span, format!("{place} {what}"))
            }
        }
    }
}

/// A line for each plane, and one for the variables.
fn surroundings(space: &CellSpace, cells: &impl Cells, cell: CellId) -> Vec<String> {
    let rules = &*space.rules;
    let coordinates = space.shape.coordinates(cell);
    let mut lines = Vec::new();
    for (plane, name) in rules.planes.iter_enumerated() {
        let show = |offset: &Vec<i32>| {
            let seen = neighbor(space, &coordinates, offset);
            let element =
                |layer| Value::show_real(seen.map_or(f64::NAN, |seen| cells.shown(seen, layer)));
            let value = layers(rules, plane)
                .map(element)
                .collect::<Vec<_>>()
                .join(", ");
            let value = if rules.tuple_length > 1 {
                format!("[{value}]")
            } else {
                value
            };
            format!("{} = {value}", devsc_cell_passes::show_offset(offset))
        };
        let mut values: Vec<String> = rules
            .neighbors
            .iter()
            .take(MOST_NEIGHBORS_SHOWN)
            .map(show)
            .collect();
        if rules.neighbors.len() > MOST_NEIGHBORS_SHOWN {
            values.push("...".to_owned());
        }
        let port = if rules.planes.len() > 1 {
            format!(" on `{name}`")
        } else {
            String::new()
        };
        lines.push(format!("it sees{port}: {}", values.join(", ")));
    }
    let variables: Vec<String> = (rules.variables.iter_enumerated())
        .map(|(id, name)| format!("${name} = {}", Value::show_real(cells.variable(cell, id))))
        .collect();
    if !variables.is_empty() {
        lines.push(format!("its variables are: {}", variables.join(", ")));
    }
    lines
}
