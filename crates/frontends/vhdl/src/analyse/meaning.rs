//! The first half of overload resolution: from the leaves up, all that an expression could mean.

use devsc_diagnostics::Diagnostic;
use devsc_ir::Span;
use devsc_vhdl_syntax::ast::{self, Ident};

use super::Analyser;
use super::call::Actual;
use crate::codes::{CONSTRAINT, MISPLACED, TYPE_MISMATCH, UNKNOWN_NAME, WRONG_KIND};
use crate::design::{Class, Expr, ExprKind, ItemId, ItemKind, Range, TypeId, TypeKind};

#[derive(Clone, Copy)]
pub enum Meaning<'a> {
    Value(&'a Reading<'a>),
    Item(ItemId),
    Type(TypeId),
    Range(Range<'a>),
}

/// One way to read an expression as a value.
#[derive(Clone, Copy)]
pub struct Reading<'a> {
    pub ty: TypeId,
    /// Of readings that fit, the one with the fewest implicit conversions wins.
    pub cost: u32,
    pub recipe: Recipe<'a>,
    pub span: Span,
}

/// How to build the expression if its reading is chosen.
#[derive(Clone, Copy)]
pub enum Recipe<'a> {
    Done(Expr<'a>),
    Call(ItemId, &'a [Actual<'a>]),
    Index(&'a Reading<'a>, ast::Expr<'a>),
    Slice(&'a Reading<'a>, ast::Expr<'a>),
    Field(&'a Reading<'a>, usize),
    Dereference(&'a Reading<'a>),
}

type Meanings<'a> = Option<Vec<Meaning<'a>>>;

impl<'a> Meaning<'a> {
    pub fn reading(&self) -> Option<&'a Reading<'a>> {
        match *self {
            Meaning::Value(reading) => Some(reading),
            _ => None,
        }
    }

    pub fn item(&self) -> Option<ItemId> {
        match *self {
            Meaning::Item(item) => Some(item),
            _ => None,
        }
    }
}

impl<'a> Analyser<'a, '_, '_> {
    /// There are none for what takes its type from its place, such as an aggregate.
    pub(super) fn meanings(&mut self, expression: ast::Expr<'a>) -> Option<&'a [Meaning<'a>]> {
        let address = std::ptr::from_ref(expression);
        if let Some(&known) = self.meanings.get(&address) {
            return known;
        }
        let found = self.nested(expression.span, |this| this.find_meanings(expression));
        let found = found.map(|meanings| self.list(&meanings));
        self.meanings.insert(address, found);
        found
    }

    pub(super) fn done(&self, expression: Expr<'a>) -> Meaning<'a> {
        Meaning::Value(self.reading(expression.ty, 0, Recipe::Done(expression), expression.span))
    }

    pub(super) fn reading(
        &self,
        ty: TypeId,
        cost: u32,
        recipe: Recipe<'a>,
        span: Span,
    ) -> &'a Reading<'a> {
        self.keep(Reading {
            ty,
            cost,
            recipe,
            span,
        })
    }

    fn only(&self, kind: ExprKind<'a>, ty: TypeId, span: Span) -> Meanings<'a> {
        Some(vec![self.done(self.node(kind, ty, span))])
    }

    fn find_meanings(&mut self, expression: ast::Expr<'a>) -> Meanings<'a> {
        use ast::ExprKind as Syntax;
        let (span, standard) = (expression.span, self.design.standard);
        match expression.kind {
            Syntax::Name(name) => {
                let items = self.look_up(name, span)?;
                self.meanings_of_items(&items, span)
            }
            Syntax::Integer(value) => {
                self.only(ExprKind::Integer(value), standard.universal_integer, span)
            }
            Syntax::Real(value) => self.only(ExprKind::Real(value), standard.universal_real, span),
            Syntax::Physical(count, unit) => self.physical(count, unit, span),
            Syntax::String(_) | Syntax::Null | Syntax::Aggregate(_) | Syntax::New(_) => {
                Some(Vec::new())
            }
            Syntax::Parenthesized(inner) => Some(
                self.meanings(inner)?
                    .iter()
                    .copied()
                    .filter(|it| it.reading().is_some())
                    .collect(),
            ),
            Syntax::Select(prefix, suffix) => self.select(prefix, suffix, span),
            Syntax::All(prefix) => {
                let pointers = self.meanings(prefix)?.iter().filter_map(Meaning::reading);
                let found: Vec<_> = pointers
                    .filter_map(|it| self.dereferenced(it))
                    .map(Meaning::Value)
                    .collect();
                self.require(
                    !found.is_empty(),
                    TYPE_MISMATCH,
                    prefix.span,
                    "`.all` needs a value of an access type",
                )?;
                Some(found)
            }
            Syntax::Apply(prefix, list) => match prefix.kind {
                Syntax::Attribute(of, name) => self.attribute(of, name, list, span),
                _ => {
                    let meanings = self.designated(prefix)?;
                    self.apply(meanings, prefix.span, list, span)
                }
            },
            Syntax::Attribute(of, name) => self.attribute(of, name, &[], span),
            Syntax::Signature(name, marks, result) => self.signature(name, marks, result),
            Syntax::Qualified(mark, operand) => {
                let ty = self.type_mark(mark)?;
                let operand = self.expression(operand, ty)?;
                self.only(ExprKind::Qualify(operand), ty, span)
            }
            Syntax::Operator(symbol, operands) => self.operator(symbol, operands, span),
            Syntax::Range(..) | Syntax::Constrained(..) => {
                self.fail(WRONG_KIND, span, "expected a value, but this is a range")
            }
            Syntax::Open | Syntax::Others => self.fail(MISPLACED, span, "expected a value"),
        }
    }

    /// As [`Self::meanings`], but a string is an operator symbol.
    pub(super) fn designated(&mut self, name: ast::Expr<'a>) -> Option<&'a [Meaning<'a>]> {
        let ast::ExprKind::String(symbol) = name.kind else {
            return self.meanings(name);
        };
        let items = self.look_up(self.quoted(symbol), name.span)?;
        Some(self.list(&items.into_iter().map(Meaning::Item).collect::<Vec<_>>()))
    }

    pub(super) fn quoted(&self, symbol: &str) -> &'a str {
        self.arena
            .alloc_str(&format!("\"{}\"", symbol.to_lowercase()))
    }

    fn meanings_of_items(&mut self, items: &[ItemId], span: Span) -> Meanings<'a> {
        let mut found = self.calls(items, &[], span);
        for &item in items {
            match self.design[item].kind {
                ItemKind::Faulty => return None,
                ItemKind::Object(object) => {
                    self.check_purity(item, object.class, span)?;
                    found.push(self.done(self.node(ExprKind::Object(item), object.ty, span)));
                }
                ItemKind::Literal(ty, value) | ItemKind::Unit(ty, value) => {
                    found.push(self.done(self.node(ExprKind::Integer(value), ty, span)));
                }
                ItemKind::Type(ty) => found.push(Meaning::Type(ty)),
                _ => {}
            }
            found.push(Meaning::Item(item));
        }
        Some(found)
    }

    fn check_purity(&mut self, item: ItemId, class: Class, span: Span) -> Option<()> {
        // Regions are numbered as they open, so one outside the function is older than it.
        let is_outside =
            |function| self.design[item].region < function || self.design[item].is_in_package;
        let is_changing = matches!(class, Class::Signal | Class::Variable | Class::Quantity);
        if is_changing && self.place.pure.is_some_and(is_outside) {
            let message = format!(
                "a pure function cannot use `{}`, which is declared outside it",
                self.design[item].name
            );
            return self.report(
                Diagnostic::error(MISPLACED, span, message)
                    .help("declare it as an `impure function`"),
            );
        }
        Some(())
    }

    fn physical(&mut self, count: ast::Expr<'a>, unit: Ident<'a>, span: Span) -> Meanings<'a> {
        let item = self.look_up(unit.text, unit.span)?[0];
        let ItemKind::Unit(ty, size) = self.design[item].kind else {
            return self.fail(
                WRONG_KIND,
                unit.span,
                format!("`{}` is not a unit", unit.text),
            );
        };
        let value = match count.kind {
            ast::ExprKind::Integer(count) => count.checked_mul(size),
            ast::ExprKind::Real(count) => Some((count * size as f64).round())
                .filter(|it| *it < i64::MAX as f64)
                .map(|it| it as i64),
            _ => None,
        };
        match value {
            Some(value) => self.only(ExprKind::Integer(value), ty, span),
            None => self.fail(
                CONSTRAINT,
                span,
                format!(
                    "this does not fit in the 64 bits of `{}`",
                    self.type_name(ty)
                ),
            ),
        }
    }

    fn dereferenced(&self, pointer: &'a Reading<'a>) -> Option<&'a Reading<'a>> {
        let TypeKind::Access(designated) = self.design[pointer.ty].kind else {
            return None;
        };
        Some(self.reading(
            designated,
            pointer.cost,
            Recipe::Dereference(pointer),
            pointer.span,
        ))
    }

    /// A prefix of an access type stands for what it points to.
    pub(super) fn prefix_readings(&self, meanings: &[Meaning<'a>]) -> Vec<&'a Reading<'a>> {
        meanings
            .iter()
            .filter_map(Meaning::reading)
            .map(|it| self.dereferenced(it).unwrap_or(it))
            .collect()
    }

    fn select(&mut self, prefix: ast::Expr<'a>, suffix: Ident<'a>, span: Span) -> Meanings<'a> {
        let meanings = self.designated(prefix)?;
        for item in meanings.iter().filter_map(Meaning::item) {
            let (name, kind) = (self.design[item].name, self.design[item].kind);
            let owned = self
                .enclosing()
                .filter(|&region| self.regions[region].owner == Some(name));
            let inside = owned
                .map(|region| self.declared_in(region, suffix.text))
                .find(|found| !found.is_empty());
            let items = match (kind, inside) {
                (ItemKind::Object(object), _) => match self.design[object.ty].kind {
                    TypeKind::Protected(region, _) => self.methods(item, region, suffix)?,
                    _ => continue,
                },
                (ItemKind::Library, _) | (ItemKind::Package(_), None) => {
                    self.members(item, suffix)?
                }
                (_, Some(items)) => items,
                (_, None) => continue,
            };
            return self.meanings_of_items(&items, span);
        }
        let (mut found, mut known) = (Vec::new(), Vec::new());
        for record in self.prefix_readings(meanings) {
            let TypeKind::Record(fields) = self.design[record.ty].kind else {
                continue;
            };
            known.extend(fields.iter().map(|field| field.0));
            if let Some(position) = fields.iter().position(|field| field.0 == suffix.text) {
                found.push(Meaning::Value(self.reading(
                    fields[position].1,
                    record.cost,
                    Recipe::Field(record, position),
                    span,
                )));
            }
        }
        if found.is_empty() {
            let problem = Diagnostic::error(
                UNKNOWN_NAME,
                suffix.span,
                format!("this has no element `{}`", suffix.text),
            );
            return self.report(problem.suggest(suffix.text, known));
        }
        Some(found)
    }

    pub(super) fn is_range(&mut self, expression: ast::Expr<'a>) -> Option<bool> {
        if let ast::ExprKind::Range(..) | ast::ExprKind::Constrained(..) = expression.kind {
            return Some(true);
        }
        Some(
            self.meanings(expression)?
                .iter()
                .any(|it| matches!(it, Meaning::Type(_) | Meaning::Range(_))),
        )
    }

    /// `prefix(list)`: a conversion, a slice, an element or a call.
    pub(super) fn apply(
        &mut self,
        prefix: &[Meaning<'a>],
        name: Span,
        list: &'a [ast::Association<'a>],
        span: Span,
    ) -> Meanings<'a> {
        let only = match list {
            [ast::Association { choices: [], value }] => Some(*value),
            _ => None,
        };
        if let Some(&Meaning::Type(ty)) = prefix.first() {
            let operand =
                only.or_else(|| self.fail(WRONG_KIND, span, "a conversion has one operand"))?;
            let operand = self.conversion_operand(operand, ty)?;
            return self.only(ExprKind::Convert(operand), ty, span);
        }
        let arrays = self.prefix_readings(prefix);
        if let Some(range) = only
            && !matches!(range.kind, ast::ExprKind::Open)
            && self.is_range(range)?
        {
            let vectors = arrays
                .into_iter()
                .filter(|it| self.design.vector_element(it.ty).is_some());
            let slice = |it: &'a Reading<'a>| {
                self.reading(
                    self.design.base(it.ty),
                    it.cost,
                    Recipe::Slice(it, range),
                    span,
                )
            };
            let found: Vec<_> = vectors.map(slice).map(Meaning::Value).collect();
            self.require(
                !found.is_empty(),
                TYPE_MISMATCH,
                name,
                "only an array of one dimension has slices",
            )?;
            return Some(found);
        }
        let actuals = self.actuals(list)?;
        let items: Vec<ItemId> = prefix.iter().filter_map(Meaning::item).collect();
        let mut found = self.calls(&items, actuals, span);
        for &array in &arrays {
            found.extend(self.indexed(array, list, span).map(Meaning::Value));
        }
        if !found.is_empty() {
            return Some(found);
        }
        match arrays.first().map(|array| self.design[array.ty].kind) {
            _ if items
                .iter()
                .any(|&item| self.design.subprogram(item).is_some()) =>
            {
                self.no_overload(&items, actuals, true, name)
            }
            Some(TypeKind::Array { dimensions, .. }) if dimensions != list.len() => self.fail(
                TYPE_MISMATCH,
                span,
                format!("this array takes {dimensions} indices, not {}", list.len()),
            ),
            Some(TypeKind::Array { index, .. }) => {
                self.expression(list[0].value, index)?;
                self.fail(TYPE_MISMATCH, span, "these indices do not fit the array")
            }
            _ => self.fail(WRONG_KIND, name, "this is neither an array nor a function"),
        }
    }

    fn indexed(
        &mut self,
        mut array: &'a Reading<'a>,
        list: &'a [ast::Association<'a>],
        span: Span,
    ) -> Option<&'a Reading<'a>> {
        for (position, association) in list.iter().enumerate() {
            let TypeKind::Array {
                index,
                element,
                dimensions,
            } = self.design[array.ty].kind
            else {
                return None;
            };
            if dimensions != list.len() - position || !association.choices.is_empty() {
                return None;
            }
            let cost = array.cost + self.fit(association.value, index)?;
            array = self.reading(element, cost, Recipe::Index(array, association.value), span);
        }
        Some(array)
    }

    fn signature(
        &mut self,
        name: ast::Expr<'a>,
        marks: &'a [ast::Expr<'a>],
        result: Option<ast::Expr<'a>>,
    ) -> Meanings<'a> {
        let parameters = self.each(marks, |this, mark| this.type_mark(mark))?;
        let result = self
            .each(result, |this, mark| this.type_mark(mark))?
            .first()
            .copied();
        let items = self.designated(name)?.iter().filter_map(Meaning::item);
        let mut fitting: Vec<ItemId> = items
            .filter(|&item| self.has_profile(item, parameters, result))
            .collect();
        fitting.sort_by_key(|&item| self.is_implicit(item));
        match fitting.first() {
            Some(&item) => Some(vec![Meaning::Item(item)]),
            None => self.fail(
                TYPE_MISMATCH,
                name.span,
                "nothing of this name has that signature",
            ),
        }
    }

    /// The item that a name stands for.
    pub(super) fn item(&mut self, name: ast::Expr<'a>) -> Option<ItemId> {
        let item = self.designated(name)?.iter().find_map(Meaning::item);
        item.or_else(|| {
            self.fail(
                WRONG_KIND,
                name.span,
                "expected the name of something declared",
            )
        })
    }
}
