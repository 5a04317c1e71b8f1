//! Declaring and naming types.

use devsc_diagnostics::Span;
use devsc_interpreter::LIST_LENGTH;
use devsc_ir::{Field, Name, Type};
use rustc_hash::FxHashMap;

use super::{Lowering, Namespace};
use crate::ast::{self, Word};

pub(crate) const PLAIN_TYPES: [Type; 5] =
    [Type::Bool, Type::Int, Type::Real, Type::Time, Type::Text];

impl Lowering<'_, '_> {
    pub(super) fn enumeration(&mut self, name: &Word, variants: &[Word]) {
        self.expect_distinct(variants.iter());
        let ty = match variants {
            [] => self.invalid(name.span, "an enumeration needs at least one variant"),
            _ => Some(Type::enumeration(
                name.text.clone(),
                variants.iter().map(|it| it.text.clone()).collect(),
            )),
        };
        self.declare_type(name, ty);
    }

    pub(super) fn record(&mut self, name: &Word, fields: &[(Word, ast::Type)]) {
        self.expect_distinct(fields.iter().map(|(name, _)| name));
        let field = |(name, ty): &(Word, ast::Type)| {
            Some(Field {
                name: name.text.clone(),
                ty: self.ty(ty)?,
            })
        };
        let fields: Option<Vec<Field>> = fields.iter().map(field).collect();
        let ty = fields
            .and_then(|fields| self.bounded(Type::record(name.text.clone(), fields), name.span));
        self.declare_type(name, ty);
    }

    fn declare_type(&mut self, name: &Word, ty: Option<Type>) {
        if let Some(ty) = self.declare(Namespace::TypesAndFunctions, name, ty) {
            self.unit.types.insert(name.text.clone(), ty);
        }
    }

    pub(super) fn expect_distinct<'w>(&mut self, names: impl Iterator<Item = &'w Word>) {
        let mut seen = FxHashMap::default();
        for name in names {
            if let Some(first) = seen.insert(&name.text, name.span) {
                self.repeated(&format!("`{}`", name.text), name.span, first);
            }
        }
    }

    pub(super) fn ty(&mut self, ty: &ast::Type) -> Option<Type> {
        match ty {
            ast::Type::Named(name) => self.named_type(name),
            ast::Type::List(element) => Some(Type::list(self.ty(element)?)),
            ast::Type::Array(element, length) => {
                let ty = Type::array(self.ty(element)?, self.count(length)?);
                self.bounded(ty, length.span)
            }
        }
    }

    pub(super) fn named_type(&mut self, name: &Word) -> Option<Type> {
        if let Some(bound) = self.bindings.ty(&name.text) {
            return Some(bound);
        }
        let plain = || {
            PLAIN_TYPES
                .into_iter()
                .find(|ty| ty.to_string() == name.text.as_str())
        };
        self.unit
            .types
            .get(&name.text)
            .cloned()
            .or_else(plain)
            .or_else(|| {
                let plain = PLAIN_TYPES.map(|ty| Name::from(ty.to_string()));
                self.unknown(
                    "type",
                    name,
                    self.unit.types.keys().cloned().chain(plain).collect(),
                )
            })
    }

    pub(super) fn bounded(&mut self, ty: Type, span: Span) -> Option<Type> {
        self.context
            .within(LIST_LENGTH, ty.scalar_count(), span)
            .map(|()| ty)
    }
}
