//! The state of elaboration, which turns the analysed design into IR.
//!
//! `structure` walks the hierarchy, `code` lowers expressions and statements, `digital` makes atomic
//! models of processes and `analog` a network of the equations.

use bumpalo::Bump;
use devsc_diagnostics::{Code, Context, Diagnostic, NESTING};
use devsc_ir::Span;
use devsc_vhdl_syntax::UNSUPPORTED;

use crate::analog::Analog;
use crate::code::{Frame, Program, Scopes};
use crate::codes::DESIGN_SIZE;
use crate::design::Design;
use crate::digital::Digital;
use crate::structure::Hierarchy;

pub type Lowered<T> = Result<T, Diagnostic>;

pub struct Elaborator<'a, 'c, 'f> {
    pub context: &'c mut Context<'f>,
    pub arena: &'a Bump,
    pub design: &'a Design<'a>,
    pub scopes: Scopes,
    pub program: Program,
    pub frame: Frame,
    pub hierarchy: Hierarchy,
    pub digital: Digital,
    pub analog: Analog,
    depth: u64,
    size: u64,
}

pub fn error<T>(code: &'static Code, span: Span, message: impl Into<String>) -> Lowered<T> {
    Err(Diagnostic::error(code, span, message))
}

pub fn unsupported<T>(span: Span, what: &str) -> Lowered<T> {
    error(UNSUPPORTED, span, format!("{what} are not supported"))
}

impl<'a, 'c, 'f> Elaborator<'a, 'c, 'f> {
    pub fn new(
        context: &'c mut Context<'f>,
        arena: &'a Bump,
        design: &'a Design<'a>,
    ) -> Option<Self> {
        Some(Elaborator {
            program: Program::new(context)?,
            context,
            arena,
            design,
            scopes: Scopes::default(),
            frame: Frame::elaborating(),
            hierarchy: Hierarchy::default(),
            digital: Digital::default(),
            analog: Analog::default(),
            depth: 0,
            size: 0,
        })
    }

    /// Guards whatever can expand without end.
    pub fn nested<T>(
        &mut self,
        span: Span,
        work: impl FnOnce(&mut Self) -> Lowered<T>,
    ) -> Lowered<T> {
        self.size += 1;
        self.context.limits.check(DESIGN_SIZE, self.size, span)?;
        self.context.limits.check(NESTING, self.depth, span)?;
        self.depth += 1;
        let result = work(self);
        self.depth -= 1;
        result
    }

    pub fn each<Node, T>(
        &mut self,
        nodes: impl IntoIterator<Item = Node>,
        mut lower: impl FnMut(&mut Self, Node) -> Lowered<T>,
    ) -> Lowered<Vec<T>> {
        nodes.into_iter().map(|node| lower(self, node)).collect()
    }
}
