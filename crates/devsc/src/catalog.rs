//! Every diagnostic code and every limit of this build.

use devsc_diagnostics::{Code, Limit};

pub const CODES: &[&[&Code]] = &[
    crate::run::CODES,
    #[cfg(feature = "activity")]
    devsc_activity::CODES,
    #[cfg(feature = "atlas")]
    devsc_atlas::CODES,
    #[cfg(feature = "cdpp")]
    devsc_cdpp::CODES,
    #[cfg(feature = "cdpp")]
    devsc_cpp::CODES,
    #[cfg(feature = "cells")]
    devsc_cell_passes::CODES,
    #[cfg(feature = "cells")]
    devsc_cells::CODES,
    devsc_diagnostics::CODES,
    #[cfg(feature = "fsm")]
    devsc_fsm::CODES,
    devsc_interpreter::CODES,
    devsc_ir::CODES,
    devsc_ir_text::CODES,
    #[cfg(feature = "modelica")]
    devsc_modelica::CODES,
    #[cfg(feature = "bond-graph")]
    devsc_bg::CODES,
    devsc_qbg::CODES,
    #[cfg(feature = "petri")]
    devsc_petri::CODES,
    devsc_rules::CODES,
    devsc_simulation::CODES,
    #[cfg(feature = "uppaal")]
    devsc_timed::CODES,
    #[cfg(feature = "uppaal")]
    devsc_uppaal::CODES,
    devsc_xml::CODES,
    #[cfg(feature = "xml-devs")]
    devsc_xml_devs::CODES,
    devsc_xml_writer::CODES,
    #[cfg(feature = "equations")]
    devsc_algebra::CODES,
    #[cfg(feature = "equations")]
    devsc_bond_graph::CODES,
    #[cfg(feature = "equations")]
    devsc_equations::CODES,
    #[cfg(feature = "equations")]
    devsc_structure::CODES,
    #[cfg(feature = "vhdl")]
    devsc_vhdl::CODES,
    #[cfg(feature = "vhdl")]
    devsc_vhdl::SYNTAX_CODES,
];

pub const LIMITS: &[&Limit] = &[
    #[cfg(feature = "atlas")]
    devsc_atlas::city::CELLS,
    #[cfg(feature = "cells")]
    devsc_cells::CELL_VALUES,
    devsc_diagnostics::FILE_SIZE,
    devsc_diagnostics::NESTING,
    #[cfg(feature = "fsm")]
    devsc_fsm::TRANSITIONS,
    devsc_interpreter::CALL_DEPTH,
    devsc_interpreter::LIST_LENGTH,
    devsc_interpreter::LOOP_ROUNDS,
    devsc_ma::SECTIONS,
    #[cfg(feature = "modelica")]
    devsc_modelica::ELEMENTS,
    #[cfg(feature = "petri")]
    devsc_petri::PRIORITIES,
    #[cfg(any(feature = "petri", feature = "uppaal"))]
    crate::verify::SEARCH_MEMORY,
    devsc_rules::EXPANSION,
    devsc_ir_text::ELEMENTS,
    devsc_simulation::INSTANCES,
    devsc_simulation::ROUTES,
    devsc_simulation::STEPS_IN_INSTANT,
    #[cfg(feature = "uppaal")]
    devsc_uppaal::SIZE,
    #[cfg(feature = "vhdl")]
    devsc_vhdl::DESIGN_SIZE,
    devsc_xml_writer::STATES,
];

pub fn codes() -> impl Iterator<Item = &'static Code> {
    CODES.iter().copied().flatten().copied()
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    #[test]
    fn no_name_is_used_twice() {
        let mut seen = HashSet::new();
        for name in codes().map(|code| code.name) {
            assert!(seen.insert(name), "the code {name}");
        }
        let mut seen = HashSet::new();
        for limit in LIMITS {
            assert!(seen.insert(limit.name), "the limit {}", limit.name);
        }
    }
}
