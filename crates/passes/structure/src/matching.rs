//! Giving each equation a variable of its own to determine.

use devsc_algebra::{Equation, Form, Lists, Term, Terms, VariableId};
use index_vec::IndexVec;

index_vec::define_index_type! { pub struct RowId = u32; }

pub type Equations = IndexVec<RowId, Equation>;

#[derive(Clone, Debug, Default)]
pub struct Matching {
    /// The variables that each row could be solved for.
    candidates: Lists<VariableId>,
    variables: IndexVec<RowId, Option<VariableId>>,
    rows: IndexVec<VariableId, Option<RowId>>,
    /// For each variable, the last search that reached it, and from which row.
    reached: IndexVec<VariableId, (u32, RowId)>,
    searches: u32,
    /// The rows that the last search went through. If it failed, they have one variable too few.
    searched: Vec<RowId>,
}

/// The variables that an equation could be solved for. A residual takes only those that
/// `suits_residual`, and none that merely decides a condition.
pub fn candidates(
    terms: &Terms,
    equation: &Equation,
    suits_residual: impl Fn(VariableId) -> bool,
    found: &mut Vec<VariableId>,
) {
    found.clear();
    match equation.form {
        Form::Residual(residual) => terms.walk(residual, &mut |term| {
            found.extend(term.as_variable().filter(|&id| suits_residual(id)));
            terms
                .as_application(term)
                .is_none_or(|applied| !applied.operator.is_held() && !applied.ty.is_discrete())
        }),
        Form::Assignment(..) => found.extend(equation.terms().filter_map(Term::as_variable)),
    }
}

impl Matching {
    pub fn add_row(&mut self, candidates: &[VariableId]) -> RowId {
        if let Some(last) = candidates.iter().max() {
            self.make_room(*last);
        }
        self.candidates.push(candidates);
        self.variables.push(None)
    }

    fn make_room(&mut self, variable: VariableId) {
        if variable >= self.rows.len() {
            self.rows.resize(variable.index() + 1, None);
            self.reached
                .resize(variable.index() + 1, (0, RowId::new(0)));
        }
    }

    pub fn candidates(&self, row: RowId) -> &[VariableId] {
        &self.candidates[row.index()]
    }

    pub fn variable(&self, row: RowId) -> Option<VariableId> {
        self.variables[row]
    }

    pub fn row(&self, variable: VariableId) -> Option<RowId> {
        *self.rows.get(variable)?
    }

    pub fn searched(&self) -> &[RowId] {
        &self.searched
    }

    pub fn pair(&mut self, row: RowId, variable: VariableId) {
        self.make_room(variable);
        self.variables[row] = Some(variable);
        self.rows[variable] = Some(row);
    }

    /// Frees a row, and gives the variable that it had.
    pub fn release(&mut self, row: RowId) -> Option<VariableId> {
        let variable = self.variables[row].take()?;
        self.rows[variable] = None;
        Some(variable)
    }

    /// Finds a variable for a row that has none, by the shortest chain of exchanges.
    pub fn augment(&mut self, start: RowId, is_unknown: impl Fn(VariableId) -> bool) -> bool {
        self.searches += 1;
        self.searched.clear();
        self.searched.push(start);
        let mut next = 0;
        while let Some(&row) = self.searched.get(next) {
            next += 1;
            for &variable in &self.candidates[row.index()] {
                if self.reached[variable].0 == self.searches || !is_unknown(variable) {
                    continue;
                }
                self.reached[variable] = (self.searches, row);
                match self.rows[variable] {
                    Some(holder) => self.searched.push(holder),
                    None => {
                        self.exchange_back_from(variable);
                        return true;
                    }
                }
            }
        }
        false
    }

    fn exchange_back_from(&mut self, free: VariableId) {
        let mut freed = Some(free);
        while let Some(variable) = freed {
            let (_, row) = self.reached[variable];
            freed = self.variables[row];
            self.pair(row, variable);
        }
    }

    /// Matches the rows that have only one variable left to them, again and again. This settles
    /// chains, along which searches would otherwise run many times.
    pub fn take_forced(&mut self, is_unknown: impl Fn(VariableId) -> bool) {
        let entries = self
            .candidates
            .iter()
            .enumerate()
            .flat_map(|(row, candidates)| {
                let unknowns = candidates.iter().filter(|&&id| is_unknown(id));
                unknowns.map(move |id| (id.index(), RowId::new(row)))
            });
        let rows_of = Lists::group(self.rows.len(), entries);
        let mut choices: IndexVec<RowId, usize> = self.variables.iter().map(|_| 0).collect();
        rows_of.iter().flatten().for_each(|&row| choices[row] += 1);
        let mut forced: Vec<RowId> = choices.indices().filter(|&row| choices[row] == 1).collect();
        while let Some(row) = forced.pop() {
            let mut candidates = self.candidates(row).iter().copied();
            let Some(variable) = candidates.find(|&id| is_unknown(id) && self.rows[id].is_none())
            else {
                continue;
            };
            self.pair(row, variable);
            for &other in &rows_of[variable.index()] {
                choices[other] -= 1;
                if choices[other] == 1 {
                    forced.push(other);
                }
            }
        }
    }
}
