//! The components of a coupled model, and arrays of them.

use std::ops::Range;

use devsc_ir::{Component, ComponentId, Coupled, ModelId, Name, ParameterId, Type};
use smallvec::SmallVec;

use super::Lowering;
use super::bindings::element_name;
use crate::ast::{self, Counting, Element};

pub(super) type Indices = SmallVec<[i64; 3]>;

/// Where the elements of an array are. Its rows may differ in length.
pub(super) enum Extent {
    /// The components follow one another, so a row is known by its first.
    Row {
        first: ComponentId,
        indices: Range<i64>,
    },
    Rows {
        first_index: i64,
        rows: Vec<Extent>,
    },
}

impl Extent {
    fn find(&self, indices: &[i64]) -> Option<ComponentId> {
        match (self, indices) {
            (Extent::Row { first, indices }, [index]) => indices
                .contains(index)
                .then(|| *first + (index - indices.start) as usize),
            (Extent::Rows { first_index, rows }, [index, rest @ ..]) => rows
                .get(usize::try_from(index.checked_sub(*first_index)?).ok()?)?
                .find(rest),
            _ => None,
        }
    }
}

impl Lowering<'_, '_> {
    pub(super) fn declare_component(
        &mut self,
        coupled: &mut Coupled,
        source: &ast::Component,
    ) -> Option<()> {
        let name = &source.name;
        if source.countings.is_empty() {
            let model = self.model_for(&source.model, &source.template_arguments)?;
            let id = self.add_component(coupled, source, model, name.text.clone())?;
            self.scope.components.insert(name.text.clone(), id);
            return Some(());
        }
        let extent = self.declare_array(coupled, source, &source.countings, &mut Indices::new())?;
        self.scope
            .component_arrays
            .insert(name.text.clone(), extent);
        Some(())
    }

    fn declare_array(
        &mut self,
        coupled: &mut Coupled,
        source: &ast::Component,
        countings: &[Counting],
        at: &mut Indices,
    ) -> Option<Extent> {
        let (counting, inner) = countings.split_first()?;
        let (range, first) = (self.range(counting)?, coupled.components.next_idx());
        let (mut rows, mut shared_model) = (Vec::new(), None);
        self.for_each(&counting.name.text, range.clone(), |this, index| {
            at.push(index);
            if inner.is_empty() {
                let model = shared_model
                    .or_else(|| this.model_for(&source.model, &source.template_arguments))?;
                shared_model = source.template_arguments.is_empty().then_some(model);
                this.add_component(coupled, source, model, element_name(&source.name.text, at))?;
            } else {
                rows.push(this.declare_array(coupled, source, inner, at)?);
            }
            at.pop().map(drop)
        })?;
        Some(match inner {
            [] => Extent::Row {
                first,
                indices: range,
            },
            _ => Extent::Rows {
                first_index: range.start,
                rows,
            },
        })
    }

    fn add_component(
        &mut self,
        coupled: &mut Coupled,
        source: &ast::Component,
        model: ModelId,
        name: Name,
    ) -> Option<ComponentId> {
        let mut arguments = Vec::new();
        if !source.arguments.is_empty() {
            let parameters = self.module[model].parameters.iter();
            let slots: Vec<(Name, Type)> = parameters
                .map(|it| (it.name.clone(), it.ty.clone()))
                .collect();
            let assigned = self.assign_slots("parameter", &slots, &source.arguments)?;
            arguments.extend(
                assigned
                    .into_iter()
                    .map(|(slot, value)| (ParameterId::new(slot), value)),
            );
        }
        self.scope.component_models.push(model);
        Some(coupled.components.push(Component {
            name,
            model,
            arguments,
            span: source.name.span,
        }))
    }

    pub(super) fn indices<'s>(
        &mut self,
        sources: impl IntoIterator<Item = &'s ast::Expr>,
    ) -> Option<Indices> {
        sources
            .into_iter()
            .map(|source| self.index(source))
            .collect()
    }

    pub(super) fn component_of(&mut self, element: &Element) -> Option<ComponentId> {
        let indices = self.indices(&element.indices)?;
        self.component_at(&element.name, &indices)
    }

    pub(super) fn component_at(
        &mut self,
        name: &ast::Word,
        indices: &[i64],
    ) -> Option<ComponentId> {
        let found = match indices {
            [] => self.scope.components.get(&name.text).copied(),
            _ => self
                .scope
                .component_arrays
                .get(&name.text)
                .and_then(|extent| extent.find(indices)),
        };
        found.or_else(|| {
            let known = self
                .scope
                .components
                .keys()
                .chain(self.scope.component_arrays.keys());
            let known = known
                .filter(|known| **known != name.text)
                .cloned()
                .collect();
            self.unknown(
                "component",
                &ast::Word {
                    text: element_name(&name.text, indices),
                    span: name.span,
                },
                known,
            )
        })
    }

    /// The component that an expression such as `server[2]` names, if it starts with the name of one.
    pub(super) fn component_in(&mut self, source: &ast::Expr) -> Option<Option<ComponentId>> {
        let (mut base, mut indices) = (source, Vec::new());
        while let ast::ExprKind::Index(operands) = &base.kind {
            indices.insert(0, &operands[1]);
            base = &operands[0];
        }
        let ast::ExprKind::Name(name) = &base.kind else {
            return None;
        };
        let is_known = self.scope.components.contains_key(&name.text)
            || self.scope.component_arrays.contains_key(&name.text);
        is_known.then(|| {
            self.indices(indices)
                .and_then(|indices| self.component_at(name, &indices))
        })
    }
}
