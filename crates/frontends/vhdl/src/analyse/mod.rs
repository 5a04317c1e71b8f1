//! Analysis: from syntax to the typed design.
//!
//! A function here gives `None` once it has reported why. Declarations and statements are the units
//! of recovery, so one run finds the errors of all of them.

mod aggregate;
mod association;
mod attribute;
mod call;
mod concurrent;
mod configuration;
mod declaration;
mod expression;
mod meaning;
mod object;
mod predefined;
mod protected;
mod region;
mod sequential;
mod subprogram;
mod subtype;
mod types;
mod units;

use bumpalo::Bump;
use devsc_diagnostics::{Code, Context, Diagnostic, FileId, NESTING};
use devsc_ir::{IndexVec, Span};
use devsc_vhdl_syntax::{UNSUPPORTED, ast};
use rustc_hash::FxHashMap;

use crate::design::{Design, Expr, ExprKind, Expression, ItemId, RegionId, TypeId};
use meaning::Meaning;
use region::Region;
use units::Source;

/// Gives the design only if it has no errors.
pub fn analyse<'a>(
    context: &mut Context<'_>,
    arena: &'a Bump,
    files: &[FileId],
) -> Option<Design<'a>> {
    let errors = context.diagnostics.error_count();
    let mut analyser = Analyser {
        context,
        arena,
        design: Design::default(),
        regions: IndexVec::from_vec(vec![Region::default()]),
        standard: RegionId::new(0),
        sources: Vec::new(),
        libraries: Vec::new(),
        meanings: FxHashMap::default(),
        attribute_values: FxHashMap::default(),
        place: Place::new(RegionId::new(0)),
        depth: 0,
    };
    analyser.files(files)?;
    (analyser.context.diagnostics.error_count() == errors).then_some(analyser.design)
}

struct Analyser<'a, 'c, 'f> {
    context: &'c mut Context<'f>,
    arena: &'a Bump,
    design: Design<'a>,
    regions: IndexVec<RegionId, Region<'a>>,
    standard: RegionId,
    sources: Vec<Source<'a>>,
    /// The libraries that were read from folders.
    libraries: Vec<&'a str>,
    /// What each expression could mean, by its address.
    meanings: FxHashMap<*const ast::Expression<'a>, Option<&'a [Meaning<'a>]>>,
    /// For an attribute and the item that has it, the constant that holds the value.
    attribute_values: FxHashMap<(ItemId, ItemId), ItemId>,
    place: Place,
    depth: u64,
}

/// Where the analysis stands.
#[derive(Clone, Copy)]
struct Place {
    region: RegionId,
    part: Part,
    /// The position of the design unit among the sources.
    source: usize,
    is_built_in: bool,
    subprogram: Option<ItemId>,
    /// The region of the innermost pure function.
    pure: Option<RegionId>,
    process: Option<ProcessKind>,
}

/// The kinds of declarative part.
#[derive(Clone, Copy, PartialEq, Eq, strum::Display)]
enum Part {
    #[strum(to_string = "an entity")]
    Entity,
    #[strum(to_string = "an architecture")]
    Block,
    #[strum(to_string = "a package")]
    Package,
    #[strum(to_string = "a package body")]
    PackageBody,
    #[strum(to_string = "a process")]
    Process,
    #[strum(to_string = "a subprogram")]
    Subprogram,
    #[strum(to_string = "a protected type")]
    Protected,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum ProcessKind {
    Waiting,
    Sensitive,
    Procedural,
}

impl Place {
    fn new(region: RegionId) -> Place {
        Place {
            region,
            part: Part::Block,
            source: 0,
            is_built_in: false,
            subprogram: None,
            pure: None,
            process: None,
        }
    }

    fn is_in_package(self) -> bool {
        matches!(self.part, Part::Package | Part::PackageBody)
    }
}

impl<'a> Analyser<'a, '_, '_> {
    fn fail<T>(
        &mut self,
        code: &'static Code,
        span: Span,
        message: impl Into<String>,
    ) -> Option<T> {
        self.report(Diagnostic::error(code, span, message))
    }

    fn report<T>(&mut self, problem: Diagnostic) -> Option<T> {
        self.context.report(problem);
        None
    }

    fn require(
        &mut self,
        holds: bool,
        code: &'static Code,
        span: Span,
        otherwise: &str,
    ) -> Option<()> {
        if holds {
            Some(())
        } else {
            self.fail(code, span, otherwise)
        }
    }

    fn unsupported<T>(&mut self, span: Span, what: &str) -> Option<T> {
        self.fail(UNSUPPORTED, span, format!("{what} are not supported"))
    }

    fn keep<T: Copy>(&self, node: T) -> &'a T {
        self.arena.alloc(node)
    }

    fn list<T: Copy>(&self, nodes: &[T]) -> &'a [T] {
        self.arena.alloc_slice_copy(nodes)
    }

    fn node(&self, kind: ExprKind<'a>, ty: TypeId, span: Span) -> Expr<'a> {
        self.keep(Expression { kind, ty, span })
    }

    /// Analyses all of the nodes, even after one has failed.
    fn each<Node, T: Copy>(
        &mut self,
        nodes: impl IntoIterator<Item = Node>,
        mut analyse: impl FnMut(&mut Self, Node) -> Option<T>,
    ) -> Option<&'a [T]> {
        let results: Vec<Option<T>> = nodes.into_iter().map(|node| analyse(self, node)).collect();
        Some(self.list(&results.into_iter().collect::<Option<Vec<T>>>()?))
    }

    fn at<T>(&mut self, place: Place, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.place, place);
        let result = work(self);
        self.place = outer;
        result
    }

    fn nested<T>(&mut self, span: Span, work: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        self.context.within(NESTING, self.depth, span)?;
        self.depth += 1;
        let result = work(self);
        self.depth -= 1;
        result
    }

    fn type_name(&self, ty: TypeId) -> &'a str {
        self.design[ty].name
    }
}
