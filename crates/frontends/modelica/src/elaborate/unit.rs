//! The hierarchy of units: what elaboration makes, and what the netlist is spread out from.

use devsc_diagnostics::Span;
use devsc_ir::{
    Class, Equation, EquationOperator, Expr, ExprKind, Name, ParameterId, PinId, Quantity,
    QuantityId, Type, UniqueNames, Value, Variability,
};
use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::lookup::{InstanceId, MemberId};

index_vec::define_index_type! { pub struct UnitId = u32; }
index_vec::define_index_type! { pub struct PlacementId = u32; }

/// The unit of packages, in which every value is a constant. It is not part of the netlist.
pub const CONSTANTS: UnitId = UnitId::from_raw_unchecked(0);
/// The unit of the model that is compiled. Its parameters are those of the model.
pub const TOP: UnitId = UnitId::from_raw_unchecked(1);

/// The way down from a unit to one inside it.
pub type Route = SmallVec<[PlacementId; 2]>;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Address<T> {
    pub route: Route,
    pub item: T,
}

impl<T> Address<T> {
    pub fn own(item: T) -> Address<T> {
        let route = Route::new();
        Address { route, item }
    }
}

#[derive(Default)]
pub struct Unit {
    pub class: Class,
    pub placements: Vec<PlacementId>,
    pub wires: Vec<[Address<PinId>; 2]>,
    /// Each runs from its first end to its second.
    pub signals: Vec<([Address<QuantityId>; 2], Span)>,
    pub inputs: Vec<QuantityId>,
    pub outputs: Vec<QuantityId>,
    pub(super) instance: Option<InstanceId>,
    /// The placement for which it was elaborated. Later ones only share it.
    pub(super) origin: Option<PlacementId>,
    /// It depends on its surroundings in a way that its signature does not show.
    pub(super) is_private: bool,
    pub(super) is_finished: bool,
    /// The expressions whose values decided its structure, with those values.
    pub(super) assumptions: indexmap::IndexMap<Expr, Value, rustc_hash::FxBuildHasher>,
    pub(super) imports: FxHashMap<Expr, Expr>,
    pub(super) exports: FxHashMap<Address<QuantityId>, QuantityId>,
    /// The pin on the inner side of the connector that has each flow.
    pub(super) inner_pins: FxHashMap<QuantityId, PinId>,
    /// Quantities that never change: parameters that are solved at the start, and their copies.
    pub(super) steady: FxHashSet<QuantityId>,
    names: UniqueNames,
}

/// One model or block in another.
pub struct Placement {
    pub name: Name,
    pub unit: Option<UnitId>,
    /// They read the parameters of the parent.
    pub arguments: Vec<(ParameterId, Expr)>,
    pub span: Span,
    pub(super) parent: UnitId,
    pub(super) member: MemberId,
    /// Which element of the member's array it is.
    pub(super) offset: usize,
}

pub struct Hierarchy {
    pub units: IndexVec<UnitId, Unit>,
    pub placements: IndexVec<PlacementId, Placement>,
}

impl Unit {
    pub(super) fn add_parameter(&mut self, name: &str, ty: Type, default: Option<Expr>) -> Expr {
        self.class
            .add_parameter(self.names.claim(name), ty, default)
    }

    /// Adds a quantity that the source does not declare. Its name starts with `#`.
    pub(super) fn add_hidden(&mut self, name: &str, ty: Type, span: Span) -> QuantityId {
        let name = self.names.claim(&format!("#{name}"));
        self.class.quantities.push(Quantity::new(name, ty, span))
    }

    /// Adds a hidden input that a signal will keep equal to `original`, of another unit.
    pub(super) fn add_copy(&mut self, name: &str, original: &Quantity, steady: bool) -> QuantityId {
        let id = self.add_hidden(name, original.ty.clone(), original.span);
        let copy = &mut self.class.quantities[id];
        copy.is_input = true;
        if original.variability != Variability::Continuous {
            copy.variability = Variability::Discrete;
        }
        if steady {
            self.steady.insert(id);
        }
        id
    }

    /// A quantity that equals the expression.
    pub(super) fn quantity_for(&mut self, value: Expr) -> QuantityId {
        if let Some(id) = value.as_quantity() {
            return id;
        }
        let span = value.span;
        let id = self.add_hidden("value", value.ty.clone(), span);
        if self.is_steady(&value) {
            self.steady.insert(id);
        }
        let equation = Equation::new(self.class.read(id), value, span);
        self.class.equations.push(equation);
        id
    }

    /// A parameter that carries a value to a variable was named after it, and must now give way.
    pub(super) fn separate_names(&mut self) {
        let quantities = self.class.quantities.iter();
        let taken: FxHashSet<&Name> = quantities.map(|quantity| &quantity.name).collect();
        for parameter in &mut self.class.parameters {
            if taken.contains(&parameter.name) {
                parameter.name = self.names.claim(&format!("#{}", parameter.name));
            }
        }
    }

    /// Lets a `when` change a quantity. The copy of another unit's then no longer just follows it.
    pub(super) fn take_over(&mut self, id: QuantityId) -> &mut Quantity {
        let quantity = &mut self.class.quantities[id];
        quantity.is_input &= !quantity.name.starts_with('#');
        quantity
    }

    pub(super) fn is_steady(&self, value: &Expr) -> bool {
        !value.contains(&|inner| match inner.kind {
            ExprKind::Equation(EquationOperator::Quantity(id), _) => !self.steady.contains(&id),
            ExprKind::Equation(operator, _) => operator != EquationOperator::NoEvent,
            _ => false,
        })
    }
}

impl Hierarchy {
    pub fn parts_of(&self, unit: UnitId) -> impl Iterator<Item = (PlacementId, UnitId)> {
        let placements = self.units[unit].placements.iter();
        placements.filter_map(|&placement| Some((placement, self.placements[placement].unit?)))
    }
}
