//! Cell spaces: Cell-DEVS models with the meaning that CD++ gives them.

mod first_values;
mod function;
mod operator;
mod rules;
mod space;

pub use function::{CellConstant, CellFunction};
pub use operator::CellOperator;
pub use rules::{
    Arrivals, CellRules, CellVariableId, DelayKind, InletId, MacroUse, OutletId, PlaneId, Quantum,
    Rule, RuleList, RuleListId,
};
pub use space::{
    CellId, CellOutput, CellSpace, CellValues, InputLink, OutputLink, PortRules, Shape, Zone,
};
