//! Elaborating each distinct class and shape of modifier once.
//!
//! The values in a component's modifier are worked out in its parent. Real numbers, and whatever
//! depends on a parameter, become arguments; what remains is the component's [`Signature`]. A unit
//! with the same signature serves again if its assumptions hold for the new arguments too.

use devsc_ir::{Expr, Name, Type, Value};
use smallvec::SmallVec;

use super::component::{Declaration, Standing};
use super::{Elaborator, Hierarchy, PlacementId, TOP, Unit, UnitId, all};
use crate::lookup::{Bound, Definition, InstanceId, Modifier, ScopeId};
use crate::problems::{Outcome, Reported};
use crate::term::scalar::{self, Dependence};
use crate::term::{Shape, Term};
use devsc_modelica_syntax::ast::{Class, Element, Identifier};

/// Trying every unit of a signature would be quadratic where each has other assumptions.
const MOST_CANDIDATES: usize = 8;

#[derive(PartialEq, Eq, Hash)]
pub struct Signature<'a> {
    class: *const Class<'a>,
    parent: Option<ScopeId>,
    pieces: Vec<Piece<'a>>,
}

/// A modifier, written out flat.
#[derive(PartialEq, Eq, Hash)]
enum Piece<'a> {
    Open {
        name: &'a str,
        each: bool,
        is_final: bool,
        outranked: bool,
    },
    Close,
    Redeclaration(*const Element<'a>, ScopeId),
    Array(Shape),
    Field(Name),
    Constant(Value, Type),
    Argument(Type),
}

/// A modifier whose values are all known in the parent.
#[derive(Default)]
struct Closure<'a> {
    pieces: Vec<Piece<'a>>,
    arguments: Vec<Expr>,
    /// In the order of the modifier.
    values: Vec<Term>,
    /// The names that lead to the present value.
    path: SmallVec<[Identifier<'a>; 3]>,
}

/// Zeros and the entries of tables stay constants, since they remove terms and bound searches.
fn is_argument(item: &Expr, stands_alone: bool) -> bool {
    match item.as_constant() {
        Some(Value::Real(number)) => stands_alone && *number != 0.0,
        Some(_) => false,
        None => true,
    }
}

impl Closure<'_> {
    /// `false` if the value varies.
    fn add(&mut self, value: &Term, stands_alone: bool) -> bool {
        match value {
            Term::Scalar(item) if scalar::dependence(item) == Dependence::Variables => false,
            Term::Scalar(item) => {
                match item
                    .as_constant()
                    .filter(|_| !is_argument(item, stands_alone))
                {
                    Some(value) => self
                        .pieces
                        .push(Piece::Constant(value.clone(), item.ty.clone())),
                    None => {
                        self.pieces.push(Piece::Argument(item.ty.clone()));
                        self.arguments.push(item.clone());
                    }
                }
                true
            }
            Term::Array(_) => {
                self.pieces.push(Piece::Array(value.shape().into()));
                value.items().iter().all(|item| self.add(item, false))
            }
            Term::Record(fields) => fields.iter().all(|(name, field)| {
                self.pieces.push(Piece::Field(name.clone()));
                self.add(field, false)
            }),
        }
    }
}

impl<'a> Elaborator<'a, '_> {
    /// Elaborates the model that is compiled.
    pub fn elaborate(
        &mut self,
        definition: &Definition<'a>,
        modifier: &Modifier<'a>,
    ) -> Outcome<InstanceId> {
        let instance = self.start_unit(TOP, definition, modifier, None)?;
        self.finish_unit(TOP)?;
        Ok(instance)
    }

    pub fn into_hierarchy(mut self) -> Hierarchy {
        self.assert_assumptions();
        self.units.iter_mut().for_each(Unit::separate_names);
        Hierarchy {
            units: self.units,
            placements: self.placements,
        }
    }

    fn start_unit(
        &mut self,
        unit: UnitId,
        definition: &Definition<'a>,
        modifier: &Modifier<'a>,
        owner: Option<InstanceId>,
    ) -> Outcome<InstanceId> {
        let instance = self.instantiate(definition, modifier, Standing::of_unit(unit, owner))?;
        self.units[unit].instance = Some(instance);
        self.units[unit].class.name = self.tree.class_name(instance).into();
        Ok(instance)
    }

    fn finish_unit(&mut self, unit: UnitId) -> Outcome<()> {
        let instance = self.units[unit].instance.ok_or(Reported)?;
        if std::mem::replace(&mut self.units[unit].is_finished, true) {
            return Ok(());
        }
        self.expand(instance)?;
        let layers = self.tree.instances[instance].layers.clone();
        all(layers
            .into_iter()
            .map(|scope| self.within(scope, Self::sections)))
    }

    /// The instance at a placement. One that is asked for before its turn gets a unit of its own.
    pub(super) fn instance_at(&mut self, placement: PlacementId) -> Outcome<InstanceId> {
        let unit = match self.placements[placement].unit {
            Some(unit) => unit,
            None => {
                let place = &self.placements[placement];
                let (member, offset) = (place.member, place.offset);
                let content = self.content(member, place.span)?;
                let declaration = self.declaration(member)?;
                let modifier = self.element_modifier(&declaration, content.shape(), offset)?;
                self.start_private(placement, &declaration, &modifier)?
            }
        };
        self.units[unit].instance.ok_or(Reported)
    }

    fn add_unit(&mut self, placement: PlacementId) -> UnitId {
        let unit = self.units.push(Unit::default());
        self.units[unit].origin = Some(placement);
        self.placements[placement].unit = Some(unit);
        unit
    }

    fn start_part(
        &mut self,
        unit: UnitId,
        declaration: &Declaration<'a>,
        modifier: &Modifier<'a>,
    ) -> Outcome<InstanceId> {
        let definition = declaration.class.definition().ok_or(Reported)?;
        let owner = self.tree.scopes[declaration.scope].instance;
        self.start_unit(unit, definition, modifier, Some(owner))
    }

    fn start_private(
        &mut self,
        placement: PlacementId,
        declaration: &Declaration<'a>,
        modifier: &Modifier<'a>,
    ) -> Outcome<UnitId> {
        let unit = self.add_unit(placement);
        self.start_part(unit, declaration, modifier).map(|_| unit)
    }

    /// Gives a placement its finished unit. `shape` is that of the array in which it lies.
    pub(super) fn place(&mut self, placement: PlacementId, shape: &[usize]) -> Outcome<()> {
        let place = &self.placements[placement];
        let (parent, offset, span) = (place.parent, place.offset, place.span);
        let declaration = self.declaration(place.member)?;
        let modifier = self.element_modifier(&declaration, shape, offset)?;
        let mut closure = Closure::default();
        let definition = declaration.class.definition().ok_or(Reported)?;
        let is_closed = self.close(&modifier, definition, parent, &mut closure)?;
        self.nested(span, |this| match this.placements[placement].unit {
            Some(unit) => this.finish_unit(unit),
            None if is_closed => this.place_shared(placement, &declaration, &modifier, closure),
            None => {
                let unit = this.start_private(placement, &declaration, &modifier)?;
                this.finish_unit(unit)
            }
        })
    }

    /// Copies the placement of a twin that has the same modifier. `false` if that cannot be done.
    pub(super) fn place_like(&mut self, placement: PlacementId, twin: PlacementId) -> bool {
        let unit = self.placements[twin].unit;
        let can_share = self.placements[placement].unit.is_none()
            && unit.is_some_and(|unit| !self.units[unit].is_private);
        if can_share {
            self.placements[placement].unit = unit;
            self.placements[placement].arguments = self.placements[twin].arguments.clone();
        }
        can_share
    }

    /// `false` if a value varies.
    fn close(
        &mut self,
        modifier: &Modifier<'a>,
        definition: &Definition<'a>,
        parent: UnitId,
        closure: &mut Closure<'a>,
    ) -> Outcome<bool> {
        for child in modifier.children() {
            closure.path.push(child.name);
            closure.pieces.push(Piece::Open {
                name: child.name.text,
                each: child.each,
                is_final: child.is_final,
                outranked: child.outranked,
            });
            if let Some((element, scope)) = child.redeclaration {
                closure.pieces.push(Piece::Redeclaration(element, scope));
            }
            if let Some(bound) = &child.value {
                let mut value = self.bound_value(bound, child.name.text, parent)?;
                if let Term::Scalar(number) = &value
                    && number.ty == Type::Int
                    && self.tree.is_real_at(definition, &closure.path)?
                {
                    value = scalar::cast(number.clone(), Type::Real).into();
                }
                if !closure.add(&value, true) {
                    return Ok(false);
                }
                closure.values.push(value);
            }
            if !self.close(child, definition, parent, closure)? {
                return Ok(false);
            }
            closure.pieces.push(Piece::Close);
            closure.path.pop();
        }
        Ok(true)
    }

    fn place_shared(
        &mut self,
        placement: PlacementId,
        declaration: &Declaration<'a>,
        modifier: &Modifier<'a>,
        closure: Closure<'a>,
    ) -> Outcome<()> {
        let definition = declaration.class.definition().ok_or(Reported)?;
        let signature = Signature {
            class: definition.class,
            parent: definition.parent,
            pieces: closure.pieces,
        };
        let arguments = closure.arguments.into_iter().enumerate();
        self.placements[placement].arguments =
            arguments.map(|(id, value)| (id.into(), value)).collect();
        let candidates = self.shared.get(&signature).into_iter().flatten().rev();
        let candidates: SmallVec<[UnitId; MOST_CANDIDATES]> =
            candidates.take(MOST_CANDIDATES).copied().collect();
        for candidate in candidates {
            self.placements[placement].unit = Some(candidate);
            if self.assumptions_hold(placement, candidate)? {
                return Ok(());
            }
        }
        let unit = self.add_unit(placement);
        let modifier = self.bind_arguments(modifier, "", unit, &mut closure.values.iter());
        self.start_part(unit, declaration, &modifier)?;
        self.finish_unit(unit)?;
        if !self.units[unit].is_private {
            self.shared.entry(signature).or_default().push(unit);
        }
        Ok(())
    }

    /// The modifier with each value as the new unit sees it, its arguments being parameters.
    fn bind_arguments(
        &mut self,
        modifier: &Modifier<'a>,
        prefix: &str,
        unit: UnitId,
        values: &mut std::slice::Iter<Term>,
    ) -> Modifier<'a> {
        let mut children = Vec::new();
        for child in modifier.children() {
            let name = format!("{prefix}{}", child.name.text);
            let mut child = child.clone();
            if let Some(bound) = &mut child.value
                && let Some(value) = values.next()
            {
                let stands_alone = matches!(value, Term::Scalar(_));
                let inside = value.map_named(&name, &mut |name, item| match is_argument(
                    item,
                    stands_alone,
                ) {
                    true => self.units[unit].add_parameter(name, item.ty.clone(), None),
                    false => item.clone(),
                });
                let binding = self.tree.bindings[bound.binding];
                *bound = Bound::whole(self.tree.bindings.push(binding));
                self.known.insert(bound.binding, Ok((unit, inside)));
            }
            children.push(self.bind_arguments(&child, &format!("{name}."), unit, values));
        }
        modifier.clone().with_children(children.into_iter())
    }
}
