//! Walking terms, and replacing parts of them.

use crate::{Linear, Node, Term, Terms, VariableId};

impl Terms {
    /// Visits a term, and then what is inside it if `visit` gives `true`.
    pub fn walk(&self, term: Term, visit: &mut impl FnMut(Term) -> bool) {
        if !visit(term) {
            return;
        }
        match self.node(term) {
            Some(Node::Sum(sum)) => {
                for &(summand, _) in &sum.summands {
                    self.walk(summand, visit);
                }
            }
            Some(Node::Application(application)) => {
                for &operand in &application.operands {
                    self.walk(operand, visit);
                }
            }
            Some(Node::Literal(..)) | None => {}
        }
    }

    pub fn contains(&self, term: Term, test: impl Fn(Term) -> bool) -> bool {
        let mut found = false;
        self.walk(term, &mut |inner| {
            found = found || test(inner);
            !found
        });
        found
    }

    /// Visits each occurrence of a variable.
    pub fn variables(&self, term: Term, mut visit: impl FnMut(VariableId)) {
        self.walk(term, &mut |inner| {
            inner.as_variable().map(&mut visit);
            true
        });
    }

    /// Visits each occurrence of a variable that must be known before the term can be evaluated.
    pub fn dependencies(&self, term: Term, mut visit: impl FnMut(VariableId)) {
        self.walk(term, &mut |inner| {
            inner.as_variable().map(&mut visit);
            !self.is_held(inner)
        });
    }

    pub fn depends_on(&self, term: Term, test: impl Fn(VariableId) -> bool) -> bool {
        let mut found = false;
        self.dependencies(term, |variable| found = found || test(variable));
        found
    }

    pub fn is_held(&self, term: Term) -> bool {
        self.operator(term)
            .is_some_and(|operator| operator.is_held())
    }

    /// Replaces the outermost terms for which `replace` has an answer, and simplifies the rest.
    pub fn rewrite(
        &mut self,
        term: Term,
        replace: &mut impl FnMut(&mut Terms, Term) -> Option<Term>,
    ) -> Term {
        if let Some(replacement) = replace(self, term) {
            return replacement;
        }
        let mut is_changed = false;
        match self.node(term).cloned() {
            Some(Node::Sum(old)) => {
                let mut new = Linear::constant(old.constant);
                for (summand, coefficient) in old.summands {
                    let rewritten = self.rewrite(summand, replace);
                    is_changed |= rewritten != summand;
                    new.add(self, rewritten, coefficient);
                }
                if is_changed { self.sum(new) } else { term }
            }
            Some(Node::Application(mut application)) => {
                for operand in &mut application.operands {
                    let rewritten = self.rewrite(*operand, replace);
                    is_changed |= rewritten != *operand;
                    *operand = rewritten;
                }
                if !is_changed {
                    return term;
                }
                self.apply(application.operator, application.ty, &application.operands)
            }
            Some(Node::Literal(..)) | None => term,
        }
    }

    /// Replaces the variables for which `value` has an answer.
    pub fn substitute(&mut self, term: Term, value: impl Fn(VariableId) -> Option<Term>) -> Term {
        self.rewrite(term, &mut |_, inner| value(inner.as_variable()?))
    }
}
