//! Subtype indications and ranges.

use devsc_vhdl_syntax::ast::{self, ExprKind as Syntax, Resolution};

use super::Analyser;
use super::meaning::Meaning;
use crate::codes::{TYPE_MISMATCH, WRONG_KIND};
use crate::design::{ItemId, Range, RangeKind, Type, TypeId, TypeKind};

/// A name, and the parenthesized lists after it.
fn with_lists<'a>(mut name: ast::Expr<'a>) -> (ast::Expr<'a>, Vec<&'a [ast::Association<'a>]>) {
    let mut lists = Vec::new();
    while let Syntax::Apply(prefix, list) = name.kind {
        lists.push(list);
        name = prefix;
    }
    lists.reverse();
    (name, lists)
}

impl<'a> Analyser<'a, '_, '_> {
    pub(super) fn type_mark(&mut self, name: ast::Expr<'a>) -> Option<TypeId> {
        match self.meanings(name)?.first() {
            Some(&Meaning::Type(ty)) => Some(ty),
            _ => self.fail(WRONG_KIND, name.span, "expected a type"),
        }
    }

    /// A new subtype.
    pub(super) fn narrowed(&mut self, parent: TypeId, range: Option<Range<'a>>) -> TypeId {
        let is_in_package = self.place.is_in_package();
        self.design.types.push(Type {
            parent: Some(parent),
            range,
            is_in_package,
            ..self.design[parent]
        })
    }

    pub(super) fn set_element(&mut self, array: TypeId, new: TypeId) {
        if let TypeKind::Array { element, .. } = &mut self.design.types[array].kind {
            *element = new;
        }
    }

    pub(super) fn subtype_or_subnature(
        &mut self,
        subtype: ast::Subtype<'a>,
        wants_nature: bool,
    ) -> Option<TypeId> {
        let (ty, span) = (self.subtype(subtype)?, subtype.mark.span);
        self.require(
            !matches!(self.design[ty].kind, TypeKind::Incomplete),
            WRONG_KIND,
            span,
            "this type is not complete yet",
        )?;
        let otherwise = if wants_nature {
            "expected a nature, but this is a type"
        } else {
            "expected a type, but this is a nature"
        };
        self.require(
            self.design.is_nature(ty) == wants_nature,
            WRONG_KIND,
            span,
            otherwise,
        )?;
        Some(ty)
    }

    pub(super) fn subtype(&mut self, subtype: ast::Subtype<'a>) -> Option<TypeId> {
        let ty = self.constrained_mark(subtype.mark)?;
        match subtype.resolution {
            None => Some(ty),
            Some(Resolution::Whole(function)) => self.resolved(ty, function),
            Some(Resolution::Elements(function)) => {
                let element = self.design.vector_element(ty).or_else(|| {
                    self.fail(WRONG_KIND, subtype.mark.span, "expected an array type")
                })?;
                let (element, array) = (self.resolved(element, function)?, self.narrowed(ty, None));
                self.set_element(array, element);
                Some(array)
            }
        }
    }

    fn resolved(&mut self, ty: TypeId, function: ast::Expr<'a>) -> Option<TypeId> {
        let resolves = |this: &Self, item: ItemId| match this.profile(item) {
            Some((parameters, Some(result))) if parameters.len() == 1 => {
                let element = this
                    .design
                    .vector_element(parameters[0])
                    .filter(|_| !this.design.has_index_constraint(parameters[0]));
                element.is_some_and(|it| this.design.same_type(it, ty))
                    && this.design.same_type(result, ty)
            }
            _ => false,
        };
        let found = self
            .meanings(function)?
            .iter()
            .filter_map(Meaning::item)
            .find(|&item| resolves(self, item));
        if found.is_none() {
            let message = format!(
                "a resolution function turns an unconstrained array of `{0}` into one `{0}`",
                self.type_name(ty)
            );
            return self.fail(TYPE_MISMATCH, function.span, message);
        }
        let subtype = self.narrowed(ty, None);
        self.design.types[subtype].resolver = found;
        Some(subtype)
    }

    /// A type mark with any range or index constraints after it.
    pub(super) fn constrained_mark(&mut self, mark: ast::Expr<'a>) -> Option<TypeId> {
        if let Syntax::Constrained(name, range) = mark.kind {
            let ty = self.type_mark(name)?;
            self.require(
                self.design.is_scalar(ty),
                WRONG_KIND,
                name.span,
                "only a scalar type takes a range",
            )?;
            let range = range.or_else(|| {
                self.fail(
                    WRONG_KIND,
                    mark.span,
                    "`<>` stands only in the definition of an array",
                )
            })?;
            let range = self.range(range, Some(ty))?;
            return Some(self.narrowed(ty, Some(range)));
        }
        let (mark, lists) = with_lists(mark);
        let ty = self.type_mark(mark)?;
        self.index_constraint(ty, &lists)
    }

    /// Each list but the first constrains the elements.
    fn index_constraint(
        &mut self,
        ty: TypeId,
        lists: &[&'a [ast::Association<'a>]],
    ) -> Option<TypeId> {
        let Some(([first, others @ ..], deeper)) = lists.split_first() else {
            return Some(ty);
        };
        let span = first.value.span;
        let (index, element, dimensions) = match self.design[ty].kind {
            TypeKind::Array {
                index,
                element,
                dimensions,
            } => (index, element, dimensions),
            TypeKind::Record(fields) if deeper.is_empty() => {
                return self.record_constraint(ty, fields, lists[0]);
            }
            TypeKind::Access(designated) => {
                let (designated, pointer) = (
                    self.index_constraint(designated, lists)?,
                    self.narrowed(ty, None),
                );
                self.design.types[pointer].kind = TypeKind::Access(designated);
                return Some(pointer);
            }
            _ => {
                return self.fail(
                    WRONG_KIND,
                    span,
                    format!("`{}` is not an array type", self.type_name(ty)),
                );
            }
        };
        if dimensions != others.len() + 1 || !first.choices.is_empty() {
            return self.fail(
                TYPE_MISMATCH,
                span,
                format!("`{}` takes {dimensions} ranges", self.type_name(ty)),
            );
        }
        let range = match first.value.kind {
            Syntax::Open => None,
            _ if self.design.has_index_constraint(ty) => {
                return self.fail(
                    WRONG_KIND,
                    span,
                    format!("`{}` has its bounds already", self.type_name(ty)),
                );
            }
            _ => Some(self.range(first.value, Some(index))?),
        };
        let rest: Vec<_> = Some(others)
            .filter(|it| !it.is_empty())
            .into_iter()
            .chain(deeper.iter().copied())
            .collect();
        let element = self.index_constraint(element, &rest)?;
        let subtype = self.narrowed(ty, range);
        self.set_element(subtype, element);
        Some(subtype)
    }

    fn record_constraint(
        &mut self,
        ty: TypeId,
        fields: &[(&'a str, TypeId)],
        constraints: &'a [ast::Association<'a>],
    ) -> Option<TypeId> {
        let mut fields = fields.to_vec();
        for constraint in constraints {
            let (name, lists) = with_lists(constraint.value);
            let position = self.field_named(name, &fields)?;
            fields[position].1 = self.index_constraint(fields[position].1, &lists)?;
        }
        let subtype = self.narrowed(ty, None);
        self.design.types[subtype].kind = TypeKind::Record(self.list(&fields));
        Some(subtype)
    }

    pub(super) fn range(
        &mut self,
        range: ast::Expr<'a>,
        wanted: Option<TypeId>,
    ) -> Option<Range<'a>> {
        let span = range.span;
        let of_type = |ty| Range {
            kind: RangeKind::OfType(ty, 0),
            ty,
            is_reversed: false,
            span,
        };
        let found = match range.kind {
            Syntax::Range(left, direction, right) => {
                let ty = match wanted {
                    Some(ty) => ty,
                    None => {
                        self.common_type([left, right], |this, ty| this.design.is_scalar(ty))?
                    }
                };
                let ty = if ty == self.design.standard.universal_integer {
                    self.design.standard.integer
                } else {
                    ty
                };
                let (left, right) = (self.expression(left, ty), self.expression(right, ty));
                Range {
                    kind: RangeKind::Explicit(left?, direction, right?),
                    ..of_type(ty)
                }
            }
            Syntax::Constrained(..) => of_type(self.constrained_mark(range)?),
            _ => match self.meanings(range)?.first() {
                Some(&Meaning::Range(range)) => range,
                Some(&Meaning::Type(ty)) if self.design.is_scalar(ty) => of_type(ty),
                _ => return self.fail(WRONG_KIND, span, "expected a range"),
            },
        };
        match wanted {
            Some(ty) if !self.design.same_type(ty, found.ty) => self.fail(
                TYPE_MISMATCH,
                span,
                format!(
                    "expected a range of `{}`, not of `{}`",
                    self.type_name(ty),
                    self.type_name(found.ty)
                ),
            ),
            _ => Some(found),
        }
    }

    pub(super) fn discrete_range(&mut self, range: ast::Expr<'a>) -> Option<Range<'a>> {
        let range = self.range(range, None)?;
        self.require(
            self.design.is_discrete(range.ty),
            TYPE_MISMATCH,
            range.span,
            "expected a range of integers or of enumeration values",
        )?;
        Some(range)
    }

    /// The across type or the through type of a nature, with the nature's bounds.
    pub(super) fn branch_type(&mut self, nature: TypeId, is_through: bool) -> Option<TypeId> {
        let Type {
            parent,
            range,
            branch,
            kind,
            ..
        } = self.design[nature];
        let (Some(parent), TypeKind::Array { element, .. }) = (parent, kind) else {
            return Some(branch?[usize::from(is_through)]);
        };
        let (parent, element) = (
            self.branch_type(parent, is_through)?,
            self.branch_type(element, is_through)?,
        );
        let subtype = self.narrowed(parent, range);
        self.set_element(subtype, element);
        Some(subtype)
    }
}
