//! What can be told of a class's components before any of its instances exists.

use devsc_ir::Type;
use rustc_hash::FxHashMap;

use super::{Base, Definition, InstanceId, MemberId, Modifier, ScopeId, Tree};
use crate::problems::Outcome;
use devsc_modelica_syntax::ast::{Class, Identifier};

/// Instances without modifiers, and the classes of their components.
#[derive(Default)]
pub struct Survey<'a> {
    instances: FxHashMap<(*const Class<'a>, Option<ScopeId>), InstanceId>,
    bases: FxHashMap<MemberId, Base<'a>>,
}

impl<'a> Tree<'a, '_> {
    /// Whether the names lead to a component that is declared as a Real, or to an attribute of one.
    pub fn is_real_at(&mut self, class: &Definition<'a>, path: &[Identifier<'a>]) -> Outcome<bool> {
        let mut base = Base::Long(class.clone());
        for &name in path {
            let Base::Long(definition) = &base else {
                break;
            };
            match self.declared_base(definition, name)? {
                Some(inner) => base = inner,
                None => return Ok(false),
            }
        }
        Ok(matches!(base, Base::Scalar(Type::Real, _)))
    }

    fn declared_base(
        &mut self,
        class: &Definition<'a>,
        name: Identifier<'a>,
    ) -> Outcome<Option<Base<'a>>> {
        let key = (class.class as *const Class, class.parent);
        let instance = match self.survey.instances.get(&key) {
            Some(&instance) => instance,
            None => self.instantiate(class, &Modifier::empty(name))?,
        };
        self.survey.instances.insert(key, instance);
        let Some(member) = self.member_named(instance, name.text) else {
            return Ok(None);
        };
        if let Some(base) = self.survey.bases.get(&member) {
            return Ok(Some(base.clone()));
        }
        let found = &self.members[member];
        let (Some(component), Some(scope)) = (found.component(), found.scope) else {
            return Ok(None);
        };
        let base = self.class_at(scope, &component.class)?.base.clone();
        self.survey.bases.insert(member, base.clone());
        Ok(Some(base))
    }
}
