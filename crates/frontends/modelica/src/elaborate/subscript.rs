//! Subscripts: which elements of an array they choose.

use devsc_diagnostics::Span;
use devsc_ir::{BinaryOperator, Expr, ReportLevel, Value};
use smallvec::{SmallVec, smallvec};

use super::Elaborator;
use crate::problems::{Outcome, SIZE};
use crate::term::scalar::{self, Dependence};
use crate::term::{Shape, Term, array, describe_shape};
use devsc_modelica_syntax::ast::{Expression, Subscript};

/// What subscripts choose from an array of a known shape.
#[derive(Default)]
pub struct Selection {
    choices: SmallVec<[(Choice, usize); 2]>,
    /// The shape of the result, before the picks.
    pub shape: Shape,
    /// The dimensions of that shape whose subscripts are known only at run time.
    pub picks: Vec<Pick>,
}

pub struct Pick {
    pub axis: usize,
    /// From 0.
    pub position: Expr,
}

enum Choice {
    All,
    One(usize),
    Some(Vec<usize>),
}

impl Selection {
    pub fn offsets(&self) -> SmallVec<[usize; 1]> {
        let mut offsets: SmallVec<[usize; 1]> = smallvec![0];
        for (choice, length) in &self.choices {
            if let Choice::One(position) = choice {
                offsets
                    .iter_mut()
                    .for_each(|offset| *offset = *offset * length + position);
                continue;
            }
            let bases = offsets.iter().map(|offset| offset * length);
            offsets = match choice {
                Choice::Some(all) => bases
                    .flat_map(|base| all.iter().map(move |at| base + at))
                    .collect(),
                _ => bases.flat_map(|base| base..base + length).collect(),
            };
        }
        offsets
    }
}

impl<'a> Elaborator<'a, '_> {
    pub(super) fn selection(
        &mut self,
        shape: &[usize],
        subscripts: &[Subscript<'a>],
        span: Span,
    ) -> Outcome<Selection> {
        if subscripts.len() > shape.len() {
            let message = format!("too many subscripts for {}", describe_shape(shape));
            return Err(self.error(SIZE, span, message));
        }
        let mut selection = Selection::default();
        for (axis, &length) in shape.iter().enumerate() {
            let choice = match subscripts.get(axis) {
                Some(Subscript::At(subscript)) => self.choice(subscript, length, &mut selection)?,
                Some(Subscript::All) | None => Choice::All,
            };
            match &choice {
                Choice::All => selection.shape.push(length),
                Choice::One(_) => {}
                Choice::Some(positions) => selection.shape.push(positions.len()),
            }
            selection.choices.push((choice, length));
        }
        self.check(array::check_count(&selection.shape, span))?;
        Ok(selection)
    }

    fn choice(
        &mut self,
        subscript: &'a Expression<'a>,
        length: usize,
        selection: &mut Selection,
    ) -> Outcome<Choice> {
        let span = subscript.span;
        let outer = self.frame.last_index.replace(length);
        let term = self.expression(subscript);
        self.frame.last_index = outer;
        match term? {
            Term::Scalar(index) if scalar::dependence(&index) == Dependence::Variables => {
                let position = self.check(scalar::position(&index, span))?;
                let position = self.name_if_large(position)?;
                let bound = |operator, bound| position.clone().binary(operator, Expr::int(bound));
                let is_inside = bound(BinaryOperator::GreaterOrEqual, 0)
                    .and(bound(BinaryOperator::Less, length as i64));
                let message = Expr::text(format!("a subscript is not between 1 and {length}"));
                self.assert(is_inside, message, ReportLevel::Violation, span)?;
                let axis = selection.shape.len();
                selection.picks.push(Pick { axis, position });
                Ok(Choice::All)
            }
            Term::Scalar(index) => self.known_position(&index, length, span).map(Choice::One),
            vector if vector.shape().len() == 1 => {
                let indices = vector.scalars().into_iter();
                let positions = indices.map(|index| self.known_position(index, length, span));
                Ok(Choice::Some(positions.collect::<Outcome<_>>()?))
            }
            other => {
                let message = format!("{} is not a subscript", other.describe());
                Err(self.error(SIZE, span, message))
            }
        }
    }

    fn known_position(&mut self, index: &Expr, length: usize, span: Span) -> Outcome<usize> {
        let position = match self.require_known(index, span)? {
            Value::Int(number) => number.saturating_sub(1),
            other => {
                self.check(scalar::position(index, span))?;
                other.as_int().unwrap_or(-1)
            }
        };
        usize::try_from(position)
            .ok()
            .filter(|&at| at < length)
            .ok_or_else(|| {
                let index = position.saturating_add(1);
                let message = format!("the subscript {index} is not between 1 and {length}");
                self.error(SIZE, span, message)
            })
    }

    pub(super) fn apply_picks(
        &mut self,
        mut term: Term,
        picks: &[Pick],
        span: Span,
    ) -> Outcome<Term> {
        for pick in picks.iter().rev() {
            term = self.check(array::pick(&term, pick.axis, &pick.position, span))?;
        }
        Ok(term)
    }

    pub(super) fn subscripted(
        &mut self,
        term: &Term,
        subscripts: &[Subscript<'a>],
        span: Span,
    ) -> Outcome<Term> {
        let selection = self.selection(term.shape(), subscripts, span)?;
        let items = selection
            .offsets()
            .into_iter()
            .map(|offset| term.items()[offset].clone());
        self.apply_picks(Term::array(&selection.shape, items), &selection.picks, span)
    }
}
