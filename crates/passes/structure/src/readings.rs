//! Reading any quantity of a network while it runs, including those that were eliminated.

use devsc_algebra::{Aliases, Leaves, Term, Terms, VariableId};
use devsc_bond_graph::Quantities;
use devsc_ir::{Expr, PartQuantity, Type};
use index_vec::IndexVec;

/// The place and the type, in the sorted system, of each variable that is not eliminated.
#[derive(Clone, Debug, Default)]
pub(crate) struct Places(pub IndexVec<VariableId, Option<(devsc_sorted::VariableId, Type)>>);

#[derive(Clone, Debug)]
pub struct Readings {
    terms: Terms,
    quantities: Quantities,
    aliases: Aliases,
    pub(crate) places: Places,
}

impl Readings {
    pub(crate) fn new(quantities: Quantities, aliases: Aliases) -> Readings {
        Readings {
            terms: Terms::default(),
            quantities,
            aliases,
            places: Places::default(),
        }
    }

    pub(crate) fn with_terms(self, terms: Terms) -> Readings {
        Readings { terms, ..self }
    }

    pub(crate) fn quantities(&self) -> &Quantities {
        &self.quantities
    }

    pub(crate) fn term(&mut self, terms: &mut Terms, quantity: PartQuantity) -> Term {
        let term = self.quantities.term(terms, quantity);
        self.aliases.resolve(terms, term)
    }

    /// The value of a quantity, as an expression over the variables of the system.
    pub fn value(&mut self, quantity: PartQuantity) -> Expr {
        let term = self.quantities.term(&mut self.terms, quantity);
        let term = self.aliases.resolve(&mut self.terms, term);
        self.terms.expression(term, &mut self.places)
    }
}

impl Leaves for Places {
    fn leaf(&mut self, _: &Terms, term: Term) -> Expr {
        let place = term.as_variable().and_then(|id| self.0[id].clone());
        let (place, ty) = place.expect("a quantity is made of variables that remain");
        Expr::state(place, ty)
    }
}
