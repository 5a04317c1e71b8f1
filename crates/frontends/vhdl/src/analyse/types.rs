//! The declarations of types and natures.

use devsc_ir::Span;
use devsc_vhdl_syntax::ast::{self, Definition, ExprKind as Syntax, Ident};

use super::Analyser;
use crate::codes::{DUPLICATE, TYPE_MISMATCH, WRONG_KIND};
use crate::design::{
    Class, ExprKind, ItemKind, Object, Range, RangeKind, Role, Type, TypeId, TypeKind,
};

impl<'a> Analyser<'a, '_, '_> {
    pub(super) fn new_type(&mut self, name: &'a str, kind: TypeKind<'a>) -> TypeId {
        let (base, is_in_package) = (self.design.types.next_idx(), self.place.is_in_package());
        self.design.types.push(Type {
            name,
            kind,
            base,
            parent: None,
            range: None,
            resolver: None,
            branch: None,
            is_in_package,
        })
    }

    pub(super) fn type_declaration(
        &mut self,
        name: Ident<'a>,
        definition: Definition<'a>,
        is_nature: bool,
    ) -> Option<()> {
        let ty = self.definition(name, definition, is_nature)?;
        let announced = self.declared_here(name.text).into_iter().find_map(|item| {
            match self.design[item].kind {
                ItemKind::Type(ty) if matches!(self.design[ty].kind, TypeKind::Incomplete) => {
                    Some((item, ty))
                }
                _ => None,
            }
        });
        match announced.filter(|_| !matches!(definition, Definition::Incomplete)) {
            Some((item, placeholder)) => {
                self.design.types[placeholder] = Type {
                    parent: Some(ty),
                    range: None,
                    ..self.design[ty]
                };
                self.design.items[item].kind = ItemKind::Type(ty);
                let declared = &mut self.regions[self.place.region].declared;
                declared.retain(|&other| other != item);
                declared.push(item);
            }
            None => drop(self.declare(name, ItemKind::Type(ty))),
        }
        match definition {
            Definition::Enumeration(literals) => {
                for (position, &literal) in (0..).zip(literals) {
                    self.declare(literal, ItemKind::Literal(ty, position));
                }
            }
            Definition::Physical(_, primary, others) => self.units(ty, primary, others)?,
            _ => {}
        }
        self.declare_predefined(ty, name.span);
        Some(())
    }

    fn definition(
        &mut self,
        name: Ident<'a>,
        definition: Definition<'a>,
        is_nature: bool,
    ) -> Option<TypeId> {
        let kind = match definition {
            Definition::Array(indices, element) => {
                return self.array_type(name, indices, element, is_nature);
            }
            Definition::Record(fields) => return self.record_type(name, fields, is_nature),
            Definition::Nature(across, through, reference) if is_nature => {
                return self.scalar_nature(name, [across, through], reference);
            }
            Definition::Nature(..) => {
                return self.fail(WRONG_KIND, name.span, "this defines a nature, not a type");
            }
            _ if is_nature => {
                return self.fail(WRONG_KIND, name.span, "this defines a type, not a nature");
            }
            Definition::Range(range) => return self.numeric_type(name, range, false),
            Definition::Physical(range, ..) => return self.numeric_type(name, range, true),
            Definition::Incomplete => TypeKind::Incomplete,
            Definition::Enumeration(literals) => {
                TypeKind::Enumeration(self.each(literals, |_, it| Some(it.text))?)
            }
            Definition::Access(subtype) => {
                let designated = self.subtype(subtype)?;
                self.check_storable(designated, subtype.mark.span)?;
                TypeKind::Access(designated)
            }
            Definition::File(mark) => {
                let element = self.type_mark(mark)?;
                let is_odd = matches!(
                    self.design[element].kind,
                    TypeKind::Array {
                        dimensions: 2..,
                        ..
                    }
                );
                self.require(
                    !is_odd && self.is_plain_data(element),
                    WRONG_KIND,
                    mark.span,
                    "a file cannot hold values of this type",
                )?;
                TypeKind::File(element)
            }
            Definition::Protected(_) | Definition::ProtectedBody(_) => {
                return None;
            }
        };
        Some(self.new_type(name.text, kind))
    }

    /// Whether it holds neither a pointer nor a file.
    pub(super) fn is_plain_data(&self, ty: TypeId) -> bool {
        !self.design.has_leaf(ty, &|leaf| {
            matches!(
                leaf,
                TypeKind::Access(_)
                    | TypeKind::File(_)
                    | TypeKind::Protected(..)
                    | TypeKind::Incomplete
            )
        })
    }

    fn check_storable(&mut self, ty: TypeId, span: Span) -> Option<()> {
        self.require(
            !matches!(
                self.design[ty].kind,
                TypeKind::File(_) | TypeKind::Protected(..)
            ),
            WRONG_KIND,
            span,
            "a file or a protected type cannot be part of another type",
        )
    }

    fn numeric_type(
        &mut self,
        name: Ident<'a>,
        range: ast::Expr<'a>,
        is_physical: bool,
    ) -> Option<TypeId> {
        let range = match range.kind {
            Syntax::Range(left, direction, right) => {
                // The two bounds need not be of one type.
                let (left, right) = (self.standalone(left)?, self.standalone(right)?);
                let same_kind = self.design.is_integer(left.ty) == self.design.is_integer(right.ty)
                    && self.design.is_real(left.ty) == self.design.is_real(right.ty);
                self.require(
                    same_kind,
                    TYPE_MISMATCH,
                    range.span,
                    "both bounds must be integers, or both reals",
                )?;
                Range {
                    kind: RangeKind::Explicit(left, direction, right),
                    ty: left.ty,
                    is_reversed: false,
                    span: range.span,
                }
            }
            _ => self.range(range, None)?,
        };
        let kind = match self.design[range.ty].kind {
            TypeKind::Integer if is_physical => TypeKind::Physical(&[]),
            kind @ (TypeKind::Integer | TypeKind::Real) if !is_physical => kind,
            _ => {
                return self.fail(
                    TYPE_MISMATCH,
                    range.span,
                    "these bounds cannot define such a type",
                );
            }
        };
        let ty = self.new_type(name.text, kind);
        self.design.types[ty].range = Some(range);
        Some(ty)
    }

    fn units(
        &mut self,
        ty: TypeId,
        primary: Ident<'a>,
        others: &'a [(Ident<'a>, ast::Expr<'a>)],
    ) -> Option<()> {
        let mut units = vec![(primary.text, 1)];
        self.declare(primary, ItemKind::Unit(ty, 1));
        for &(name, size) in others {
            let is_whole = !matches!(size.kind, Syntax::Physical(count, _) if matches!(count.kind, Syntax::Real(_)));
            let (ExprKind::Integer(value), true) = (self.expression(size, ty)?.kind, is_whole)
            else {
                return self.fail(
                    TYPE_MISMATCH,
                    size.span,
                    "a unit is a whole number of an earlier unit",
                );
            };
            units.push((name.text, value));
            self.declare(name, ItemKind::Unit(ty, value));
        }
        self.design.types[ty].kind = TypeKind::Physical(self.list(&units));
        Some(())
    }

    fn array_type(
        &mut self,
        name: Ident<'a>,
        indices: &'a [ast::Expr<'a>],
        element: ast::Subtype<'a>,
        is_nature: bool,
    ) -> Option<TypeId> {
        let is_open = |index: &ast::Expr<'_>| matches!(index.kind, Syntax::Constrained(_, None));
        let is_uniform = indices.iter().all(is_open) || !indices.iter().any(is_open);
        self.require(
            is_uniform,
            WRONG_KIND,
            name.span,
            "either every index has `<>`, or none has",
        )?;
        let mut base = self.subtype_or_subnature(element, is_nature)?;
        self.check_storable(base, element.mark.span)?;
        let mut constrained = base;
        for (dimensions, &index) in (1..).zip(indices.iter().rev()) {
            let (index_type, range) = match index.kind {
                Syntax::Constrained(mark, None) => (self.type_mark(mark)?, None),
                _ => self
                    .discrete_range(index)
                    .map(|range| (range.ty, Some(range)))?,
            };
            self.require(
                self.design.is_discrete(index_type),
                TYPE_MISMATCH,
                index.span,
                "an index is an integer or an enumeration value",
            )?;
            let array_of = |element| TypeKind::Array {
                index: index_type,
                element,
                dimensions,
            };
            let element = base;
            base = self.new_type(name.text, array_of(element));
            if is_nature && self.place.is_built_in {
                // Like `voltage_vector`, these are plain vectors of reals.
                self.design.types[base].branch = Some([self.design.standard.real_vector; 2]);
            } else if is_nature {
                self.add_branch_types(base, |this, is_through| {
                    Some(array_of(this.branch_type(element, is_through)?))
                })?;
            }
            let inner = constrained;
            constrained = range.map_or(base, |range| self.narrowed(base, Some(range)));
            self.set_element(constrained, inner);
        }
        Some(constrained)
    }

    fn record_type(
        &mut self,
        name: Ident<'a>,
        declared: &'a [(&'a [Ident<'a>], ast::Subtype<'a>)],
        is_nature: bool,
    ) -> Option<TypeId> {
        let mut fields: Vec<(&'a str, TypeId)> = Vec::new();
        for &(names, subtype) in declared {
            let ty = self.subtype_or_subnature(subtype, is_nature)?;
            self.check_storable(ty, subtype.mark.span)?;

            for name in names {
                if fields.iter().any(|field| field.0 == name.text) {
                    return self.fail(
                        DUPLICATE,
                        name.span,
                        format!("`{}` is declared twice", name.text),
                    );
                }
                fields.push((name.text, ty));
            }
        }
        let ty = self.new_type(name.text, TypeKind::Record(self.list(&fields)));
        if is_nature {
            self.add_branch_types(ty, |this, is_through| {
                this.each(&fields, |this, &(name, nature)| {
                    Some((name, this.branch_type(nature, is_through)?))
                })
                .map(TypeKind::Record)
            })?;
        }
        Some(ty)
    }

    fn add_branch_types(
        &mut self,
        nature: TypeId,
        kind: impl Fn(&mut Self, bool) -> Option<TypeKind<'a>>,
    ) -> Option<()> {
        let mut branch = [nature; 2];
        for (ty, aspect) in branch.iter_mut().zip(["across", "through"]) {
            let kind = kind(self, aspect == "through")?;
            *ty = self.new_type(
                self.arena
                    .alloc_str(&format!("{}'{aspect}", self.type_name(nature))),
                kind,
            );
            self.declare_predefined(*ty, Span::NONE);
        }
        self.design.types[nature].branch = Some(branch);
        Some(())
    }

    fn scalar_nature(
        &mut self,
        name: Ident<'a>,
        marks: [ast::Expr<'a>; 2],
        reference: Ident<'a>,
    ) -> Option<TypeId> {
        let types = self.each(marks, |this, mark| {
            let ty = this.type_mark(mark)?;
            this.require(
                this.design.is_real(ty),
                TYPE_MISMATCH,
                mark.span,
                "expected a floating-point type",
            )
            .map(|()| ty)
        })?;
        let nature = self.new_type(name.text, TypeKind::Incomplete);
        let reference = self.declare(
            reference,
            ItemKind::Object(Object::new(Class::Terminal, Role::Reference, nature)),
        );
        self.design.types[nature].kind = TypeKind::Nature(reference);
        self.design.types[nature].branch = Some([types[0], types[1]]);
        Some(nature)
    }
}
