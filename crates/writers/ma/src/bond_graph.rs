//! A circuit as a quantized bond graph, in the form of Wainer's compiler.
//!
//! The side file keeps the network itself, with its equations and the names of its variables.

use devsc_ir::{Model, Name, Network, Type, Value};
use devsc_qbg::{End, Outline};
use devsc_rules::written::{PortNames, show_value};

use crate::section::Section;
use crate::structure::{Writer, declare_ports};

impl Writer<'_, '_> {
    pub fn bond_graph(
        &mut self,
        section: &mut Section,
        (model, network): (&Model, &Network),
        ports: &PortNames,
        values: &[Value],
    ) {
        self.needs_side_file = true;
        let outline = Outline::new(self.module, model, network, values);
        let names: Vec<Name> = outline
            .components
            .iter()
            .map(|component| self.section_names.claim(&component.name))
            .collect();
        let entries = outline.components.iter().zip(&names);
        match names.is_empty() {
            true => section.line("components :"),
            false => section.list(
                "components",
                entries
                    .clone()
                    .map(|(it, name)| format!("{name}@{}", it.class)),
            ),
        }
        declare_ports(section, ports);
        let show = |end: &End| match end.component {
            Some(component) => format!("{}@{}", end.port, names[component]),
            None => end.port.to_string(),
        };
        for [from, to] in &outline.links {
            section.key("link", format_args!("{} {}", show(from), show(to)));
        }
        for (component, name) in entries {
            let mut own = Section::new(name);
            own.list("signal", component.signal);
            for key in &component.keys {
                // Adding zero turns minus zero into zero.
                own.list(
                    key.name,
                    show_value(&Value::Real(key.value + 0.0), &Type::Real),
                );
            }
            self.sections.push(own);
        }
    }
}
