//! What a dotted name with subscripts refers to, and its value.

use std::rc::Rc;

use devsc_diagnostics::{Diagnostic, Span};
use devsc_ir::{Expr, Name, Type, Value};
use smallvec::SmallVec;

use super::component::Content;
use super::subscript::Pick;
use super::unit::Route;
use super::{Address, Elaborator, UnitId};
use crate::lookup::{Base, InstanceId, MemberId};
use crate::problems::{Outcome, SIZE, UNKNOWN_NAME, WRONG_KIND};
use crate::term::{Shape, Term, array};
use devsc_modelica_syntax::ast::{Identifier, Part, Reference, Restriction};

/// The things that a reference names, as an array.
pub struct Located {
    /// The unit at which the routes start.
    pub origin: UnitId,
    pub shape: Shape,
    pub places: SmallVec<[Address<Item>; 1]>,
    pub picks: Vec<Pick>,
    /// The conditional component on the way that is not there.
    pub absent: Option<Name>,
    pub is_connector: bool,
}

#[derive(Clone)]
pub enum Item {
    /// A scalar or a record.
    Value(Term),
    Instance(InstanceId),
}

/// How much of a reference's meaning is wanted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Wanted {
    Places,
    /// The places of whole arrays, whatever the subscripts say.
    WholeArrays,
    Shape,
}

/// The search for the places of a reference.
struct Walk<'a> {
    parts: &'a [Part<'a>],
    wanted: Wanted,
    /// One for each part that has been reached.
    levels: SmallVec<[Level; 2]>,
    route: Route,
    located: Located,
}

/// The array that one part of a name stands for, and the elements that its subscripts choose.
struct Level {
    shape: Shape,
    offsets: SmallVec<[usize; 1]>,
}

impl<'a> Elaborator<'a, '_> {
    pub(super) fn read(&mut self, reference: &Reference<'a>) -> Outcome<Term> {
        if let Some(Term::Scalar(index)) =
            reference.as_plain().and_then(|name| self.loop_index(name))
        {
            return Ok(self.present_value(index).at(reference.span).into());
        }
        let located = self.locate(reference, Wanted::Places)?;
        let term = self.gather(&located, reference)?;
        let is_running = self.frame.flow.is_some();
        let term = if is_running {
            term.map(|item| self.present_value(item))
        } else {
            term
        };
        let term = self.apply_picks(term, &located.picks, reference.span)?;
        Ok(match term {
            Term::Scalar(item) => item.at(reference.span).into(),
            other => other,
        })
    }

    /// The variables themselves, rather than what a running algorithm has put in them.
    pub(super) fn target(&mut self, reference: &Reference<'a>, wanted: Wanted) -> Outcome<Term> {
        let located = self.locate(reference, wanted)?;
        let term = self.gather(&located, reference)?;
        self.apply_picks(term, &located.picks, reference.span)
    }

    pub(super) fn shape_at(&mut self, reference: &Reference<'a>) -> Outcome<Shape> {
        let mut located = self.locate(reference, Wanted::Shape)?;
        for pick in located.picks.iter().rev() {
            located.shape.remove(pick.axis);
        }
        Ok(located.shape)
    }

    fn gather(&mut self, located: &Located, reference: &Reference<'a>) -> Outcome<Term> {
        let span = reference.span;
        if let Some(name) = &located.absent {
            let message = format!("`{name}` is absent, since its condition does not hold");
            return Err(self.error(WRONG_KIND, span, message));
        }
        let mut items: SmallVec<[Term; 1]> = SmallVec::new();
        for place in &located.places {
            let value = match &place.item {
                Item::Value(value) => value.clone(),
                Item::Instance(instance) => self.record_of(*instance, span)?,
            };
            items.push(match place.route.is_empty() {
                true => value,
                false => value.map(|item| self.export(&place.route, item)),
            });
        }
        let term = Term::array(&located.shape, items);
        if located.origin == self.frame.unit {
            return Ok(term);
        }
        self.import(
            term,
            &reference.to_string(),
            (located.origin, self.frame.unit),
            span,
        )
    }

    fn record_of(&mut self, instance: InstanceId, span: Span) -> Outcome<Term> {
        let class = self.tree.scopes[self.tree.instances[instance].scope].class;
        if matches!(class.restriction, Restriction::Model | Restriction::Block) {
            let message = format!("this is a whole `{}`, which has no value", class.name.text);
            return Err(self.error(WRONG_KIND, span, message));
        }
        let mut fields = Vec::new();
        for &member in Rc::clone(&self.tree.instances[instance].components).iter() {
            let value = match self.content(member, span)? {
                Content::Absent | Content::Parts(..) => continue,
                Content::Values(values) => values,
                Content::Structures(shape, instances) => {
                    let records = instances
                        .iter()
                        .map(|&inner| self.nested(span, |this| this.record_of(inner, span)));
                    Term::array(&shape, records.collect::<Outcome<Vec<_>>>()?)
                }
            };
            fields.push((self.tree.members[member].name.into(), value));
        }
        Ok(Term::Record(fields.into()))
    }

    pub(super) fn locate(&mut self, reference: &Reference<'a>, wanted: Wanted) -> Outcome<Located> {
        let mut located = Located {
            origin: self.frame.unit,
            shape: Shape::new(),
            places: SmallVec::new(),
            picks: Vec::new(),
            absent: None,
            is_connector: false,
        };
        let (first, parts) = self.first_content(reference, &mut located)?;
        let mut walk = Walk {
            parts,
            wanted,
            levels: SmallVec::new(),
            route: Route::new(),
            located,
        };
        self.descend(&first, 0, &mut walk)?;
        Ok(walk.located)
    }

    /// Finds the places below `content`, which is what the part of the name at `depth` holds.
    fn descend(&mut self, content: &Content, depth: usize, walk: &mut Walk<'a>) -> Outcome<()> {
        let Identifier { text, span } = walk.parts[depth].name;
        if let Content::Absent = content {
            walk.located.absent = Some(text.into());
            return Ok(());
        }
        let next = walk.parts.get(depth + 1).map(|part| part.name);
        match walk.levels.get(depth) {
            None => self.add_level(content.shape(), depth, walk)?,
            Some(level) if level.shape[..] == *content.shape() => {}
            Some(_) => {
                let message = format!("`{text}` does not have the same size in every element");
                return Err(self.error(SIZE, span, message));
            }
        }
        let route_length = walk.route.len();
        for position in 0..walk.levels[depth].offsets.len() {
            let offset = walk.levels[depth].offsets[position];
            let item = match content {
                Content::Absent => continue,
                Content::Values(values) => Item::Value(values.items()[offset].clone()),
                Content::Structures(_, instances) => Item::Instance(instances[offset]),
                Content::Parts(_, first) => {
                    walk.route.push(*first + offset);
                    Item::Instance(self.instance_at(*first + offset)?)
                }
            };
            if let Some(next) = next {
                let inner = self.inside(&item, next, &mut walk.located)?;
                self.descend(&inner, depth + 1, walk)?;
            } else {
                let route = Route::from_slice(&walk.route);
                walk.located.places.push(Address { route, item });
            }
            walk.route.truncate(route_length);
        }
        Ok(())
    }

    /// Evaluates the subscripts of one part of the name.
    fn add_level(&mut self, shape: &[usize], depth: usize, walk: &mut Walk<'a>) -> Outcome<()> {
        let Part { name, subscripts } = walk.parts[depth];
        let subscripts = if walk.wanted == Wanted::WholeArrays {
            &[]
        } else {
            subscripts
        };
        let is_unwanted = walk.wanted == Wanted::Shape && depth + 1 == walk.parts.len();
        let mut level = Level {
            shape: Shape::from_slice(shape),
            offsets: SmallVec::new(),
        };
        if shape.is_empty() && subscripts.is_empty() {
            level.offsets.extend((!is_unwanted).then_some(0));
        } else {
            let selection = self.selection(shape, subscripts, name.span)?;
            if !is_unwanted {
                level.offsets = selection.offsets();
            }
            for mut pick in selection.picks {
                pick.axis += walk.located.shape.len();
                walk.located.picks.push(pick);
            }
            walk.located.shape.extend_from_slice(&selection.shape);
        }
        walk.levels.push(level);
        Ok(())
    }

    fn inside(&mut self, item: &Item, name: Identifier, located: &mut Located) -> Outcome<Content> {
        match item {
            Item::Instance(instance) => {
                let member = self.tree.require_member(*instance, name)?;
                if self.follow_outer(member)? != member {
                    return Err(
                        self.unsupported(name.span, "reading an `outer` element from outside")
                    );
                }
                self.component_content(member, name.span, located)
            }
            Item::Value(value) => value
                .field(name.text)
                .cloned()
                .map(Content::Values)
                .ok_or_else(|| {
                    let message = format!("{} has no `{}`", value.describe(), name.text);
                    self.error(UNKNOWN_NAME, name.span, message)
                }),
        }
    }

    fn component_content(
        &mut self,
        member: MemberId,
        span: Span,
        located: &mut Located,
    ) -> Outcome<Content> {
        let content = self.content(member, span)?;
        located.is_connector = located.is_connector || self.declaration(member)?.is_connector();
        Ok(content)
    }

    fn loop_index(&self, wanted: &str) -> Option<&Term> {
        let found = self.frame.indices.iter().rfind(|(name, _)| *name == wanted);
        found.map(|(_, value)| value)
    }

    /// Passes the names of classes. Gives what the first other name holds, and the parts from it on.
    fn first_content(
        &mut self,
        reference: &Reference<'a>,
        located: &mut Located,
    ) -> Outcome<(Content, &'a [Part<'a>])> {
        let mut parts = reference.parts;
        let first = parts[0].name;
        let scope = (!reference.global).then_some(self.frame.scope);
        if let Some(value) = self.loop_index(first.text) {
            return Ok((Content::Values(value.clone()), parts));
        }
        let mut member = match self.tree.find(scope, first.text)? {
            Some(member) if first.text != "time" || self.tree.owner(member).is_some() => member,
            _ if first.text == "time" => {
                return Ok((Content::Values(Expr::continuous_time().into()), parts));
            }
            _ => {
                let others = self
                    .frame
                    .indices
                    .iter()
                    .map(|(name, _)| *name)
                    .chain(["time"]);
                return Err(self
                    .tree
                    .unknown_name(scope, first, &others.collect::<Vec<_>>()));
            }
        };
        while self.tree.members[member].component().is_none() {
            let span = parts[0].name.span;
            let class = self.tree.resolve(member, span)?;
            let next = parts.get(1).map(|part| part.name);
            if let Base::Scalar(ty, literals) = &class.base {
                let value = self.literals(ty, literals, parts[0].name, next)?;
                return Ok((
                    Content::Values(value),
                    &parts[usize::from(next.is_some())..],
                ));
            }
            let Some(next) = next else {
                let message = format!("`{reference}` is a class, not a value");
                return Err(self.error(WRONG_KIND, reference.span, message));
            };
            member = self.tree.follow(member, &[next])?;
            parts = &parts[1..];
        }
        let span = parts[0].name.span;
        if let Some(value) = self.function_variable(member, span)? {
            return Ok((Content::Values(value), parts));
        }
        let member = self.follow_outer(member)?;
        if let Some(owner) = self.tree.owner(member) {
            located.origin = self.unit_of(owner);
        }
        Ok((self.component_content(member, span, located)?, parts))
    }

    /// One literal of an enumeration, or without a name all the values of the type.
    fn literals(
        &mut self,
        ty: &Type,
        literals: &[Identifier],
        class: Identifier,
        wanted: Option<Identifier>,
    ) -> Outcome<Term> {
        let Some(Identifier { text, span }) = wanted else {
            let last = match ty {
                Type::Bool => 1,
                Type::Enum(_) => literals.len() as i64 - 1,
                _ => {
                    let message = format!("`{}` is a type, not a value", class.text);
                    return Err(self.error(WRONG_KIND, class.span, message));
                }
            };
            let [first, step, last] = [0, 1, last].map(Value::Int);
            return self.check(array::range(&first, &step, &last, ty, class.span));
        };
        if let Some(position) = literals.iter().position(|literal| literal.text == text) {
            return Ok(Expr::constant(Value::Enum(position as u32), ty.clone()).into());
        }
        let message = format!("`{}` has no literal `{text}`", class.text);
        let problem = Diagnostic::error(UNKNOWN_NAME, span, message)
            .suggest(text, literals.iter().map(|literal| literal.text));
        Err(self.tree.reporter.report(problem))
    }
}
