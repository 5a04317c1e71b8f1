//! Removing the equations that only make a variable a constant, or another one in disguise.

use index_vec::{IndexVec, index_vec};

use crate::{Linear, Nature, Problem, Term, Terms, Variable, VariableId};

/// Each sweep can uncover further aliases. Those that are left are solved like any equation, and a
/// bound keeps the pass linear.
const MOST_SWEEPS: usize = 16;

/// `sign * of + offset`.
#[derive(Clone, Copy, Debug)]
struct Alias {
    sign: f64,
    of: Option<VariableId>,
    offset: f64,
}

/// What stands for each variable that was removed.
#[derive(Clone, Debug, Default)]
pub struct Aliases {
    table: IndexVec<VariableId, Option<Alias>>,
    path: Vec<VariableId>,
}

/// Removes `x = c` and `x = ±y + c` wherever `x` is continuous and not `is_kept`.
///
/// Other factors stay, so that the balance equations of a circuit keep their exact coefficients.
pub fn remove_aliases(
    terms: &mut Terms,
    problem: &mut Problem,
    is_kept: impl Fn(VariableId) -> bool,
) -> Aliases {
    let mut aliases = Aliases {
        table: index_vec![None; problem.variables.len()],
        path: Vec::new(),
    };
    for _ in 0..MOST_SWEEPS {
        let before = problem.equations.len();
        problem.equations.retain_mut(|equation| {
            *equation = equation.map(|term| aliases.resolve(terms, term));
            let Some(residual) = equation.residual() else {
                return true;
            };
            !aliases.learn(&terms.linear(residual), &mut problem.variables, &is_kept)
        });
        if problem.equations.len() == before {
            break;
        }
    }
    problem.map(terms, |terms, term| aliases.resolve(terms, term));
    aliases
}

impl Aliases {
    /// The term without removed variables.
    pub fn resolve(&mut self, terms: &mut Terms, term: Term) -> Term {
        terms.rewrite(term, &mut |terms, inner| {
            let alias = self.find(inner.as_variable()?)?;
            let mut sum = Linear::constant(alias.offset);
            sum.summands
                .extend(alias.of.map(|of| (of.into(), alias.sign)));
            Some(terms.sum(sum))
        })
    }

    /// Follows a chain of aliases to its end, and shortens it.
    fn find(&mut self, variable: VariableId) -> Option<Alias> {
        let mut end = (*self.table.get(variable)?)?;
        let mut current = variable;
        while let Some((next, alias)) = end.of.and_then(|of| Some((of, self.table[of]?))) {
            self.path.push(current);
            (current, end) = (next, alias);
        }
        while let Some(link) = self.path.pop() {
            let alias = self.table[link].as_mut()?;
            alias.offset += alias.sign * end.offset;
            alias.sign *= end.sign;
            alias.of = end.of;
            end = *alias;
        }
        Some(end)
    }

    /// Whether the residual was an alias.
    fn learn(
        &mut self,
        residual: &Linear,
        variables: &mut IndexVec<VariableId, Variable>,
        is_kept: &impl Fn(VariableId) -> bool,
    ) -> bool {
        let is_removable =
            |id: VariableId| variables[id].nature == Nature::Continuous && !is_kept(id);
        let (removed, factor, other) = match residual.summands[..] {
            [(Term::Variable(x), a)] => (x, a, None),
            [(Term::Variable(x), a), (Term::Variable(y), b)] if a.abs() == b.abs() => {
                let worth = |id| (!is_removable(id), variables[id].preference);
                if worth(x) < worth(y) {
                    (x, a, Some((y, b)))
                } else {
                    (y, b, Some((x, a)))
                }
            }
            _ => return false,
        };
        if !is_removable(removed) {
            return false;
        }
        let alias = Alias {
            sign: other.map_or(0.0, |(_, coefficient)| -coefficient / factor),
            of: other.map(|(of, _)| of),
            offset: -residual.constant / factor,
        };
        if let Some(of) = alias.of {
            let absorbed = variables[removed].clone();
            variables[of].absorb(&absorbed, alias.sign, alias.offset);
        }
        variables[removed].nature = Nature::Eliminated;
        self.table[removed] = Some(alias);
        true
    }
}
