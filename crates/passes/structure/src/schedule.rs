//! Sorting matched equations into blocks, and solving those that are alone in theirs.

use devsc_algebra::{Equation, Form, Lists, Term, Terms, VariableId};
use devsc_ir::Span;
use index_vec::{IndexVec, index_vec};
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use crate::diagnose::Failure;
use crate::index::Dae;
use crate::matching::{Equations, Matching, RowId};
use crate::tearing::tear;

/// Sets of rows that must be solved together, each after those that it reads.
pub type Blocks = Lists<RowId>;

#[derive(Clone, Debug)]
pub enum Step {
    Assign(Assignment),
    Loop(Box<Loop>),
}

#[derive(Clone, Copy, Debug)]
pub struct Assignment {
    pub target: Term,
    pub value: Term,
    pub span: Span,
}

#[derive(Clone, Debug, Default)]
pub struct Loop {
    pub unknowns: Vec<VariableId>,
    pub assignments: Vec<Assignment>,
    pub residuals: Vec<Term>,
    pub span: Span,
}

/// The blocks of the wanted rows and of all that they read.
pub fn blocks(
    terms: &Terms,
    equations: &Equations,
    matching: &Matching,
    wanted: impl Iterator<Item = RowId>,
) -> Blocks {
    let mut graph = DiGraph::<RowId, ()>::default();
    let mut nodes: IndexVec<RowId, Option<NodeIndex>> = index_vec![None; equations.len()];
    let mut node = |graph: &mut DiGraph<RowId, ()>, row: RowId| {
        *nodes[row].get_or_insert_with(|| graph.add_node(row))
    };
    for row in wanted {
        node(&mut graph, row);
    }
    let mut next = 0;
    while let Some(&row) = graph.node_weight(NodeIndex::new(next)) {
        for term in equations[row].terms() {
            terms.dependencies(term, |variable| {
                if let Some(source) = matching.row(variable).filter(|&source| source != row) {
                    let source = node(&mut graph, source);
                    graph.add_edge(NodeIndex::new(next), source, ());
                }
            });
        }
        next += 1;
    }
    let mut blocks = Blocks::default();
    let mut rows = Vec::new();
    for component in kosaraju_scc(&graph) {
        rows.clear();
        rows.extend(component.into_iter().map(|node| graph[node]));
        rows.sort_unstable();
        blocks.push(&rows);
    }
    blocks
}

pub fn steps(
    dae: &mut Dae,
    equations: &Equations,
    blocks: &Blocks,
    matching: &Matching,
) -> Result<Vec<Step>, Failure> {
    let steps = blocks.iter().map(|block| {
        let pair = |&row: &RowId| Some((equations[row], matching.variable(row)?));
        if let [only] = block
            && let Some((equation, variable)) = pair(only)
            && let Some(assignment) = isolate(&mut dae.terms, &equation, variable)
        {
            return Ok(Step::Assign(assignment));
        }
        let pairs: Vec<_> = block.iter().filter_map(pair).collect();
        Ok(Step::Loop(Box::new(tear(dae, &pairs)?)))
    });
    steps.collect()
}

/// The equation as an assignment to the variable, if it can be rearranged so.
pub fn isolate(terms: &mut Terms, equation: &Equation, variable: VariableId) -> Option<Assignment> {
    let target = Term::from(variable);
    let value = match equation.form {
        Form::Residual(residual) => terms.solve(residual, variable)?,
        Form::Assignment(left, right) => Some(if left == target { right } else { left })
            .filter(|&value| !terms.depends_on(value, |id| id == variable))?,
    };
    let span = equation.span;
    Some(Assignment {
        target,
        value,
        span,
    })
}
