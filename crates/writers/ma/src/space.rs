//! The section of a cell space.

use devsc_ir::cells::{Arrivals, CellOutput, CellRules, CellSpace, PlaneId, Zone};
use devsc_ir::{Model, Value};
use devsc_rules::Spelling;
use devsc_rules::written::{ARRIVALS_KEY, PortNames, rule_spelling};

use crate::first_lines;
use crate::section::{Section, position, wrap};
use crate::structure::{Writer, declare_ports};

impl Writer<'_, '_> {
    pub fn space(
        &mut self,
        section: &mut Section,
        name: &str,
        (model, space): (&Model, &CellSpace),
        ports: &PortNames,
        values: &[Value],
    ) {
        let rules = &*space.rules;
        let spelling = rule_spelling(model, rules);
        self.needs_side_file |= spelling != Spelling::of(rules, spelling.parameters.clone())
            || rules.tolerance != CellRules::DEFAULT_TOLERANCE
            || rules.quantum.is_some()
            || rules.tests_all_rules;

        section.key("type", "cell");
        section.key("dim", position(&space.shape.0));
        section.key("delay", rules.delay);
        section.key("defaultDelayTime", rules.default_delay);
        section.key(
            "border",
            if space.wrapped {
                "wrapped"
            } else {
                "nowrapped"
            },
        );
        section.list(
            "neighbors",
            rules.neighbors.iter().map(|offset| position(offset)),
        );
        section.list("neighborPorts", spelling.planes.iter().skip(1));
        if rules.arrivals != Arrivals::First {
            section.key(ARRIVALS_KEY, rules.arrivals);
        }
        self.initial_values(section, name, space);
        self.variables(section, name, (model, space), &spelling, values);
        self.zones(section, name, space, &spelling);
        declare_ports(section, ports);
        self.cell_links(section, name, space, ports, &spelling);
    }

    fn zones(&mut self, section: &mut Section, name: &str, space: &CellSpace, spelling: &Spelling) {
        let mut section_of = |list| {
            self.rules
                .section(&mut self.section_names, &space.rules, list, spelling)
        };
        let local = section_of(space.local_rules);
        let groups = space.zones.chunk_by(|a, b| a.rules == b.rules);
        let groups: Vec<_> = groups
            .map(|zones| (section_of(zones[0].rules), zones))
            .collect();
        if space.zones.iter().any(first_lines::touches) {
            let lines = first_lines::rules(space, spelling);
            let wanted = format!("{name}-first-lines");
            let stand_in = self
                .rules
                .add_section(&mut self.section_names, &wanted, lines);
            section
                .comment("CD++ 4.1 ignores zones at index 0, so `localTransition` repeats them.");
            section.key("localTransition", stand_in);
            let last: Vec<u32> = space.shape.0.iter().map(|length| length - 1).collect();
            section.key(
                "zone",
                format!("{local} {{ {} }}", corners(&vec![0; last.len()], &last)),
            );
        } else {
            section.key("localTransition", local);
        }
        for (rules, zones) in groups {
            let boxes = zones
                .iter()
                .map(|Zone { low, high, .. }| corners(low, high));
            for line in wrap(boxes, 70) {
                section.key("zone", format!("{rules} {{ {line} }}"));
            }
        }
    }

    fn cell_links(
        &mut self,
        section: &mut Section,
        name: &str,
        space: &CellSpace,
        ports: &PortNames,
        spelling: &Spelling,
    ) {
        let at = |cell| format!("@{name}{}", space.shape.show(cell));
        for link in &space.input_links {
            let (from, inlet) = (&ports.inputs[link.from], &spelling.inlets[link.inlet]);
            section.key("link", format!("{from} {inlet}{}", at(link.cell)));
        }
        for link in &space.output_links {
            let port = match link.port {
                CellOutput::Plane(PlaneId::OUT) => "out".to_owned(),
                CellOutput::Plane(plane) => format!("out_{}", spelling.planes[plane]),
                CellOutput::Outlet(outlet) => spelling.outlets[outlet].to_string(),
            };
            section.key(
                "link",
                format!("{port}{} {}", at(link.cell), ports.outputs[link.to]),
            );
        }
        for port in &space.port_rules {
            let rules =
                self.rules
                    .section(&mut self.section_names, &space.rules, port.rules, spelling);
            section.key(
                "portInTransition",
                format!("{}{} {rules}", spelling.inlets[port.inlet], at(port.cell)),
            );
        }
    }
}

fn corners(low: &[u32], high: &[u32]) -> String {
    match low == high {
        true => position(low),
        false => format!("{}..{}", position(low), position(high)),
    }
}
