//! The lookup of names (Modelica 3.6, section 5.3).

use devsc_diagnostics::Diagnostic;

use super::{InstanceId, Lazy, MemberId, ScopeId, Tree};
use crate::problems::{Outcome, Reported, UNKNOWN_NAME};
use devsc_modelica_syntax::ast::{Identifier, Path};

impl<'a> Tree<'a, '_> {
    /// Looks outwards from `scope`, and last among the top-level classes.
    pub fn find(&mut self, scope: Option<ScopeId>, name: &str) -> Outcome<Option<MemberId>> {
        let mut next = scope;
        while let Some(scope) = next {
            if let Some(&member) = self.scopes[scope].names.get(name) {
                return Ok(Some(member));
            }
            if let Some(member) = self.find_imported(scope, name)? {
                return Ok(Some(member));
            }
            let scope = &self.scopes[scope];
            next = scope.parent.filter(|_| !scope.class.encapsulated);
        }
        Ok(self.top_level(name))
    }

    fn find_imported(&mut self, scope: ScopeId, name: &str) -> Outcome<Option<MemberId>> {
        let imports = &self.scopes[scope].imports;
        let gives_name = |alias: Identifier| alias.text == name;
        if let Some(&import) = imports
            .iter()
            .find(|import| import.alias.is_some_and(gives_name))
        {
            return self.find_path(None, &import.path).map(Some);
        }
        // Taken out meanwhile, since finding a package may lead back here.
        let imports = std::mem::take(&mut self.scopes[scope].imports);
        let mut packages = imports.iter().filter(|import| import.alias.is_none());
        let found = packages.find_map(|import| {
            let package = self.find_path(None, &import.path);
            let inside = package.and_then(|package| self.interior(package, import.path.span));
            inside
                .map(|inside| self.member_named(inside, name))
                .transpose()
        });
        self.scopes[scope].imports = imports;
        found.transpose()
    }

    pub fn require(&mut self, scope: Option<ScopeId>, name: Identifier) -> Outcome<MemberId> {
        match self.find(scope, name.text)? {
            Some(member) => Ok(member),
            None => Err(self.unknown_name(scope, name, &[])),
        }
    }

    pub fn find_path(&mut self, scope: Option<ScopeId>, path: &Path<'a>) -> Outcome<MemberId> {
        self.reporter.enter(path.span)?;
        let first = self.require(scope.filter(|_| !path.global), path.parts[0]);
        let found = first.and_then(|first| self.follow(first, &path.parts[1..]));
        self.reporter.leave();
        found
    }

    pub fn follow(&mut self, mut member: MemberId, names: &[Identifier]) -> Outcome<MemberId> {
        for &name in names {
            let inside = self.interior(member, name.span)?;
            member = self.require_member(inside, name)?;
        }
        Ok(member)
    }

    pub fn require_member(&mut self, instance: InstanceId, name: Identifier) -> Outcome<MemberId> {
        if let Some(member) = self.member_named(instance, name.text) {
            return Ok(member);
        }
        let message = format!("`{}` has no `{}`", self.class_name(instance), name.text);
        let mut problem = Diagnostic::error(UNKNOWN_NAME, name.span, message)
            .suggest(name.text, self.instances[instance].names.keys());
        if problem.help.is_none() && self.is_embedded_package(instance) {
            problem = problem
                .note("the embedded library holds only a part of the standard library")
                .help("name a copy of the whole library with `-L FOLDER` or MODELICAPATH");
        }
        Err(self.reporter.report(problem))
    }

    /// `others` are further names that could have been meant.
    pub fn unknown_name(
        &mut self,
        scope: Option<ScopeId>,
        name: Identifier,
        others: &[&str],
    ) -> Reported {
        let mut visible: Vec<&str> = self.top_level_names().collect();
        for scope in std::iter::successors(scope, |&scope| self.scopes[scope].parent) {
            let scope = &self.scopes[scope];
            visible.extend(scope.names.keys());
            for import in &scope.imports {
                visible.extend(import.alias.map(|alias| alias.text));
                let package = self
                    .seen_package(&import.path)
                    .filter(|_| import.alias.is_none());
                visible.extend(
                    package
                        .iter()
                        .flat_map(|&found| self.instances[found].names.keys()),
                );
            }
        }
        visible.extend(others);
        let message = format!("cannot find `{}`", name.text);
        let problem = Diagnostic::error(UNKNOWN_NAME, name.span, message);
        self.reporter.report(problem.suggest(name.text, visible))
    }

    /// The package at a full path, if it has been looked into before.
    fn seen_package(&self, path: &Path) -> Option<InstanceId> {
        let mut inside = None;
        for part in path.parts {
            let member = match inside {
                None => self.roots.classes.get(part.text).copied(),
                Some(instance) => self.member_named(instance, part.text),
            };
            let Lazy::Done(Ok(instance)) = self.members[member?].interior else {
                return None;
            };
            inside = Some(instance);
        }
        inside
    }

    /// The classes that an instance holds, by name.
    pub fn classes_of(&self, instance: InstanceId) -> Vec<MemberId> {
        let members = self.instances[instance].names.values().copied();
        let mut classes: Vec<MemberId> = members.collect();
        classes.retain(|&member| self.members[member].component().is_none());
        classes.sort_by_key(|&member| self.members[member].name);
        classes
    }
}
