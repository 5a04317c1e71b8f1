//! The grammar's actions that are too long to stand in it.

use bumpalo::Bump;
use devsc_diagnostics::{Diagnostic, FileId, SYNTAX, Span};

use crate::ast::*;

pub struct Builder<'a> {
    pub arena: &'a Bump,
    pub file: FileId,
}

/// One piece of a class's text, in the order written.
pub enum Item<'a> {
    Public,
    Protected,
    Elements(Vec<Element<'a>>),
    Heading(Section<'a>),
    Clause(Clause<'a>),
    Annotation(Annotation<'a>),
}

/// What follows the class in a component clause.
pub struct Declaration<'a> {
    pub name: Identifier<'a>,
    pub dimensions: &'a [Subscript<'a>],
    pub modification: Modification<'a>,
    pub condition: Option<&'a Expression<'a>>,
}

/// The words before a modifier.
#[derive(Clone, Copy, Default)]
pub struct Marks {
    pub each: bool,
    pub is_final: bool,
}

impl Marks {
    fn on<'a>(self, name: Identifier<'a>, kind: ArgumentKind<'a>) -> Argument<'a> {
        let Marks { each, is_final } = self;
        Argument {
            each,
            is_final,
            name,
            kind,
        }
    }
}

pub fn push<T>(mut list: Vec<T>, item: T) -> Vec<T> {
    list.push(item);
    list
}

/// Digits that overflow an integer make a real, as they do in other tools.
pub fn number<'a>(text: &str) -> ExpressionKind<'a> {
    match text.parse() {
        Ok(integer) => ExpressionKind::Integer(integer),
        Err(_) => ExpressionKind::Real(text.parse().unwrap_or(f64::INFINITY)),
    }
}

impl<'a> Builder<'a> {
    pub fn span(&self, start: usize, end: usize) -> Span {
        Span::new(self.file, start..end.max(start))
    }

    pub fn node<T>(&self, node: T) -> &'a T {
        self.arena.alloc(node)
    }

    pub fn list<T: Copy>(&self, items: Vec<T>) -> &'a [T] {
        self.arena.alloc_slice_copy(&items)
    }

    pub fn check_end(&self, name: Identifier, last: Identifier) -> Result<(), Diagnostic> {
        if name.text == last.text {
            return Ok(());
        }
        let message = format!("`end {}` does not close `{}`", last.text, name.text);
        Err(Diagnostic::error(SYNTAX, last.span, message)
            .also(name.span, "the class that is open")
            .help(format!("write `end {};`", name.text)))
    }

    pub fn composition(
        &self,
        items: Vec<Item<'a>>,
        external: Option<(External<'a>, Option<Annotation<'a>>)>,
    ) -> Composition<'a> {
        let mut protected = false;
        let mut elements = Vec::new();
        let mut sections: Vec<(Section, Vec<Clause>)> = Vec::new();
        let mut annotations = Vec::new();
        for item in items {
            match item {
                Item::Public => protected = false,
                Item::Protected => protected = true,
                Item::Elements(declared) => {
                    for mut element in declared {
                        element.prefixes.protected = protected;
                        elements.push(element);
                    }
                }
                Item::Heading(section) => sections.push((section, Vec::new())),
                Item::Clause(clause) => {
                    if let Some((_, clauses)) = sections.last_mut() {
                        clauses.push(clause);
                    }
                }
                Item::Annotation(annotation) => annotations.push(annotation),
            }
        }
        annotations.extend(external.and_then(|(_, annotation)| annotation));
        let sections = sections.into_iter().map(|(section, clauses)| Section {
            clauses: self.list(clauses),
            ..section
        });
        Composition {
            elements: self.list(elements),
            sections: self.list(sections.collect()),
            external: external.map(|(external, _)| external),
            annotations: self.list(annotations),
        }
    }

    pub fn element(&self, kind: ElementKind<'a>) -> Element<'a> {
        Element {
            prefixes: ElementPrefixes::default(),
            kind,
            constraints: &[],
        }
    }

    pub fn declared(
        &self,
        prefixes: ElementPrefixes,
        kinds: Vec<ElementKind<'a>>,
        constraints: &'a [Argument<'a>],
    ) -> Vec<Element<'a>> {
        let complete = |kind| Element {
            prefixes,
            kind,
            constraints,
        };
        kinds.into_iter().map(complete).collect()
    }

    pub fn import(&self, path: Vec<Identifier<'a>>, alias: Option<Identifier<'a>>) -> Element<'a> {
        let path = self.path(true, path);
        self.element(ElementKind::Import(Import { path, alias }))
    }

    pub fn path(&self, global: bool, parts: Vec<Identifier<'a>>) -> Path<'a> {
        let span = parts.iter().map(|part| part.span).reduce(Span::to);
        Path {
            global,
            parts: self.list(parts),
            span: span.unwrap_or_default(),
        }
    }

    pub fn component(
        &self,
        prefixes: TypePrefixes,
        class: Path<'a>,
        class_dimensions: &[Subscript<'a>],
        declaration: Declaration<'a>,
    ) -> ElementKind<'a> {
        ElementKind::Component(self.node(Component {
            name: declaration.name,
            prefixes,
            class,
            dimensions: self.list([declaration.dimensions, class_dimensions].concat()),
            modification: declaration.modification,
            condition: declaration.condition,
        }))
    }

    /// `each a.b = 1` is `each a(b = 1)`, and `final a.b = 1` is `a(final b = 1)`.
    pub fn modifier(
        &self,
        marks: Marks,
        path: &[Identifier<'a>],
        mut modification: Modification<'a>,
    ) -> Argument<'a> {
        let mut is_final = marks.is_final;
        for &name in path[1..].iter().rev() {
            let each = false;
            let inner = Marks { each, is_final }.on(name, ArgumentKind::Modify(modification));
            modification = Modification {
                arguments: self.list(vec![inner]),
                value: None,
            };
            is_final = false;
        }
        Marks { is_final, ..marks }.on(path[0], ArgumentKind::Modify(modification))
    }

    /// There are `constraints` if the new element is itself replaceable.
    pub fn redeclaration(
        &self,
        marks: Marks,
        (name, kind): (Identifier<'a>, ElementKind<'a>),
        constraints: Option<&'a [Argument<'a>]>,
    ) -> Argument<'a> {
        let mut element = self.element(kind);
        element.prefixes.replaceable = constraints.is_some();
        element.constraints = constraints.unwrap_or_default();
        marks.on(name, ArgumentKind::Redeclare(self.node(element)))
    }

    pub fn expression(
        &self,
        start: usize,
        kind: ExpressionKind<'a>,
        end: usize,
    ) -> &'a Expression<'a> {
        let span = self.span(start, end);
        self.node(Expression { kind, span })
    }

    pub fn binary(
        &self,
        left: &'a Expression<'a>,
        operator: Operator,
        right: &'a Expression<'a>,
    ) -> &'a Expression<'a> {
        self.node(Expression {
            kind: ExpressionKind::Binary(operator, left, right),
            span: left.span.to(right.span),
        })
    }

    pub fn signed(
        &self,
        start: usize,
        sign: Operator,
        operand: &'a Expression<'a>,
        end: usize,
    ) -> &'a Expression<'a> {
        match sign {
            Operator::Add | Operator::AddEach => operand,
            _ => self.expression(start, ExpressionKind::Negate(operand), end),
        }
    }

    pub fn bracketed(&self, items: Vec<Option<&'a Expression<'a>>>) -> ExpressionKind<'a> {
        match items[..] {
            [Some(only)] => only.kind,
            _ => ExpressionKind::Tuple(self.list(items)),
        }
    }

    /// A keyword that is called like a function.
    pub fn keyword(&self, start: usize, text: &'static str, end: usize) -> Reference<'a> {
        let span = self.span(start, end);
        let part = Part {
            name: Identifier { text, span },
            subscripts: &[],
        };
        Reference {
            global: false,
            parts: self.list(vec![part]),
            span,
        }
    }
}
