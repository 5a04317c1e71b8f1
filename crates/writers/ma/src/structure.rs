//! The sections of coupled and atomic models. A `.ma` has one for each instance.

use std::rc::Rc;

use devsc_diagnostics::SourceMap;
use devsc_ir::{
    Component, ComponentId, Coupled, IndexVec, Model, ModelId, ModelKind, Module, Name, Source,
    Target, Type, Value,
};
use devsc_qbg::Outline;
use devsc_rules::written::{
    LIBRARY_PREFIX, LOCAL_NAME_KEY, Namer, PortNames, STOCK_CLASSES, component_names,
    parameter_names, parameter_values, show_value,
};
use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use crate::rule_book::RuleBook;
use crate::section::Section;
use crate::{File, Unsaid};

pub struct Writer<'a, 's> {
    pub module: &'a Module,
    /// What the names of side files start with.
    pub prefix: &'a str,
    /// All but `[top]` and those of rules.
    pub sections: Vec<Section>,
    pub rules: RuleBook<'s>,
    /// The files of first values.
    pub files: Vec<File>,
    pub classes: IndexMap<ModelId, Name>,
    pub unsaid: Vec<Unsaid>,
    /// Whether anything has come up that a `.ma` cannot say.
    pub needs_side_file: bool,
    pub has_fused: bool,
    pub section_names: Namer,
    class_names: Namer,
    ports: FxHashMap<ModelId, Rc<PortNames>>,
}

/// How many components a model has at all depths. It saturates.
pub fn instance_count(module: &Module, top: ModelId) -> u64 {
    let mut counts: IndexVec<ModelId, u64> = IndexVec::new();
    for model in module.models() {
        let components = model
            .as_coupled()
            .into_iter()
            .flat_map(|coupled| &coupled.components);
        counts.push(components.fold(1, |sum, inner| sum.saturating_add(counts[inner.model])));
    }
    counts[top]
}

impl<'a, 's> Writer<'a, 's> {
    pub fn new(module: &'a Module, sources: &'s SourceMap, prefix: &'a str) -> Self {
        Writer {
            module,
            prefix,
            sections: Vec::new(),
            rules: RuleBook::new(sources),
            files: Vec::new(),
            classes: IndexMap::new(),
            unsaid: Vec::new(),
            needs_side_file: false,
            has_fused: false,
            section_names: Namer::without(["top", "root", "parallelroot"]),
            class_names: Namer::without(STOCK_CLASSES),
            ports: FxHashMap::default(),
        }
    }

    /// Writes everything under a coupled model, and gives `[top]`.
    pub fn root(&mut self, model: ModelId) -> Section {
        let component = Component {
            name: "top".into(),
            model,
            arguments: Vec::new(),
            span: self.module[model].span,
        };
        let mut section = Section::new("top");
        self.instance(&mut section, "top", &component, &[]);
        section
    }

    fn instance(
        &mut self,
        section: &mut Section,
        name: &str,
        component: &Component,
        outer: &[Value],
    ) {
        let model = &self.module[component.model];
        let values = parameter_values(self.module, component, outer);
        match &model.kind {
            ModelKind::Coupled(coupled) => {
                let ports = self.face(component.model);
                self.coupled(section, name, coupled, &ports, &values);
            }
            ModelKind::Cells(space) => {
                let ports = self.face(component.model);
                self.space(section, name, (model, space), &ports, &values);
            }
            ModelKind::Network(network) if Outline::suits(network) => {
                let ports = self.face(component.model);
                self.bond_graph(section, (model, network), &ports, &values);
            }
            _ => self.parameters(section, name, component, &values),
        }
    }

    fn port_names(&mut self, id: ModelId) -> Rc<PortNames> {
        let names = self.ports.entry(id);
        Rc::clone(names.or_insert_with(|| Rc::new(PortNames::of(&self.module[id]))))
    }

    /// The ports of a model that has a section of its own kind.
    fn face(&mut self, id: ModelId) -> Rc<PortNames> {
        let (model, names) = (&self.module[id], self.port_names(id));
        let ports = model.inputs.iter().chain(&model.outputs);
        let mut pairs = ports.zip(names.inputs.iter().chain(&names.outputs));
        self.needs_side_file |= pairs
            .any(|(port, name)| port.name != *name || port.ty != Type::Real)
            || !model.parameters.is_empty()
            || !model.watches.is_empty()
            || model.stop_time.is_some();
        names
    }

    fn coupled(
        &mut self,
        section: &mut Section,
        name: &str,
        coupled: &Coupled,
        ports: &PortNames,
        values: &[Value],
    ) {
        let local_names = component_names(coupled);
        let names: IndexVec<ComponentId, Name> = (local_names.iter())
            .map(|local| match self.section_names.is_free(local) {
                true => self.section_names.claim(local),
                false => self.section_names.claim(&format!("{name}_{local}")),
            })
            .collect();
        let entries: Vec<String> = (coupled.components.iter().zip(&names))
            .map(|(component, name)| match self.class(component.model) {
                Some(class) => format!("{name}@{class}"),
                None => name.to_string(),
            })
            .collect();
        match entries.is_empty() {
            true => section.line("components :"),
            false => section.list("components", entries),
        }
        declare_ports(section, ports);
        self.links(section, coupled, &names, ports);
        match coupled.select.as_deref() {
            Some([]) => section.list("select", &names),
            order => section.list("select", order.into_iter().flatten().map(|&id| &names[id])),
        }
        self.has_fused |= coupled.fused.is_some();
        self.needs_side_file |= coupled.fused.is_some();

        for (id, component) in coupled.components.iter_enumerated() {
            self.needs_side_file |= names[id] != component.name;
            // A section comes before those of its components.
            let place = self.sections.len();
            self.sections.push(Section::new(&names[id]));
            let mut inner = Section::new(&names[id]);
            self.instance(&mut inner, &names[id], component, values);
            if names[id] != local_names[id] {
                inner.key(LOCAL_NAME_KEY, &local_names[id]);
            }
            self.sections[place] = inner;
        }
    }

    fn links(
        &mut self,
        section: &mut Section,
        coupled: &Coupled,
        names: &IndexVec<ComponentId, Name>,
        own: &PortNames,
    ) {
        for coupling in &coupled.couplings {
            let mut ports_of = |id: ComponentId| self.port_names(coupled.components[id].model);
            let from = match coupling.from {
                Source::Input(port) => own.inputs[port].to_string(),
                Source::Component(id, port) => {
                    format!("{}@{}", ports_of(id).outputs[port], names[id])
                }
            };
            let to = match coupling.to {
                Target::Output(port) => own.outputs[port].to_string(),
                Target::Component(id, port) => {
                    format!("{}@{}", ports_of(id).inputs[port], names[id])
                }
            };
            self.needs_side_file |= coupling.translation.is_some();
            section.key("link", format!("{from} {to}"));
        }
    }

    /// The name after the `@`, if the model is an atomic one to CD++.
    fn class(&mut self, id: ModelId) -> Option<Name> {
        let model = &self.module[id];
        if is_coupled(model) || model.as_cells().is_some() {
            return None;
        }
        let library_name = library_name(model);
        let name = self
            .classes
            .entry(id)
            .or_insert_with(|| match library_name {
                Some(stock) if STOCK_CLASSES.contains(&stock) => stock.into(),
                name => self.class_names.claim(name.unwrap_or(&model.name)),
            });
        self.needs_side_file |= library_name != Some(name);
        Some(name.clone())
    }

    fn parameters(
        &mut self,
        section: &mut Section,
        name: &str,
        component: &Component,
        values: &[Value],
    ) {
        let model = &self.module[component.model];
        for (id, key) in parameter_names(model).iter_enumerated() {
            let is_given = component.arguments.iter().any(|(given, _)| *given == id);
            // Most keys of CD++'s own classes apply to only one of their distributions.
            if library_name(model).is_some() && !is_given {
                continue;
            }
            let (value, ty) = (&values[id.index()], &model.parameters[id].ty);
            let word = show_value(value, ty);
            self.needs_side_file |= word.is_none();
            // CD++ puts what it reads in lower case.
            if is_given && (word.is_none() || *ty == Type::Text) {
                self.unsaid.push(Unsaid {
                    section: name.into(),
                    class: component.model,
                    parameter: id,
                    value: value.clone(),
                });
            }
            section.list(key, word);
        }
    }
}

/// Whether it is written as components and links.
pub fn is_coupled(model: &Model) -> bool {
    model.as_coupled().is_some() || model.as_network().is_some_and(Outline::suits)
}

pub fn library_name(model: &Model) -> Option<&str> {
    model.name.strip_prefix(LIBRARY_PREFIX)
}

pub fn declare_ports(section: &mut Section, ports: &PortNames) {
    section.list("in", &ports.inputs);
    section.list("out", &ports.outputs);
}
