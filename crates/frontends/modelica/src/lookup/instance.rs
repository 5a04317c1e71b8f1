//! Building an instance: its members, its base classes, and the modifier that each member gets.

use std::rc::Rc;

use devsc_diagnostics::{Diagnostic, Span};
use rustc_hash::FxHashMap;

use super::{
    Definition, Instance, InstanceId, Lazy, MemberId, Modifier, Resolved, Scope, ScopeId, Source,
    Tree,
};
use crate::problems::{CYCLE, DUPLICATE, Outcome, Reported, UNKNOWN_MODIFIER, WRONG_KIND};
use devsc_modelica_syntax::ast::{
    Argument, Class, ClassBody, Element, ElementKind, Identifier, Variability,
};

/// An instance under construction.
struct Growth<'a> {
    instance: InstanceId,
    components: Vec<MemberId>,
    /// The classes that lead to the present base class.
    lineage: Vec<&'a Class<'a>>,
}

impl<'a> Tree<'a, '_> {
    pub fn instantiate(
        &mut self,
        definition: &Definition<'a>,
        modifier: &Modifier<'a>,
    ) -> Outcome<InstanceId> {
        let instance = self.add_instance();
        self.fill(instance, definition, modifier)?;
        Ok(instance)
    }

    /// The instance through which the contents of a class, such as a package, are seen.
    pub fn interior(&mut self, member: MemberId, span: Span) -> Outcome<InstanceId> {
        if let Lazy::Done(instance) = self.members[member].interior {
            return instance;
        }
        let resolved = self.resolve(member, span)?;
        let definition = self.long_definition(&resolved, self.members[member].name, span)?;
        // Its base classes may be found through the class itself, so it is visible from the start.
        let instance = self.add_instance();
        self.members[member].interior = Lazy::Done(Ok(instance));
        let filled = self.fill(instance, definition, &resolved.modifier);
        self.members[member].interior = Lazy::Done(filled.map(|()| instance));
        filled.map(|()| instance)
    }

    fn long_definition<'r>(
        &mut self,
        resolved: &'r Resolved<'a>,
        name: &str,
        span: Span,
    ) -> Outcome<&'r Definition<'a>> {
        resolved.definition().ok_or_else(|| {
            let message = format!("`{name}` is a simple type, which has no elements");
            self.reporter.error(WRONG_KIND, span, message)
        })
    }

    pub fn empty_scope(&mut self, class: &'a Class<'a>) -> ScopeId {
        let instance = self.add_instance();
        self.add_scope(instance, class, None)
    }

    fn add_instance(&mut self) -> InstanceId {
        self.instances.push(Instance {
            scope: self.scopes.next_idx(),
            layers: Vec::new(),
            components: Rc::default(),
            names: FxHashMap::default(),
        })
    }

    fn add_scope(
        &mut self,
        instance: InstanceId,
        class: &'a Class<'a>,
        parent: Option<ScopeId>,
    ) -> ScopeId {
        self.scopes.push(Scope {
            instance,
            class,
            parent,
            names: FxHashMap::default(),
            imports: Vec::new(),
        })
    }

    fn fill(
        &mut self,
        instance: InstanceId,
        definition: &Definition<'a>,
        modifier: &Modifier<'a>,
    ) -> Outcome<()> {
        let mut growth = Growth {
            instance,
            components: Vec::new(),
            lineage: Vec::new(),
        };
        let scope = self.add_layer(&mut growth, definition, modifier)?;
        self.instances[instance].components = growth.components.into();
        self.check_modified(scope, modifier)
    }

    fn add_layer(
        &mut self,
        growth: &mut Growth<'a>,
        definition: &Definition<'a>,
        modifier: &Modifier<'a>,
    ) -> Outcome<ScopeId> {
        let class = definition.class;
        let scope = self.add_scope(growth.instance, class, definition.parent);
        let elements = class.composition().map_or(&[][..], |body| body.elements);
        let mut declared = Vec::with_capacity(elements.len());
        for element in elements {
            declared.push(self.declare(scope, element, modifier));
        }
        if let Some(folder) = &definition.folder {
            for (name, location) in self.classes_in(folder) {
                if !self.scopes[scope].names.contains_key(name) {
                    let member = self.add_member(name, Some(scope), Source::Unread(location));
                    self.adopt(scope, member);
                }
            }
        }
        growth.lineage.push(class);
        if let ClassBody::Extending(arguments, _) = class.body {
            let Some(inherited) = definition.inherited else {
                let message = format!("no class `{}` is inherited here", class.name.text);
                return Err(self.reporter.error(WRONG_KIND, class.name.span, message));
            };
            self.inherit(growth, scope, (inherited, class.name), arguments, modifier)?;
        }
        for (element, member) in elements.iter().zip(declared) {
            match element.kind {
                ElementKind::Extends(extends) => {
                    let base = self.find_path(Some(scope), &extends.base)?;
                    let (text, span) = (self.members[base].name, extends.base.span);
                    let base = (base, Identifier { text, span });
                    self.inherit(growth, scope, base, extends.arguments, modifier)?;
                }
                ElementKind::Component(_) => growth.components.extend(member),
                ElementKind::Class(_) | ElementKind::Import(_) => {}
            }
        }
        growth.lineage.pop();
        self.instances[growth.instance].layers.push(scope);
        Ok(scope)
    }

    /// Gives the member that the element adds to the instance, if it adds one.
    fn declare(
        &mut self,
        scope: ScopeId,
        element: &'a Element<'a>,
        modifier: &Modifier<'a>,
    ) -> Option<MemberId> {
        if let ElementKind::Import(import) = element.kind {
            self.scopes[scope].imports.push(import);
        }
        let name = element.name()?;
        if let Some(&first) = self.scopes[scope].names.get(name.text) {
            let message = format!("`{}` is declared twice", name.text);
            let problem = Diagnostic::error(DUPLICATE, name.span, message)
                .also(self.members[first].span(), "first here");
            self.reporter.report(problem);
            return None;
        }
        let member = self.add_member(name.text, Some(scope), Source::Element(element));
        let Some(mut derived) = self.member_named(self.scopes[scope].instance, name.text) else {
            self.members[member].modifier = modifier.child(name.text).cloned();
            self.adopt(scope, member);
            return Some(member);
        };
        // A derived class redeclares it, or it is inherited along two ways.
        self.scopes[scope].names.insert(name.text, derived);
        while let Some(replaced) = self.members[derived].replaced {
            derived = replaced;
        }
        self.members[derived].replaced = Some(member);
        None
    }

    /// Makes a member visible in a scope and in its instance.
    pub(super) fn adopt(&mut self, scope: ScopeId, member: MemberId) {
        let (name, scope) = (self.members[member].name, &mut self.scopes[scope]);
        scope.names.insert(name, member);
        self.instances[scope.instance].names.insert(name, member);
    }

    fn inherit(
        &mut self,
        growth: &mut Growth<'a>,
        scope: ScopeId,
        (base, name): (MemberId, Identifier<'a>),
        arguments: &[Argument<'a>],
        outer: &Modifier<'a>,
    ) -> Outcome<()> {
        let resolved = self.resolve(base, name.span)?;
        let definition = self.long_definition(&resolved, name.text, name.span)?;
        let is_base = |class: &Class| std::ptr::eq(class, definition.class);
        if growth.lineage.iter().any(|class| is_base(class)) {
            let message = format!("`{}` extends itself", name.text);
            return Err(self.reporter.error(CYCLE, name.span, message));
        }
        let own = self.arguments(name, arguments, scope)?;
        let layers = self.instances[growth.instance].layers.iter();
        let layer = match layers
            .copied()
            .find(|&layer| is_base(self.scopes[layer].class))
        {
            Some(inherited_before) => inherited_before,
            None => {
                let modifier = self.merge(&own, &resolved.modifier)?;
                let modifier = self.merge(outer, &modifier)?;
                self.reporter.enter(name.span)?;
                let layer = self.add_layer(growth, definition, &modifier);
                self.reporter.leave();
                layer?
            }
        };
        let inherited = self.scopes[layer].names.clone();
        self.scopes[scope].names.extend(inherited);
        self.check_modified(layer, &own)
    }

    fn check_modified(&mut self, scope: ScopeId, modifier: &Modifier<'a>) -> Outcome<()> {
        let mut outcome = Ok(());
        for child in modifier.children() {
            if !self.scopes[scope].names.contains_key(child.name.text) {
                outcome = Err(self.unknown_modifier(scope, child.name));
            }
        }
        outcome
    }

    fn unknown_modifier(&mut self, scope: ScopeId, name: Identifier) -> Reported {
        let Scope { class, names, .. } = &self.scopes[scope];
        let message = format!("`{}` has no element `{}`", class.name.text, name.text);
        let mut problem = Diagnostic::error(UNKNOWN_MODIFIER, name.span, message)
            .suggest(name.text, names.keys());
        let mut settable: Vec<MemberId> = names.values().copied().collect();
        settable.retain(|&member| self.is_settable(member));
        settable.sort();
        if problem.help.is_none() && !settable.is_empty() {
            let names = settable.iter().map(|&member| self.members[member].name);
            let names: Vec<&str> = names.collect();
            problem = problem.note(format!("its parameters are {}", names.join(", ")));
        }
        self.reporter.report(problem)
    }

    /// Whether the member is declared as a public parameter that is not final.
    pub fn is_settable(&self, member: MemberId) -> bool {
        let member = &self.members[member];
        let prefixes = member.element().map(|element| element.prefixes);
        let variability = member.component().map(|found| found.prefixes.variability);
        variability == Some(Variability::Parameter)
            && prefixes.is_some_and(|prefixes| !prefixes.protected && !prefixes.is_final)
    }
}
